import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import AxeBuilder from '@axe-core/playwright';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { bot, startConsole, TOKEN } from '../console/support.js';
import { spawnService } from '../support/service.js';
import { some } from '../support/share.js';
import { embeddedTemporalEnv } from '../support/temporal.js';
import { openChromium } from './chromium.js';

/** Set it to a folder to keep a picture of every page, wide and narrow. */
const PICTURES = process.env.BOTWRIGHT_TEST_SCREENSHOTS;
const WIDTHS = { wide: 1200, narrow: 360 };

const home = mkdtempSync(join(tmpdir(), 'botwright-test-'));
let demo: Awaited<ReturnType<typeof spawnService>>;
let browser: Awaited<ReturnType<typeof openChromium>>;
const errors: string[] = [];
let inspected = 0;
beforeAll(async () => {
  demo = await spawnService(['demo', '--serve'], embeddedTemporalEnv(home));
  browser = await openChromium(demo.said.url);
  browser.page.on('pageerror', (error) => errors.push(error.message));
  // This is where a breach of the content security policy shows.
  browser.page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
}, 600_000);
afterAll(async () => {
  await browser?.close();
  rmSync(home, { recursive: true });
  expect(await demo?.stop()).toBe(0);
});

const link = (name: string | RegExp) => browser.page.getByRole('link', { name, exact: true }).first();
const button = (name: string) => browser.page.getByRole('button', { name, exact: true });
const see = (words: string | RegExp) => browser.page.locator('main').getByText(words).first().waitFor();

/** Checks the page, once it has settled, at both widths: for accessibility, for overflow and for weight. */
async function inspect(name: string, { isLive = false } = {}) {
  const { page } = browser;
  await page.waitForLoadState();
  if (!isLive) await page.locator('main:not([data-refresh])').waitFor();
  const audited = some(Object.keys(WIDTHS), 1, inspected++);
  for (const [size, width] of Object.entries(WIDTHS)) {
    await page.setViewportSize({ width, height: 700 });
    if (PICTURES) {
      mkdirSync(PICTURES, { recursive: true });
      await page.screenshot({ path: join(PICTURES, `${name}-${size}.png`), fullPage: true });
    }
    expect.soft(await page.evaluate('document.documentElement.scrollWidth'), `${name}, ${size}`).toBe(width);
    if (!audited.includes(size)) continue;
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    const found = violations.map(({ id, nodes }) => `${id}: ${nodes[0]?.html}`);
    expect.soft(found, `${name}, ${size}`).toEqual([]);
  }
  const bytes = await page.evaluate(() =>
    [...performance.getEntriesByType('navigation'), ...performance.getEntriesByType('resource')]
      .filter((each) => each.initiatorType !== 'fetch' && each.initiatorType !== 'xmlhttprequest')
      .reduce((sum, each) => sum + each.decodedBodySize, 0),
  );
  expect.soft(bytes, name).toSatisfy((size: number) => size > 10_000 && size < 150_000);
}

/** Reaches a control with the Tab key alone, and presses Enter on it. */
async function pressByKeyboard(name: string) {
  const { page } = browser;
  await page.waitForLoadState();
  for (let presses = 0; (await page.evaluate('document.activeElement.textContent')) !== name; presses++) {
    expect(presses, `Tab never reaches "${name}"`).toBeLessThan(60);
    await page.keyboard.press('Tab');
  }
  await page.keyboard.press('Enter');
}

async function upload(...rows: string[]) {
  const content = ['bot,cohort_id,next_interview,frequency_days,title,questions', ...rows].join('\n');
  const file = { name: 'January cohorts.csv', mimeType: 'text/csv', buffer: Buffer.from(content) };
  await browser.page.getByLabel('Excel or CSV file').setInputFiles(file);
  await pressByKeyboard('Check the sheet');
}

async function downloaded(name: string | RegExp) {
  const [download] = await Promise.all([browser.page.waitForEvent('download'), link(name).click()]);
  return text(await download.createReadStream());
}

test('a manager signs in by keyboard, and sees their bots', async () => {
  const { page } = browser;
  await page.goto('/');
  await inspect('sign-in');
  await page.getByLabel('Name').focus();
  await page.keyboard.type(demo.said.user);
  await page.keyboard.press('Tab');
  await page.keyboard.type(`${demo.said.password}\n`);
  await see('needs a channel');
  await inspect('bots');
  await pressByKeyboard('Kano Interviews');
  await see('Day 8');
  await page.getByText('2 questions').first().click();
  await see('What made a visit hard?');
  await inspect('bot');
});

test('a sheet with a mistake is mended, and becomes live bots', async () => {
  const { page } = browser;
  await pressByKeyboard('Onboard');
  await see('Upload your sheet');
  await inspect('onboard');
  expect(await downloaded('Download as CSV')).toMatch(/^bot,cohort_id,/);
  const kano = [
    'kano,08KAN,te001,7,,How was your week?',
    'kano,08KAN,te004,,Referrals,"Whom did you refer?\nDid they go?"',
  ];
  await upload(...kano, 'sokoto,01SOK,te001,two,,', 'sokoto,01SOK,te02,,,');
  await see('The sheet has 2 mistakes.');
  await inspect('mistakes');

  await upload(...kano, 'sokoto,01SOK,te001,2,,', 'sokoto,01SOK,te002,,,');
  await see('This will create 1 bot and change 1 bot.');
  await inspect('review');
  await button('Confirm and start').dblclick();
  await page.waitForURL(/\/jobs\//);
  // With no reload: the page keeps itself up to date, and keeps the focus where it was.
  await link('Download the list of cohorts').focus();
  await see('The job is done');
  expect(await page.evaluate('document.activeElement.textContent')).toBe('Download the list of cohorts');
  await inspect('job');
  expect(await downloaded('Download the list of cohorts as CSV')).toMatch(
    /kano,08KAN,succeeded.*\nsokoto,01SOK,succeeded/,
  );
  await link('Sokoto Interviews').click();
  await see('Write the schedule to HQ');
  await inspect('steps');

  await link('Jobs').click();
  await see('Onboard Kano Interviews and Sokoto Interviews');
  expect(await page.getByRole('link', { name: 'Onboard Kano Interviews and Sokoto Interviews' }).count()).toBe(1);
  await inspect('jobs', { isLive: true });
  await link('Bots').click();
  await page.getByRole('row', { name: /Sokoto.*Live.*01SOK/ }).waitFor();
});

test('the history says who brought which sheet, and the way back keeps what a schedule uses', async () => {
  const { page } = browser;
  await page.goto('/bots/kano');
  await pressByKeyboard('History');
  await see(`Published by ${demo.said.user}, from January cohorts.csv.`);
  await see('Whom did you refer?');
  await inspect('history');
  await link(/^Go back to version/).click();
  await see('HQ still schedules te004, for 08KAN.');
  await inspect('rollback');
});

test('a researcher sees where people stop, chooses whose answers to download, and reads one interview', async () => {
  const { page } = browser;
  await page.goto('/results/study');
  await link('See the answers').click();
  await see('Where people stop');
  await inspect('answers');
  await page.getByLabel('Outcome').selectOption('Expired');
  await button('Show').click();
  await see('From 10 interviews.');
  expect((await downloaded('Download the answers as CSV')).match(/,expired,|,completed,/g)).toEqual(
    Array(10).fill(',expired,'),
  );
  await page.goBack();
  await link('Some mothers were out at the farms.').click();
  await see('I went back in the evening.');
  await inspect('interview');
  await page.getByLabel('Your reason').fill('The same words as another participant');
  await button('Reject').click();
  await see('Reject the pay?');
  await inspect('decision');
});

test('results say why a worker was not paid, and the owed reports are sent', async () => {
  const { page } = browser;
  await link('Results').click();
  await inspect('results');
  await link('Kano Interviews').click();
  await see('By cohort and interview');
  await see(/Over the limit: \d/);
  await inspect('chart');
  expect((await downloaded('Download the list as CSV')).trim().split('\n')).toHaveLength(1 + 46 * 3 + 32 * 2);

  await link('See the list, and send them').click();
  await inspect('owed');
  const unpaid = await page
    .getByRole('row', { name: /Completion/ })
    .first()
    .locator('bdi')
    .innerText();
  const find = async () => {
    await link('Results').click();
    await page.getByLabel('Why was someone paid').fill(unpaid);
    await page.keyboard.press('Enter');
    await see('Their interviews with all of your bots');
  };
  await find();
  await see('but the report has not reached HQ yet');
  await inspect('participant');

  await page.goto('/results/kano/owed');
  await button('Send them').click();
  await see(/Botwright sent \d+ completions and \d+ expiries/);
  await find();
  await page.locator('main:not([data-refresh])').waitFor();
  expect(await page.locator('main').innerText()).toMatch(/^(?!.*not reported).*HQ accepted the report/s);

  await button('Sign out').click();
  await page.goto('/results');
  await see('If you cannot sign in');
  expect([errors, browser.refused]).toEqual([[], []]);
});

test('when OCS fails, pages say so, and a job is cancelled and resumed by keyboard', async () => {
  const site = await startConsole((hq) => [bot('kano', hq)]);
  onTestFinished(site.close);
  await browser.close();
  browser = await openChromium(site.url);
  const [{ page }, { faults }] = [browser, site.rig.ocs];
  faults.outage('503');
  await page.goto('/');
  await pressByKeyboard('Use a token instead');
  await page.getByLabel('Token').fill(TOKEN);
  await page.keyboard.press('Enter');
  await see('Open Chat Studio is not answering');
  await inspect('outage', { isLive: true });
  await page.getByLabel('Find a bot').pressSequentially('ka');
  faults.clear();
  await see('Not set up');
  await page.keyboard.type('no');
  expect(await page.getByLabel('Find a bot').inputValue()).toBe('kano');

  await page.goto('/onboard');
  await upload('kano,08KAN,te001,,,');
  await see('This will create 1 bot.');
  faults.inject({ kind: 'status', route: 'timeout.create', times: 'always' });
  faults.inject({ kind: 'forbidden', route: 'chatbot.archive', times: 'always' });
  await pressByKeyboard('Confirm and start');
  await page.waitForURL(/\/jobs\//);
  await pressByKeyboard('Cancel this job…');
  await see('Trying again');
  await inspect('retrying', { isLive: true });
  await pressByKeyboard('Cancel the job');
  await see('The job needs attention');
  await link('Kano Interviews').click();
  await see('Archive the chatbot');
  await inspect('undone');
  faults.clear();
  await pressByKeyboard('Resume');
  await see('The bot is as it was before');
  await page.goto('/bots/nobody');
  await inspect('not-found');
});
