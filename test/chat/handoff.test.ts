import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { GOODBYE } from '../../src/sandbox/runtime/scripted-model.js';
import { cliFixture } from '../support/cli-fixture.js';
import { AUTHORIZATION, COMPLETED, IDS, INTERVIEWS, useStage, VIAS } from './stage.js';

const stage = useStage();

test.each(VIAS)('via %s: the call that handoff prints starts an interview, and destroy frees the name', async (via) => {
  const { run, write } = await cliFixture();
  const botwright = async (line: string, status = 0) => {
    const ended = await run(`${line} bot.json --json`, { env: stage.ocsEnv() });
    expect(ended.status, ended.stdout + ended.stderr).toBe(status);
    return ended.json().bots[0];
  };
  const botName = `Kano ${randomUUID()}`;
  const writeSpec = (key: string) =>
    write({
      key: `${key}-${via}`,
      name: `${key} by ${via}`,
      interviews: INTERVIEWS,
      completion: stage.report(via, '/complete/'),
      expiry: stage.report(via, '/expire/'),
      channels: [{ platform: 'commcare_connect', bot_name: botName }],
    });
  writeSpec('first');
  await botwright('apply');
  const { method, url, header, body, warnings } = await botwright('handoff');
  expect(warnings).toEqual([]);

  const { phone, join, session } = stage.newParticipant(body.experiment);
  await join();
  const values: Record<string, string> = { ...IDS, identifier: phone.id };
  const started = await fetch(url, {
    method,
    headers: { [header]: stage.ocsEnv().OCS_API_TOKEN ?? '', 'content-type': 'application/json' },
    body: JSON.stringify(body).replace(/<(\w+)>/g, (_, name) => values[name] ?? expect.unreachable(name)),
  });
  expect(started.status).toBe(200);
  const interview = session(((await started.json()) as { session_id: string }).session_id);
  expect([phone.botName, await phone.read()]).toEqual([botName, body.message_text]);
  expect([await interview.say('Ready'), await interview.say('Twelve')]).toEqual(['How many households?', GOODBYE]);
  expect(await interview.read()).toMatchObject({ ended: true, state: { payment_eligibility: 'eligible' } });
  expect(stage.received()).toEqual([
    { method: 'POST', target: '/complete/', authorization: AUTHORIZATION, body: COMPLETED, status: 200 },
  ]);

  writeSpec('second');
  expect((await botwright('apply', 1)).error.detail).toContain(`has the CommCare Connect bot name "${botName}"`);
  writeSpec('first');
  await botwright('destroy --yes');
  writeSpec('second');
  await botwright('apply');
  await botwright('destroy --yes');
});
