import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { GOODBYE } from '../../src/sandbox/runtime/scripted-model.js';
import { openChromium } from '../browser/chromium.js';
import { startRig } from '../support/rig.js';
import { spawnService } from '../support/service.js';
import { scratchFolder } from '../support/temporal.js';
import { COMPLETED, IDS, INTERVIEWS, useStage } from './stage.js';

const stage = useStage();

test('in a browser, a sheet with a mistake becomes a live bot, and its finished interview shows in Results', async () => {
  const key = `console-${randomUUID().slice(0, 8)}`;
  const spec = {
    key,
    name: `Test of ${key}`,
    interviews: INTERVIEWS.slice(1),
    completion: stage.report('code', '/complete/'),
    expiry: stage.report('code', '/expire/'),
    channels: [{ platform: 'commcare_connect', bot_name: key }],
    hq_domain: 'kano',
  };
  const file = join(scratchFolder(), 'bot.json');
  writeFileSync(file, JSON.stringify(spec));
  const rig = await startRig({ worker: false, env: { ...stage.ocsEnv(), BOTWRIGHT_ALLOWED_HOSTS: '127.0.0.1' } });
  const serve = await spawnService(['serve', '--port', '0', '--bots', file], rig.env);
  const { page, close } = await openChromium(serve.said.url);
  onTestFinished(async () => {
    await close();
    await rig.destroy(spec).finally(() => serve.stop().then(rig.close));
  }, 200_000);

  const see = (words: string | RegExp) => page.locator('main').getByText(words).first().waitFor({ timeout: 120_000 });
  const click = (role: 'link' | 'button', name: string) => page.getByRole(role, { name, exact: true }).click();
  async function upload(days: string) {
    const rows = [
      'cohort_id,next_interview,frequency_days,questions',
      `08TRS,te001,${days},How many households?`,
      '08TRS,te002,,',
    ];
    const sheet = { name: 'cohorts.csv', mimeType: 'text/csv', buffer: Buffer.from(rows.join('\n')) };
    await page.getByLabel('Excel or CSV file').setInputFiles(sheet);
    await click('button', 'Check the sheet');
  }

  await page.goto('/onboard');
  await page.getByLabel('Token').fill(serve.said.token);
  await click('button', 'Sign in with the token');
  await upload('a week');
  await see('"a week" is not a whole number of days.');
  await upload('7');
  await see('This will create 1 bot.');
  await click('button', 'Confirm and start');
  await see('The job is done');
  await click('link', 'See your bots');
  await page.getByRole('row', { name: /Live CommCare Connect.*08TRS/ }).waitFor({ timeout: 120_000 });
  await click('link', spec.name);
  await see('Day 8');
  await see('Passed');

  const [{ id = '' } = {}] = await rig.jobs.list();
  const interview = await stage.newParticipant((await rig.jobs.get(id)).bots[0]?.public_id ?? '').start(IDS);
  expect([await interview.say('Ready'), await interview.say('Twelve')]).toEqual(['How many households?', GOODBYE]);
  expect(stage.received()).toMatchObject([{ target: '/complete/', body: COMPLETED }]);
  await click('link', 'See the results');
  await see('1 of 1 interview completed.');
  expect(await page.getByRole('row', { name: /c1f3/ }).innerText()).toMatch(
    /Completed.*Earned.*HQ accepted the report/s,
  );
});
