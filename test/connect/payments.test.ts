// From a chat, through HQ and its forwarding, to Connect, and back to each front end.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { diagnose } from '../../src/app/doctor/index.js';
import { Reader } from '../../src/app/reader.js';
import type { Job } from '../../src/job.js';
import { createLog } from '../../src/log.js';
import type { SandboxOpportunity } from '../../src/sandbox/connect/pay/state.js';
import {
  appOf,
  type Forwarding,
  forward,
  INTERVIEW_FIELD,
  type SandboxConnect,
  startForwarding,
  startSandboxConnect,
} from '../../src/sandbox/index.js';
import { loadSettings } from '../../src/settings/index.js';
import { bot, HEADER, startConsole, type TestConsole, TOKEN, visitor } from '../console/support.js';
import { connect as startAgent } from '../mcp/support.js';
import { caller } from '../server/support.js';
import { botOf, DONE, type FieldBot, HOUR } from '../sessions/field.js';
import { runCommand } from '../support/command.js';

/** The time of every form, so that midnight cannot fall between two. */
const NOW = new Date();
const SCHEDULE = [{ next_interview: 'te001', frequency_days: 7 }, { next_interview: 'te002' }];
const folder = mkdtempSync(join(tmpdir(), 'botwright-connect-'));
const file = join(folder, 'kano.json');

let connect: SandboxConnect;
let site: TestConsole;
let kano: FieldBot;
let opportunity: SandboxOpportunity;
let forwarding: Forwarding;

async function complete(name: string, interview = 'te001') {
  opportunity.invite(`connect-${name}`);
  const worker = await kano.worker(name).start(interview);
  await worker.write(DONE);
  await forwarding.settled();
  return worker;
}

beforeAll(async () => {
  connect = await startSandboxConnect();
  connect.state.pageSize = 2;
  opportunity = connect.state.add({ name: 'Kano 08TRS', domain: 'kano', app: appOf('08TRS') });
  const more = {
    cohorts: [{ id: '08TRS', schedule: SCHEDULE }],
    connect: { program: 'Interviews', interview_field: INTERVIEW_FIELD },
  };
  site = await startConsole((hq) => [bot('kano', hq, more)], { env: connect.env });
  const [spec = {}] = site.bots;
  writeFileSync(file, JSON.stringify(spec));
  kano = botOf(site.rig, (await site.rig.apply(spec)).bots[0]?.chatbot_id ?? 0, spec);
  forwarding = startForwarding(site.rig.hq.state, connect);
  forwarding.shape = (form) =>
    form.username === 'lost' ? undefined : { ...form, username: `connect-${form.username}`, at: NOW };

  for (const name of ['paid', 'twice', 'eager']) await complete(name);
  await complete('eager', 'te002');
  (await complete('lost')).wait(HOUR);
  await kano.worker('open').start('te001');
  const yesterday = new Date(NOW.getTime() - 24 * HOUR);
  await forward(connect, {
    domain: 'kano',
    cohort: '08TRS',
    interview: 'te001',
    username: 'connect-twice',
    at: yesterday,
  });
  opportunity.invite('connect-paid', { payouts: [200] });
  connect.requests.length = 0;
});
afterEach(() => {
  connect.faults.clear();
  connect.state.issue(connect.env.CONNECT_API_TOKEN);
});
afterAll(async () => {
  await Promise.all([site.close(), connect.close()]);
  rmSync(folder, { recursive: true });
});

const WANTED = [
  'eager te001 accrued 500',
  'eager te002 over_limit 0',
  'lost te001 missing 0',
  'open te001 null',
  'paid te001 accrued 500',
  'twice te001 twice 1000',
];

type Row = Awaited<ReturnType<FieldBot['results']>>['interviews'][number];
const inShort = ({ interviews }: { interviews: Row[] }) =>
  interviews
    .map(
      ({ participant_id: id, interview_id, payment: is }) =>
        `${id} ${interview_id} ${is && `${is.status} ${is.amount}`}`,
    )
    .sort();

const down = () => connect.faults.inject({ route: 'any', kind: 'status', times: 'always' });

async function watch(spec = kano.spec) {
  const {
    temporal: { client },
    settings: {
      temporal: { taskQueue },
    },
  } = site.rig.engine;
  const workflowId = `watch-${crypto.randomUUID()}`;
  const job: Job = await client.workflow
    .execute('watchBot', { taskQueue, workflowId, args: [spec, { attended: true }] })
    .catch((error) => error.cause.details[0]);
  const history = await client.workflow.getHandle(workflowId).fetchHistory();
  const stored = (history.events ?? []).flatMap(
    (each) => each.activityTaskCompletedEventAttributes?.result?.payloads ?? [],
  );
  expect(stored.map(({ data }) => Buffer.from(data ?? []).toString()).join()).not.toMatch(/connect-|eager|\+234/);
  return job.bots[0]?.findings?.map(({ kind, detail }) => `${kind}: ${detail}`);
}

test('the library, the webhook, its CSV and MCP give each completed interview the same payment', async () => {
  const found = await kano.results();
  expect(inShort(found)).toEqual(WANTED);
  expect(found.interviews.find(({ participant_id }) => participant_id === 'paid')).toMatchObject({
    payment: { status: 'accrued', amount: 500, currency: 'NGN' },
    payment_detail: { remedy: null, totals: { accrued: 500, paid_out: 200 } },
  });
  const hook = caller(site.url, { authorization: `Bearer ${TOKEN}` });
  expect((await hook.get('/v1/bots/kano/results')).json.interviews).toEqual(found.interviews);
  const { text } = await hook.get('/v1/bots/kano/results?format=csv&payment=twice');
  expect(parse(text, { columns: true, bom: true })).toMatchObject([
    { participant_id: 'twice', payment_status: 'twice', payment_amount: '1000', payment_currency: 'NGN' },
  ]);
  const agent = await startAgent(site.rig.env, ['--bots', file]);
  onTestFinished(agent.close);
  expect(inShort(await agent.ok('get_results', { bot: 'kano', payment: 'missing' }))).toEqual(['lost te001 missing 0']);

  expect(JSON.stringify(found)).not.toContain('+234');
  expect(connect.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
});

test('the command line explains each payment that needs a look', async () => {
  const { status, stdout } = await runCommand(['results', file], { env: site.rig.env });
  expect(status).toBe(0);
  expect(stdout).toMatch(/Payment: twice, 1,000 NGN\n.*2 visits.*\n.*nothing is recorded as paid out.\n *What to do: /);
  expect(stdout).toMatch(/Payment: over_limit\n.*daily limit of 1/);
  expect(stdout).toMatch(/Payment: missing\n.*has not arrived/);
  expect(stdout).toContain('In Connect: 2 accrued, 1 twice, 1 over_limit, 1 missing.');
});

test('the console leads a manager to those payments, and checks the opportunities of a sheet', async () => {
  const manager = visitor(site.url);
  await manager.signIn();
  const page = await manager.settled('/results/kano');
  expect(page.text).toContain('Look at the pay for 3 interviews');
  const link = page.html.querySelectorAll('.notice a').find(({ text }) => text.startsWith('Over the limit'));
  const rows = (await manager.settled(link?.getAttribute('href') ?? '')).html.querySelectorAll('.interviews tbody tr');
  expect(rows.map(({ text }) => text)).toEqual([
    expect.stringMatching(/eager.*daily limit of 1.*raise the daily limit/s),
  ]);

  connect.state.add({ name: '<b>Kano 10TRS', domain: 'kano', app: appOf('10TRS'), ends: 3 });
  connect.state.add({ name: 'Kano 11TRS', domain: 'kano', app: appOf('11TRS') });
  const sheet = ['09TRS', '10TRS', '11TRS'].flatMap((id) => [`kano,${id},te001,7,,`, `kano,${id},te002,,,`]);
  const { text, fields } = await manager.upload([HEADER, ...sheet].join('\n'));
  expect(text).toContain('No opportunity of the programme has 09TRS in its name.');
  expect(text).toMatch(/Cohort 10TRS has the opportunity "<b>Kano 10TRS" \(2\). It ends on .* takes 7 days/);
  expect(text).toContain('cover their schedules Cohort 11TRS: "Kano 11TRS" (3)');
  expect(fields.shown).toBeDefined();
});

test("without the form's field, a visit that may be of either interview is unknown, even where a query hides one", async () => {
  const spec = { ...kano.spec, connect: { program: 1 } };
  const all = await site.rig.reader.results(spec);
  expect(inShort(all)).toEqual(['eager te001 unknown null', 'eager te002 unknown null', ...WANTED.slice(2)]);
  const second = all.interviews.find(({ interview_id }) => interview_id === 'te002');
  const { interviews } = await site.rig.reader.results(spec, { participant: 'eager', since: second?.started_at });
  expect(interviews).toMatchObject([{ payment: { status: 'unknown' }, payment_detail: { totals: { accrued: 500 } } }]);
});

test('verify checks the opportunity of each cohort, those that only HQ knows too, and `connect` changes no bot', async () => {
  const hq = site.rig.hq.state.domain('kano');
  const before = [...hq.rows];
  hq.seed([{ cohort_id: '12TRS', previous_interview: '', next_interview: 'te001', frequency_days: '9999' }]);
  const { ok, points, warnings, notes } = await site.rig.verify(kano.spec);
  hq.rows = before;
  expect([ok, points.filter(({ name }) => name.startsWith('Connect'))]).toEqual([
    false,
    [
      { name: 'Connect programme', ok: true },
      { name: 'Connect opportunity of cohort 08TRS, "Kano 08TRS" (1)', ok: true },
      { name: 'Connect opportunity of cohort 12TRS', ok: false, detail: expect.stringContaining('No opportunity') },
    ],
  ]);
  expect([warnings, notes]).toEqual([[expect.stringContaining('duplicate check')], [expect.stringContaining('GPS')]]);
  expect((await site.rig.plan({ ...kano.spec, connect: undefined })).changes).toEqual([]);
});

test('a watch finds missing and double pay, and gives a new completion time to arrive', async () => {
  forwarding.shape = () => undefined;
  const worker = await complete('fresh');
  onTestFinished(() => {
    for (const { id } of worker.sessions()) site.rig.sandbox?.state.team.sessions.delete(id);
  });
  opportunity.settings.mostVisits = 1;
  const findings = await watch();
  opportunity.settings.mostVisits = 3;
  expect(findings).toEqual([
    expect.stringMatching(/^missing_pay: 2 completed interviews have .*1 with no visit, 1 over a limit/),
    expect.stringMatching(/^double_pay: 1 completed interview has/),
    expect.stringMatching(/^connect: Cohort 08TRS .*the schedule has 2 interviews/),
  ]);
});

test('a token is warned of before it lapses, and fails each check afterwards', async () => {
  const { settings } = site.rig.engine;
  const doctor = async () =>
    (await diagnose(settings, createLog(settings, 'silent'), { specs: [kano.spec] }))
      .filter(({ name }) => name.startsWith('Connect'))
      .map(({ status, detail }) => `${status}: ${detail}`);
  connect.state.issue(connect.env.CONNECT_API_TOKEN, { days: 3 });
  expect(await watch()).toContainEqual(expect.stringMatching(/^connect: CONNECT_API_TOKEN lapses at/));
  expect(await doctor()).toEqual([
    expect.stringMatching(/^ok: .*"Interviews" \(1\)/),
    expect.stringMatching(/^warning: CONNECT_API_TOKEN lapses at/),
    expect.stringMatching(/^ok: .*"Kano 08TRS" \(1\)/),
  ]);

  connect.state.issue(connect.env.CONNECT_API_TOKEN, { days: -1 });
  const lapsed = expect.stringContaining('may have lapsed');
  expect([await watch(), await doctor(), (await kano.results()).payment_error]).toEqual([[lapsed], [lapsed], lapsed]);
  expect((await site.rig.verify(kano.spec)).points.filter(({ ok }) => !ok)).toMatchObject([{ detail: lapsed }]);
});

test('while Connect is down, payments are unknown and all else works', async () => {
  down();
  const { status, stderr, json } = await runCommand(['results', file, '--json'], { env: site.rig.env });
  expect([status, stderr]).toEqual([0, expect.stringContaining('HTTP 503')]);
  expect(inShort(json().bots[0])).toEqual(WANTED.map((each) => each.replace(/\w+ \d+$/, 'unknown null')));
  expect(await site.rig.verify(kano.spec)).toMatchObject({
    ok: true,
    warnings: [expect.stringContaining('not checked')],
  });

  const { json: job } = await caller(site.url).post(
    '/v1/cohorts',
    `${HEADER}\nkano,08TRS,te001,7,,\nkano,08TRS,te002,,,`,
    {
      'content-type': 'text/csv',
    },
  );
  expect((await site.rig.jobs.wait(job.id)).status).toBe('succeeded');
});

test('without its settings, there is no payment, and the spec is told why', async () => {
  const reader = new Reader(loadSettings({ ...site.rig.env, CONNECT_API_TOKEN: '' }, folder));
  onTestFinished(() => reader.close());
  const { interviews, payment_error } = await reader.results(kano.spec);
  expect([interviews.filter(({ payment }) => payment), payment_error]).toEqual([
    [],
    expect.stringContaining('not both set'),
  ]);
  const without = await site.rig.reader.results({ ...kano.spec, connect: undefined });
  expect([without.interviews.filter(({ payment }) => payment), without.payment_error]).toEqual([[], undefined]);
});

test('a report that HQ may have stored is repeated only if Connect cannot vouch for it', async () => {
  const { state } = site.rig.hq;
  const hq = state.domain('kano');
  forwarding.shape = (form) => ({ ...form, username: `connect-${form.username}`, at: NOW });
  /** Gives what `reconcile` then sends. */
  async function afterA500(name: string, { isStored = true, interview = 'te001', spec = kano.spec } = {}) {
    hq.refuseReport = (report) => {
      if (isStored) state.onReport?.('kano', report);
      return { status: 500 };
    };
    await complete(name, interview);
    hq.refuseReport = undefined;
    const before = hq.reports.length;
    await site.rig.jobs.wait((await site.rig.jobs.reconcile(spec, { grace: '0' }, { attended: true })).id);
    await forwarding.settled();
    return hq.reports.length - before;
  }
  const withoutField = { ...kano.spec, connect: { program: 1 } };

  expect(await afterA500('stored')).toBe(0);
  expect((await kano.results({ participant: 'stored' })).interviews).toMatchObject([
    { reported: true, owed: null, detail: expect.stringContaining('CommCare Connect'), payment: { status: 'accrued' } },
  ]);
  expect(await afterA500('only', { spec: withoutField })).toBe(0);
  expect(await afterA500('dropped', { isStored: false })).toBe(1);
  // The visit of their first interview must not pass for that of their second.
  expect(await afterA500('stored', { isStored: false, interview: 'te002' })).toBe(1);
  expect(await afterA500('only', { isStored: false, interview: 'te002', spec: withoutField })).toBe(1);
  down();
  expect(await afterA500('unseen')).toBe(1);
});

test('each participant whom `chat --as` plays has their own payment', async () => {
  forwarding.shape = (form) => ({ ...form, at: NOW });
  const played = ['amina', 'bola'];
  const input = 'Twelve\n'.repeat(5);
  for (const name of played) {
    opportunity.invite(name);
    const flags = ['--as', name, '--cohort', '08TRS', '--interview', 'te001', '--json'];
    const { json } = await runCommand(['chat', file, ...flags], { env: site.rig.env, input });
    expect(json()).toMatchObject({ outcome: 'completed' });
  }
  await forwarding.settled();
  expect(inShort(await kano.results())).toEqual(
    expect.arrayContaining(played.map((name) => `${name} te001 accrued 500`)),
  );
});
