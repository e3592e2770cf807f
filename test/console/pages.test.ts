import { parse as parseCsv } from 'csv-parse/sync';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { holdSampleInterviews } from '../../src/cli/demo/participants.js';
import type { Sandbox } from '../../src/sandbox/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { bot, HEADER, startConsole, type TestConsole, type Visitor, visitor } from './support.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const PAGE_BYTES = 150_000;

let site: TestConsole;
let person: Visitor;
beforeAll(async () => {
  site = await startConsole((hq) => [
    ...['kano', 'gombe', 'yobe', 'zaria', 'jos', 'bida'].map((key) => bot(key, hq)),
    bot('bare', hq, { interviews: [], name: MARKUP, channels: [] }),
    bot('blocked', hq, { model: { provider: 'Nobody', name: 'none' } }),
  ]);
  person = visitor(site.url);
  await person.signIn();
});
afterEach(() => site.rig.ocs.faults.clear());
afterAll(() => site.close());

const team = () => (site.rig.sandbox as Sandbox).state.team;
const chatbotsNamed = (name: string) =>
  [...team().chatbots.values()].filter((each) => each.name === name && !each.archived && each.workingId === undefined);
const interview = (key: string, name: string, id: string, interviews: string[], participants: number) =>
  holdSampleInterviews(
    {
      ocs: site.rig.sandbox as Sandbox,
      hq: site.rig.hq.state.domain(key),
      uuid: chatbotsNamed(name)[0].uuid,
      spec: {},
    },
    { id, interviews, participants },
  );
const inHq = async (domain: string) =>
  (await site.rig.reader.schedules(domain)).map(
    ({ id, schedule }) => `${id}: ${schedule.map((row) => row.next_interview)}`,
  );
const sheet = (...rows: string[]) => [HEADER, ...rows].join('\n');
const onboard = async (...rows: string[]) => person.settled(await person.confirm(await person.upload(sheet(...rows))));
const rowsOf = ({ bytes }: { bytes: Buffer }) =>
  parseCsv(bytes, { columns: true, bom: true }) as Record<string, string>[];

/** As a page that fills in by itself asks, so that the age of a reading plays no part. */
const AS_REFRESH = { headers: { 'x-refresh': '1' } };

test('empty pages say what to do next', async () => {
  expect((await person.get('/jobs')).text).toContain('Onboard a sheet, and you can watch the work here');
  for (const path of ['/', '/bots/kano', '/results/kano', '/results/bare'])
    expect((await person.settled(path)).text).toMatch(/(Not|not been) set up.*Onboard a sheet/);
  const withNoBots = visitor(await site.serve([]), person.cookies);
  for (const path of ['/', '/onboard', '/results']) expect((await withNoBots.get(path)).text).toContain('no bots yet');
});

test('the workbook to fill in is read back with its ids as typed', async () => {
  const files = unzipSync((await person.get('/onboard/cohorts.xlsx')).bytes);
  const cells = ['kano', '08', 'te001'].map((text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`).join('');
  const tab = 'xl/worksheets/sheet1.xml';
  files[tab] = strToU8(strFromU8(files[tab] as Uint8Array).replace('</sheetData>', `<row r="2">${cells}</row>$&`));
  const { text } = await person.upload(zipSync(files), 'cohorts.xlsx');
  expect(text).toContain('Add the cohort 08 to HQ: te001 on day 1');
  expect(text).not.toContain('warning');
});

test('mistakes and warnings are shown beside their rows, as text, with nothing to confirm', async () => {
  const page = await person.upload(
    sheet('kano,A,te001,2,,Another question?', `kano,A,te002,${MARKUP},,`),
    `${MARKUP}.csv`,
  );
  const findings = page.html.querySelectorAll('.finding');
  expect(findings.map((each) => each.querySelectorAll('h3, .badge, .cells .bad dd').map(({ text }) => text))).toEqual([
    ['Row 2', 'Warning'],
    ['Row 3', MARKUP, 'Mistake'],
  ]);
  expect(page.html.querySelectorAll('main img')).toEqual([]);
  expect(await person.confirm(page)).toBe(page.path);
  expect((await person.upload(Buffer.from('%PDF-1.4\n\0'))).text).toContain('Nothing has been changed');
});

test('a double click, a reload and another process all meet one job, which leaves out what was said', async () => {
  const review = await person.upload(sheet('kano,=1+1,te001,3,,', 'kano,=1+1,te002,,,', 'blocked,B,te001,,,'));
  expect(review.text).toContain('This will create 1 bot and leave out 1 bot.');
  expect(review.text).toContain('te001 on day 1, te002 on day 4');
  expect(chatbotsNamed('Kano Interviews')).toEqual([]);

  const elsewhere = visitor(await site.serve(), person.cookies);
  const led = await Promise.all([person.confirm(review), person.confirm(review), elsewhere.confirm(review)]);
  // One that looks after the job has begun to write is sent back to the review, which leads on to the job.
  const paths = await Promise.all(led.map(async (to) => (to.startsWith('/jobs') ? to : (await person.get(to)).to)));
  const job = await person.settled(paths[0] ?? '');
  expect(job.text).toContain('The job is done');
  expect(new Set([...paths, await person.confirm(review), (await person.get(review.path)).to]).size).toBe(1);
  expect(await site.rig.jobs.list()).toMatchObject([
    { counts: { succeeded: 1, failed: 0 }, started_by: 'amina', source: 'cohorts.csv' },
  ]);
  expect([chatbotsNamed('Kano Interviews').length, await inHq('kano')]).toEqual([1, ['=1+1: te001,te002']]);
  expect(rowsOf(await person.get(`${job.path}/report.csv`))).toMatchObject([
    { cohort_id: "'=1+1", status: 'succeeded' },
    { cohort_id: 'B', status: 'left_out' },
  ]);
  expect((await person.settled('/?name=kano')).text).toMatch(/Live CommCare Connect 2 =1\+1/);
});

test('a review that is no longer true starts nothing, and is shown again', async () => {
  const stale = await person.upload(sheet('gombe,G,te001,,,'));
  await onboard('gombe,G,te002,,,');
  const again = await person.settled(await person.confirm(stale));
  expect(again.text).toMatch(/Nothing was started.*Now: te002 on day 1 Will be: te001 on day 1/);
  expect(await inHq('gombe')).toEqual(['G: te002']);
  await person.settled(await person.confirm({ ...again, path: stale.path }));
  expect(await inHq('gombe')).toEqual(['G: te001']);
});

test('a change with a consequence waits until that is accepted', async () => {
  const spec = site.bots.find(({ key }) => key === 'bida');
  await site.rig.apply({ ...spec, expiry: { ...spec?.expiry, after: '48h' } });
  const review = await person.upload(sheet('bida,B,te001,,,'));
  expect(review.text).toContain('Participants who are idle now will not expire');
  expect(await person.confirm(review)).toContain('why=unaccepted');
  expect((await person.settled(await person.confirm(review, { accepted: 'on' }))).text).toContain('The job is done');
});

test('a bot that has its interviews from a sheet alone is drawn, checked and has results', async () => {
  const review = await person.upload(`${HEADER},background\nbare,C,new,,${MARKUP},${MARKUP}?,Clinics open at nine.`);
  await person.settled(await person.confirm(review));
  const page = await person.settled('/bots/bare');
  expect(page.text).toMatch(/Not live.*needs a channel.*Passed/);
  expect(page.html.querySelectorAll('h1, .branches strong, .branches .bullets li').map(({ text }) => text)).toEqual([
    MARKUP,
    MARKUP,
    `${MARKUP}?`,
  ]);
  expect((await person.settled('/results/bare')).text).toContain('No interviews yet');
  const long = (end: string) => `${'And so on. '.repeat(40)}${end}`;
  const reworded = await person.upload(`${HEADER},background\nbare,C,new,,,${long('Why?')},${long('At ten.')}`);
  expect(reworded.text).toMatch(/Now.*open at nine.*Will be.*so on\. Why\?.*so on\. At ten\./);
  const needy = (await person.settled('/?show=attention')).html.querySelectorAll('tbody th .sub');
  expect(needy.map(({ text }) => text)).toEqual(['bare', 'blocked', 'jos', 'yobe', 'zaria']);
});

test('a job shows its retries, is cancelled and undone, and is resumed after a leftover', async () => {
  const { faults } = site.rig.ocs;
  const review = await person.upload(sheet('yobe,Y,te001,,,'));
  faults.inject({ kind: 'status', route: 'timeout.create', times: 'always' });
  faults.inject({ kind: 'forbidden', route: 'chatbot.archive', times: 'always' });
  const job = await person.confirm(review);
  await expect.poll(async () => (await person.get(job)).text, { timeout: 60_000 }).toMatch(/Trying again \(attempt \d/);
  await person.post(`${job}/cancel`, (await person.get(job)).fields);
  const ended = await person.settled(job);
  expect(ended.text).toContain('The job needs attention');
  expect(ended.html.querySelector('.as-of a')?.attrs.href).toMatch(
    /^http:\/\/127.0.0.1:8233\/namespaces\/.+\/workflows\/request-/,
  );
  expect((await person.get(`${job}.yobe`)).text).toMatch(/Done: Create the chatbot.*Undo Archive the chatbot/);

  faults.clear();
  await person.post(`${job}/resume`, ended.fields);
  expect((await person.settled(job)).text).toContain('The bot is as it was before');
  expect(chatbotsNamed('Yobe Interviews')).toEqual([]);
});

test('the page of a removal does not promise that cancelling puts the bot back', async () => {
  site.rig.ocs.faults.inject({ kind: 'status', route: 'chatbot.archive', times: 'always' });
  const { id } = await site.rig.jobs.remove(checkSpec(bot('bida', site.rig.hqProxy.url)).spec, {}, { attended: true });
  expect((await person.get(`/jobs/${id}`)).text).toMatch(/Cancel this job.*goes on to its end/);
  site.rig.ocs.faults.clear();
  await site.rig.jobs.wait(id);
});

test('results are found and downloaded, and owed reports are sent once, as they were listed', async () => {
  await onboard('zaria,Z,te001,,,');
  const add = (cohort: string, participants: number) =>
    interview('zaria', 'Zaria Interviews', cohort, ['te001'], participants);
  // The bot's page reads its results too, and the page of results must not show that reading.
  await person.settled('/bots/zaria');
  await add('@Z', 11);
  site.rig.hq.state.domain('zaria').reports.length = 0;
  expect((await person.settled('/results/zaria', AS_REFRESH)).text).toMatch(
    /6 of 11 interviews completed.*2 reports have not reached HQ/,
  );
  for (const path of ['/results?participant=@Z-006', '/results/zaria?participant=connect-@z-006'])
    expect((await person.settled(path)).text).toMatch(
      /@z-006.*Earned, not reported.*the report has not reached HQ yet/,
    );
  for (const path of ['/results', '/results/zaria']) {
    const { text } = await person.settled(`${path}?participant=z-00`);
    expect([/None for “z-00”.*similar ids: @z-00/.test(text), text.includes('Earned')]).toEqual([true, false]);
  }
  const search = () => person.get('/results/zaria?participant=nobody', AS_REFRESH);
  const requests = await site.rig.requestsOf(async () => expect((await search()).text).toContain('None for “nobody”'));
  expect(requests).toEqual([]);
  expect(rowsOf(await person.get('/results/zaria/interviews.csv?cohort=&participant='))).toHaveLength(11);
  const expired = rowsOf(await person.get('/results/zaria/interviews.csv?outcome=expired'));
  expect(expired).toMatchObject([{ participant_id: "'@z-010", cohort_id: "'@Z", owed: 'expiry' }]);
  await person.settled('/results?show=download');
  expect(rowsOf(await person.get('/results.csv'))).toHaveLength(11);

  const owed = await person.settled('/results/zaria/owed');
  expect(owed.text).toContain('This will send 1 completion and 1 expiry.');
  const jobs = await Promise.all([person.confirm(owed), person.confirm(owed)]);
  expect(jobs[1]).toBe(jobs[0]);
  expect((await person.settled(jobs[0])).text).toContain('Botwright sent 1 completion and 1 expiry.');
  const sent = site.rig.hq.state
    .domain('zaria')
    .reports.map(({ body }) => (body as Record<string, string>).participant_id);
  expect(sent.sort()).toEqual(['@z-006', '@z-010']);
  expect((await person.settled('/results/zaria')).text).not.toMatch(/reports? ha(s|ve) not reached HQ/);
});

test('with OCS down or silent, pages answer and say so, and they recover', async () => {
  const fresh = visitor(await site.serve(), person.cookies);
  const { path: review } = await person.upload(sheet('jos,J,te001,,,'));
  const paths = [
    '/',
    '/bots/kano',
    '/results',
    '/results/kano',
    '/results/kano/owed',
    '/results?participant=a',
    review,
  ];
  site.rig.ocs.faults.outage('reset');
  const says = (path: string) => expect.poll(async () => (await fresh.get(path)).text, { timeout: 60_000 });
  await Promise.all(paths.map((path) => says(path).toContain('is not answering')));
  expect(await fresh.get('/results.csv')).toMatchObject({ status: 303, to: '/results?show=download' });
  site.rig.ocs.faults.clear();
  expect((await fresh.settled('/bots/kano')).text).toContain('Live');

  let answer = () => {};
  const silence = new Promise<void>((resolve) => {
    answer = resolve;
  });
  site.rig.ocs.faults.inject({ kind: 'before', route: 'any', times: 'always', hook: () => silence });
  const unread = visitor(await site.serve(), person.cookies);
  const pages = await Promise.all(paths.map((path) => unread.get(path))).finally(answer);
  for (const { path, text, isLive } of pages)
    expect([path, isLive, text]).toEqual([path, true, expect.stringContaining('Waiting for Open Chat')]);
});

test('long lists and long texts are paged, and every page stays light', async () => {
  const many = Array.from({ length: 500 }, (_, index) => checkSpec(bot(`bot-${index}`, site.rig.hqProxy.url)).spec);
  const crowd = visitor(await site.serve([...site.bots, ...many]), person.cookies);
  for (let cohort = 0; cohort < 40; cohort++)
    await interview('kano', 'Kano Interviews', `C${cohort}`, ['te001', 'te002'], 1);
  const question = `${'Why '.repeat(90)}&`;
  const rows = (row: (index: number) => string) => sheet(...Array.from({ length: 300 }, (_, index) => row(index)));
  const pages = [
    await crowd.settled('/?page=2'),
    await crowd.settled('/results?page=99'),
    await crowd.settled('/results/kano?page=3&chart=2'),
    await crowd.upload(rows((index) => `kano,C${index},te001,${question},${question},${question}`)),
    await crowd.upload(rows((index) => `jos,C${index},new${index % 60},,,"${`${question}\n`.repeat(10)}"`)),
  ];
  expect(pages.map(({ html }) => html.querySelectorAll('.pager span').at(-1)?.text)).toEqual([
    '21 to 40 of 508 bots',
    '501 to 508 of 508 bots',
    '41 to 60 of 80 interviews',
    expect.stringMatching(/^1 to \d\d of 30\d mistakes/),
    expect.stringMatching(/^1 to \d of 36\d changes/),
  ]);
  const assets = pages[0]?.html
    .querySelectorAll('link, script')
    .map(({ attrs }) => crowd.get(attrs.href ?? attrs.src ?? ''));
  const shared = (await Promise.all(assets ?? [])).reduce((sum, { bytes }) => sum + bytes.length, 0);
  for (const { bytes } of pages) expect(shared + bytes.length).toBeLessThan(PAGE_BYTES);
});

test('a bot that code conducts is reviewed and drawn as that, and an older spec cannot take its consent away', async () => {
  const older = bot('study', site.rig.hqProxy.url);
  const label = { en: 'How do you travel?', fr: 'Comment ?' };
  const travel = { name: 'travel', type: 'select_one', label, choices: ['Bus', 'Taxi'], required: false };
  const spec = {
    ...older,
    conducted_by: 'code',
    languages: ['en', 'fr'],
    consent: MARKUP,
    interviews: [...older.interviews, { id: 'typed', questions: [travel] }],
  };
  const [manager, behind] = await Promise.all(
    [spec, older].map(async (each) => visitor(await site.serve([checkSpec(each).spec]), person.cookies)),
  );
  const review = await manager.upload(sheet('study,S,new,,,What is new?'));
  expect(review.text).toMatch(/interview new\. It will ask, word for word: What is new\?/);
  await manager.settled(await manager.confirm(review));
  const { text, html } = await manager.settled('/bots/study');
  for (const shown of ['English, French', 'asked by code', 'How do you travel? (one of: Bus, Taxi; optional)', 'STOP'])
    expect(text).toContain(shown);
  expect(html.querySelector('.routes > .box details p')?.text).toBe(MARKUP);
  expect((await behind.upload(sheet('study,T,te001,,,'))).text).toContain('would let a model conduct "te001"');
  const sooner = { ...spec, expiry: { ...older.expiry, after: '1h' } };
  const other = visitor(await site.serve([checkSpec(sooner).spec]), person.cookies);
  expect((await other.upload(sheet('study,T,te001,,,'))).text).toMatch(/consequence.*the bot's expiry\.after to what/);
});
