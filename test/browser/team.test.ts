// A manager and a viewer at work, in one browser and on shared bots. Each test builds on those before it.
import { text } from 'node:stream/consumers';
import { parse as parseCsv } from 'csv-parse/sync';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { HOUR, holdSampleInterviews, moveBack } from '../../src/cli/demo/participants.js';
import type { Sandbox } from '../../src/sandbox/index.js';
import { AMINA, bot, HEADER, startConsole, type TestConsole, TOKEN, VIEWER, visitor } from '../console/support.js';
import { caller } from '../server/support.js';
import { openChromium } from './chromium.js';

let site: TestConsole;
let browser: Awaited<ReturnType<typeof openChromium>>;
let page: (typeof browser)['page'];
beforeAll(async () => {
  site = await startConsole((hq) => [
    bot('kano', hq),
    bot('gombe', hq, { channels: [] }),
    bot('yobe', hq),
    bot('blocked', hq, { model: { provider: 'Nobody', name: 'none' } }),
  ]);
  browser = await openChromium(site.url);
  page = browser.page;
}, 600_000);
afterEach(() => {
  for (const { faults } of [site.rig.ocs, site.rig.hqProxy]) faults.clear();
});
afterAll(async () => {
  await browser?.close();
  await site?.close();
});

const sheet = (...rows: string[]) => [HEADER, ...rows].join('\n');
const press = (name: string | RegExp, on = page) =>
  Promise.all([on.waitForEvent('load'), on.getByRole('button', { name }).click()]);
const shown = async (on = page) => (await on.locator('main').innerText()).replace(/\s+/g, ' ');
const says = (words: RegExp) => expect.poll(() => shown(), { timeout: 60_000 }).toMatch(words);
const inHq = async () =>
  Object.fromEntries(
    (await site.rig.reader.schedules('kano')).map(({ id, schedule }) => [
      id,
      schedule.map((row) => row.next_interview),
    ]),
  );

async function signIn({ name, password } = AMINA, on = page) {
  await on.getByLabel('Name').fill(name);
  await on.getByLabel('Password').fill(password);
  await press(/^Sign in$/, on);
}

async function upload(...rows: string[]) {
  await page.goto('/onboard');
  const file = { name: 'march.csv', mimeType: 'text/csv', buffer: Buffer.from(sheet(...rows)) };
  await page.getByLabel(/Excel or CSV/).setInputFiles(file);
  await press('Check the sheet');
  await page.locator('main:not([data-refresh])').waitFor();
}

async function confirm() {
  await press('Confirm and start');
  await page.waitForURL(/\/jobs\//);
}

async function download(name: RegExp) {
  const [file] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name }).click()]);
  const rows = parseCsv(await text(await file.createReadStream()), { columns: true, bom: true });
  return { name: file.suggestedFilename(), rows: rows as Record<string, string>[] };
}

/** Holds back requests until the function that it gives is called. */
function holdBack(server: 'ocs' | 'hqProxy', route: 'any-write' | 'chatbot.archive') {
  let [arrive, release] = [() => {}, () => {}];
  const arrived = new Promise<void>((resolve) => {
    arrive = resolve;
  });
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const hook = () => {
    arrive();
    return released;
  };
  site.rig[server].faults.inject({ kind: 'before', route, times: 'always', hook });
  return { arrived, release };
}

test('signing out in the first of two tabs ends the sign-in, and a copy of its cookie', async () => {
  const second = await page.context().newPage();
  for (const tab of [page, second]) await tab.goto('/onboard');
  for (const tab of [page, second]) await signIn(AMINA, tab);
  const copy = visitor(site.url, new Map((await page.context().cookies()).map(({ name, value }) => [name, value])));
  expect((await copy.get('/jobs')).status).toBe(200);
  await press('Sign out');
  await second.reload();
  expect([await shown(), await shown(second)]).toEqual(Array(2).fill(expect.stringMatching(/^Sign in/)));
  expect((await copy.get('/jobs')).status).toBe(303);
  await second.close();
});

test("an address that a person guesses gives one of the console's pages", async () => {
  await page.goto('/nope');
  await signIn();
  expect(await shown()).toContain('The console has no page at this address');
  await page.goto('/bots');
  await says(/^Bots.*Kano Interviews/);
});

test("a sheet's mistakes are shown at once, with what could not be checked", async () => {
  await upload('kanoo,62K,te001,3,,', 'kanoo,62K,te002,two,,', 'kanoo,62K,te009,,,');
  expect(await shown()).toMatch(/"kanoo", so the interviews of its rows could not be checked.*"two" is not a whole/);
  await upload('kano,62K,te001,,,', 'kano,62K,te002,3,,', 'kano,62K,te001,,,');
  expect(await shown()).toMatch(/"frequency_days" is missing.*reaches "te001" twice/);
});

test('odd days are warned of, and a confirmation after the sign-in has ended does nothing, and says so', async () => {
  const kano = ['te001,0,,', 'te002,700,,', 'referrals,,Referrals,Whom did you refer?'];
  await upload(...kano.map((row) => `kano,06KAN,${row}`), 'gombe,07GOM,te001,,,', 'blocked,08BLO,te001,,,');
  expect(await shown()).toMatch(/on the same day.*700 days later.*Will be left out.*It will not be live yet/);
  const review = page.url();
  await page.context().clearCookies({ name: 'botwright_session' });
  await press('Confirm and start');
  expect(await shown()).toContain('Your sign-in had ended, so nothing was done');
  await signIn();
  await says(/Nothing was done.*Confirm and start/);
  expect([page.url().split('?')[0], await site.rig.jobs.list()]).toEqual([review, []]);
});

test('a job, its report and the list of jobs say who did what, what was left out, and what is not live', async () => {
  await confirm();
  await says(
    /1 bot was left out.*Gombe.*The bot is not live.*Kano.*Participants get version 2.*Blocked Interviews 08BLO/,
  );
  expect((await shown()).match(/Participants get/g)).toHaveLength(1);
  const report = async () =>
    (await download(/list of cohorts as CSV/)).rows.map((row) => `${row.cohort_id} ${row.status}`);
  expect(await report()).toEqual(['07GOM succeeded', '06KAN succeeded', '08BLO left_out']);
  await page.getByRole('link', { name: 'Kano Interviews', exact: true }).click();
  await says(/Set up Kano/);
  expect(await report()).toEqual(['06KAN succeeded']);
  await page.goto('/jobs');
  await says(/Gombe Interviews and Kano Interviews From march.csv 07GOM and 06KAN Done.*left out.*By amina/);
});

test("a new cohort's row cannot reword a live cohort's interview unasked, here or through the webhook", async () => {
  const row = 'kano,09KAN,referrals,,Visits,Whom did you visit?';
  const refused = await caller(site.url, { authorization: `Bearer ${TOKEN}` }).post('/v1/cohorts', sheet(row), {
    'content-type': 'text/csv',
  });
  expect([refused.status, refused.json.confirmations]).toEqual([
    409,
    [expect.stringMatching(/06KAN.*Whom did you refer.*Whom did you visit/)],
  ]);
  await upload(row);
  expect(await shown()).toMatch(
    /every cohort that has it: 06KAN.*for 06KAN and 09KAN. Now Title: Referrals 1. Whom did you refer\? Will be Title: Visits 1. Whom did you visit/,
  );
  await page.getByLabel(/I accept the consequences/).check();
  await confirm();
  await says(/Participants get version 3/);
});

test('a cohort in other capitals is refused, a dropped interview is warned of, and a cohort can be removed', async () => {
  await upload('kano,06kan,te001,,,');
  expect(await shown()).toMatch(/HQ has the cohort "06KAN".*Write "06KAN".*nothing to confirm/);
  await upload('kano,06KAN,te001,,,');
  expect(await shown()).toContain('The cohort "06KAN" loses "te002", "referrals"');
  await page.goto('/bots/kano');
  await says(/09KAN/);
  await press(/Remove the cohort 09KAN/);
  await says(/no more interviews for anyone in "09KAN".*Now: referrals on day 1/);
  await page.getByLabel(/I accept the consequences/).check();
  await confirm();
  await says(/Remove 09KAN from Kano Interviews Done/);
  expect(await inHq()).toEqual({ '06KAN': ['te001', 'te002', 'referrals'] });
});

test('a job that was confirmed to add a cohort does not replace the one that another job has added meanwhile', async () => {
  const { arrived, release } = holdBack('hqProxy', 'any-write');
  await upload('kano,50K,te002,,,');
  await site.rig.start({ ...site.bots[0], cohorts: [{ id: '50K', schedule: [{ next_interview: 'te001' }] }] });
  await arrived;
  await confirm().finally(release);
  await says(/did not succeed.*Something changed after this was confirmed/);
  expect((await inHq())['50K']).toEqual(['te001']);
});

test('a chain that was broken by hand is not drawn as a schedule', async () => {
  const row = { cohort_id: '70K', previous_interview: '', next_interview: 'te001', frequency_days: '2' };
  site.rig.hq.state.domain('kano').seed([row, { ...row, previous_interview: 'te01', next_interview: 'te002' }]);
  await page.goto(`/bots/kano?after=${Date.now()}`);
  await says(/HQ cannot follow the schedule of 70K.*"te002" follows "te01", which no row leads to/);
  expect(await page.locator('.schedules section', { hasText: '70K' }).locator('.timeline').count()).toBe(0);
  expect((await site.rig.verify(site.bots[0])).warnings).toEqual([expect.stringContaining('"70K" has a gap')]);
  site.rig.hq.state.domain('kano').rows.splice(-2);
});

test("a search speaks of its matches only, and finds a bot by its cohort's id", async () => {
  await page.goto(`/bots/kano?after=${Date.now()}`);
  await says(/Passed/);
  await page.goto('/?show=attention&name=kano');
  await says(/Every bot that matches “kano” is live/);
  await page.goto('/results?show=owed&name=kano');
  await says(/on every bot that matches “kano”/);
  await page.goto('/?name=07gom');
  await says(/Gombe Interviews/);
  expect(await page.locator('tbody tr').count()).toBe(1);
});

test('a job that is reopened says that it is stopping, and that its clean-up is finished once it is resumed', async () => {
  const { faults } = site.rig.ocs;
  await upload('yobe,10YOB,te001,,,');
  faults.inject({ kind: 'status', route: 'timeout.create', times: 'always' });
  faults.inject({ kind: 'forbidden', route: 'chatbot.archive', times: 'always' });
  const { release } = holdBack('ocs', 'chatbot.archive');
  await confirm();
  await says(/Trying again/);
  await page.getByText('Cancel this job').click();
  await press('Cancel the job');
  await page.goto('/jobs');
  await says(/Onboard Yobe Interviews From march.csv 10YOB Stopping/);
  await page.getByRole('link', { name: 'Onboard Yobe Interviews' }).click();
  await says(/Onboard Yobe Interviews Stopping/).finally(release);
  await says(/The job needs attention/);
  faults.clear();
  await press('Resume');
  await says(/Onboard Yobe Interviews Cleaned up.*The clean-up is finished.*Yobe Interviews Cleaned up/);
  await page.getByRole('link', { name: 'Yobe Interviews', exact: true }).click();
  await says(/The clean-up is finished/);
  expect((await download(/list of cohorts as CSV/)).rows).toMatchObject([{ cohort_id: '10YOB' }]);
});

test("one cohort's completed interviews are downloaded, and a report of over 30 days ago is shown as owed", async () => {
  const [ocs, hq] = [site.rig.sandbox as Sandbox, site.rig.hq.state.domain('kano')];
  const { uuid = '' } =
    [...ocs.state.team.chatbots.values()].find(({ name, workingId }) => name === 'Kano Interviews' && !workingId) ?? {};
  const kano = { ocs, hq, uuid, spec: {} };
  const old = ocs.participant(uuid, 'connect-old');
  moveBack(kano, [await old.start({ interview_id: 'te001', cohort_id: '50K', participant_id: 'old' })], 40 * 24 * HOUR);
  await page.goto(`/results/kano/owed?after=${Date.now()}`);
  await says(/1 report has not reached HQ, but cannot be sent from this list/);
  await page.getByRole('link', { name: /older ones/ }).click();
  await says(/This will send 1 expiry/);

  await holdSampleInterviews(kano, { id: '06KAN', interviews: ['te001'], participants: 2 });
  await page.goto(`/results/kano?after=${Date.now()}`);
  await page.getByLabel('Cohort', { exact: true }).selectOption({ label: '06KAN (2)' });
  await press('Show');
  await page.getByRole('link', { name: 'Completed', exact: true }).click();
  await page.waitForURL(/outcome=completed/);
  const { name, rows } = await download(/^Download these \d as CSV/);
  expect(name).toMatch(/^results-kano-06KAN-completed-[\d-]+\.csv$/);
  expect(new Set(rows.map((row) => `${row.cohort_id} ${row.outcome}`))).toEqual(new Set(['06KAN completed']));
});

test('a viewer sees bots, jobs and results, is offered nothing that would be refused, and is told why if they ask', async () => {
  const transcript = await page.getByRole('link', { name: 'Read the interview' }).first().getAttribute('href');
  await press('Sign out');
  await signIn(VIEWER);
  const links = new Set<string>();
  for (const [path, words] of [
    ['/', /Kano Interviews kano Live/],
    ['/bots/kano', /06KAN/],
    ['/bots/kano/history', /amina/],
    ['/jobs', /By amina/],
    ['/results/kano', /06kan-00/],
    ['/results/kano/owed?show=all', /Expiry, to HQ/],
  ] as const) {
    await page.goto(path);
    await says(words);
    expect(await page.locator('main form[method=post]').count(), path).toBe(0);
    for (const href of await page.locator('a[href^="/"]').evaluateAll((all) => all.map((a) => a.getAttribute('href'))))
      links.add(href?.split(/[?#]/)[0] ?? '');
  }
  // One of each kind of address.
  for (const href of new Map(
    [...links].map((each) => [each.replace(/jobs\/.*|\d+|gombe|yobe|blocked|kano/g, ''), each]),
  ).values())
    expect((await page.request.get(href)).status(), href).toBe(200);
  for (const path of ['/onboard', '/results/kano/answers', transcript ?? '']) {
    expect((await page.goto(path))?.status()).toBe(403);
    expect(await shown()).toMatch(/^This is for managers You are a viewer/);
  }
});
