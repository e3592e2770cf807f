// What Botwright believes of CommCare Connect. It runs on the sandbox, or on the real server that
// BOTWRIGHT_TEST_CONNECT names. That must be a disposable one, with the opportunities, users and tokens that the top of
// this file gives the sandbox. They last passed on Connect's commit 8f79228b.
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createConnect } from '../../src/connect/client.js';
import { paymentOf } from '../../src/connect/payment.js';
import { suitabilityOf } from '../../src/connect/suitability.js';
import { tie } from '../../src/connect/tie.js';
import type { PaymentForm } from '../../src/sandbox/connect/pay/forwarding.js';
import { appOf, forward, INTERVIEW_FIELD, type SandboxConnect, startSandboxConnect } from '../../src/sandbox/index.js';
import { Secret } from '../../src/secret.js';

const DAY = 86_400_000;
const NOW = Date.now();
const OPPORTUNITIES = {
  OPEN: {},
  ONCE: { duplicateCheck: true },
  GPS: { gpsCheck: true },
  EARLY: { starts: 10 },
  ENDED: { ends: -1 },
};
type Cohort = keyof typeof OPPORTUNITIES;
const USERNAMES = Array.from({ length: 60 }, (_, index) => `w${index + 1}`);

let sandbox: SandboxConnect | undefined;
let url = process.env.BOTWRIGHT_TEST_CONNECT ?? '';
let ids: Record<string, number>;

beforeAll(async () => {
  if (!url) {
    sandbox = await startSandboxConnect();
    const { state } = sandbox;
    url = sandbox.url;
    state.pageSize = 7;
    Object.assign(state.application, { id: 'bw-client', secret: 'bw-secret' });
    state.issue('viewer-token');
    state.issue('lapsed-token', { days: -1 });
    state.issue('unscoped-token', { scopes: ['read'] });
    state.issue('hq-token', { owner: 'hq', scopes: ['read', 'write'] });
    for (const [cohort, more] of Object.entries(OPPORTUNITIES)) {
      const opportunity = state.add({ name: `Interviews ${cohort}`, domain: 'kano', app: appOf(cohort), ...more });
      for (const username of USERNAMES) opportunity.invite(username);
      opportunity.invite('unclaimed', { claimed: false });
      opportunity.invite('suspended', { suspended: true });
      opportunity.invite('paid-out', { payouts: [250] });
    }
  }
  const { json } = await get('/export/opp_org_program_list/');
  ids = Object.fromEntries(json.opportunities.map(({ id, name }: never) => [String(name).split(' ')[1], id]));
});
afterAll(() => sandbox?.close());

async function get(path: string, token = 'viewer-token', accept = 'application/json; version=2.0') {
  const reply = await fetch(path.startsWith('/') ? url + path : path, {
    headers: { authorization: `Bearer ${token}`, accept },
  });
  const [type, text] = [reply.headers.get('content-type'), await reply.text()];
  return { status: reply.status, type, json: type?.includes('json') ? JSON.parse(text) : undefined };
}

async function rows(cohort: Cohort, name: string, username?: string) {
  const { json } = await get(`/export/opportunity/${ids[cohort]}/${name}/?page_size=5000`);
  return (json.results as Record<string, never>[]).filter((row) => !username || row.username === username);
}

/** A real server keeps the visits of earlier runs. */
async function newcomer(cohort: Cohort) {
  const used = new Set<string>((await rows(cohort, 'user_visits')).map(({ username }) => username ?? ''));
  const username = USERNAMES.find((each) => !used.has(each)) ?? expect.unreachable('Every username has been used.');
  return participant(cohort, username);
}

function participant(cohort: Cohort, username: string) {
  return {
    send: (interview: string, daysAgo = 0, more: Partial<PaymentForm> = {}) =>
      forward(
        { url, hqToken: 'hq-token' },
        { domain: 'kano', cohort, interview, username, at: new Date(NOW - daysAgo * DAY), ...more },
      ),
    visits: async () => (await rows(cohort, 'user_visits', username)).map(({ status }) => status),
    accrued: async () => (await rows(cohort, 'user_data', username))[0]?.payment_accrued,
    rows: (name: string) => rows(cohort, name, username),
    /** What Botwright makes of it. */
    async payment(interview: string) {
      const account = (await client().accounts(ids[cohort] ?? 0, INTERVIEW_FIELD)).of(username);
      const [tied = expect.unreachable()] = tie([{ interview, notBefore: 0 }], account.visits, true).values();
      const facts = { earns: true, reported: true, at: Date.now() };
      const { payment, payment_detail } = paymentOf(facts, tied, [account], INTERVIEW_FIELD);
      return `${payment.status} ${payment.amount} ${payment.currency}: ${payment_detail.reason}`;
    },
  };
}

function client(token = 'viewer-token', secret = 'bw-secret') {
  const application = { username: 'bw-client', password: new Secret(secret) };
  const connect = createConnect({ baseUrl: url, token: new Secret(token), application });
  onTestFinished(connect.close);
  return connect;
}

async function suitability(cohort: Cohort) {
  const overview = await client().overview(ids[cohort] ?? 0, INTERVIEW_FIELD);
  return suitabilityOf(overview, { schedule: [], domain: 'kano', interviewField: INTERVIEW_FIELD, now: Date.now() });
}

describe('a forwarded form', () => {
  test('accrues once under one id, and again under a new id on another day', async () => {
    const worker = await newcomer('OPEN');
    const id = crypto.randomUUID();
    expect([await worker.send('a', 2, { id }), await worker.send('a', 2, { id })]).toEqual([200, 200]);
    expect([await worker.visits(), await worker.accrued()]).toEqual([['approved'], 500]);
    expect(await worker.payment('a')).toMatch(/^accrued 500 NGN/);

    await worker.send('a', 1);
    expect([await worker.visits(), await worker.accrued()]).toEqual([['approved', 'approved'], 1000]);
    expect(await worker.rows('completed_works')).toMatchObject([
      { status: 'approved', saved_approved_count: 2, saved_payment_accrued: 1000 },
    ]);
    expect(await worker.payment('a')).toMatch(/^twice 1000 NGN/);
    expect(await suitability('OPEN')).toEqual({ faults: [], warnings: [expect.stringContaining('duplicate check')] });
  });

  test('earns nothing past the daily limit or the total, and Connect does not say which', async () => {
    const worker = await newcomer('OPEN');
    for (const [interview, daysAgo] of Object.entries({ a: 3, b: 3, c: 2, d: 1, e: 0 }))
      expect(await worker.send(interview, daysAgo)).toBe(200);
    expect(await worker.visits()).toEqual(['approved', 'over_limit', 'approved', 'approved', 'over_limit']);
    expect((await worker.rows('user_visits'))[1]).toMatchObject({ reason: null, flag_reason: null });
    expect((await worker.rows('completed_works'))[1]).toMatchObject({ status: 'over_limit', saved_payment_accrued: 0 });
    expect(await worker.payment('b')).toMatch(/^over_limit 0 NGN.*daily limit of 1/);
    expect(await worker.payment('e')).toMatch(/^over_limit 0 NGN.*limit of 3 in all/);
  });

  test('that shares its entity with another interview adds to one work, and each earns its own share', async () => {
    const worker = await newcomer('OPEN');
    await worker.send('a', 1, { entity: 'one' });
    await worker.send('b', 0, { entity: 'one' });
    expect(await worker.rows('completed_works')).toMatchObject([{ saved_payment_accrued: 1000 }]);
    for (const interview of ['a', 'b']) expect(await worker.payment(interview)).toMatch(/^accrued 500/);
  });

  test('is a duplicate under the duplicate check, even if it is of another interview', async () => {
    const worker = await newcomer('ONCE');
    await worker.send('a', 2, { entity: 'one' });
    await worker.send('a', 1, { entity: 'one' });
    expect(await suitability('ONCE')).toEqual({ faults: [], warnings: [] });
    await worker.send('b', 0, { entity: 'one' });
    expect([await worker.visits(), await worker.accrued()]).toEqual([['approved', 'duplicate', 'duplicate'], 500]);
    expect(await worker.payment('a')).toMatch(/^accrued 500/);
    expect(await worker.payment('b')).toMatch(/^duplicate 0/);
    expect((await suitability('ONCE')).faults).toEqual([expect.stringContaining('share one entity id')]);
  });

  test('waits for review under the GPS check', async () => {
    const worker = await newcomer('GPS');
    await worker.send('a');
    expect(await worker.rows('user_visits')).toMatchObject([
      { status: 'pending', flag_reason: { flags: [['gps', expect.any(String)]] } },
    ]);
    expect(await worker.payment('a')).toMatch(/^pending 0.*GPS/);
    expect((await suitability('GPS')).faults).toEqual([expect.stringContaining('GPS')]);
  });

  test('is a trial before the start, and is dropped after the end', async () => {
    const [early, late] = [await newcomer('EARLY'), await newcomer('ENDED')];
    expect([await early.send('a'), await late.send('a')]).toEqual([200, 200]);
    expect([await early.visits(), await early.rows('completed_works'), await late.visits()]).toEqual([
      ['trial'],
      [],
      [],
    ]);
    expect(await early.payment('a')).toMatch(/^trial 0/);
    expect(await late.payment('a')).toMatch(/^missing 0.*ended on/);
    expect((await suitability('EARLY')).warnings).toEqual([expect.stringContaining('trial')]);
    expect((await suitability('ENDED')).faults).toEqual([expect.stringContaining('ended on')]);
  });

  test('is refused from a stranger and before a claim, and is rejected from someone who is suspended', async () => {
    const [stranger, unclaimed, suspended] = ['stranger', 'unclaimed', 'suspended'].map((name) =>
      participant('EARLY', name),
    );
    const interview = crypto.randomUUID();
    expect([await stranger?.send('a'), await unclaimed?.send('a'), await suspended?.send(interview)]).toEqual([
      400, 500, 200,
    ]);
    expect(await stranger?.payment('a')).toMatch(/^missing 0.*not been invited/);
    expect(await unclaimed?.payment('a')).toMatch(/^missing 0.*not claimed/);
    expect(await suspended?.payment(interview)).toMatch(/^rejected 0.*suspended/);
  });
});

describe('the exports', () => {
  test("need a person's live token with the scope export", async () => {
    const tokens = ['viewer-token', 'lapsed-token', 'never-issued', 'unscoped-token', 'hq-token'];
    const replies = await Promise.all(tokens.map((token) => get(`/export/opportunity/${ids.OPEN}/payment/`, token)));
    expect(replies.map(({ status }) => status)).toEqual([200, 401, 401, 403, 403]);
    expect((await get('/export/opportunity/999999/')).status).toBe(404);
    await expect(client('lapsed-token').catalogue()).rejects.toThrow(/two weeks/);
    await expect(client('unscoped-token').catalogue()).rejects.toThrow(/scope "export"/);
  });

  test('come as CSV without the version, and in pages with it', async () => {
    const path = `/export/opportunity/${ids.OPEN}/user_data/`;
    expect((await get(path, 'viewer-token', '*/*')).type).toBe('text/csv');
    const first = (await get(`${path}?page_size=2`)).json;
    const second = (await get(first.next)).json;
    const newest = (await get(`${path}?page_size=1&cursor_order=reverse`)).json;
    const all = await rows('OPEN', 'user_data');
    expect([...first.results, ...second.results, ...newest.results]).toEqual([...all.slice(0, 4), all.at(-1)]);
  });

  test("show an opportunity's sums, but not its payment units or its checks", async () => {
    const { json } = await get(`/export/opportunity/${ids.GPS}/`);
    expect(json).toMatchObject({ max_visits_per_user: 3, daily_max_visits_per_user: 1, budget_per_user: 1500 });
    expect([json.payment_units, json.verification_flags]).toEqual([
      [],
      { form_submission_start: null, form_submission_end: null },
    ]);
  });

  test('hold phone numbers and whole forms, which the client drops', async () => {
    await (await newcomer('OPEN')).send('a');
    const [{ phone } = expect.unreachable()] = await rows('OPEN', 'user_data');
    expect(phone).toMatch(/^\+234/);
    const accounts = await client().accounts(ids.OPEN ?? 0, INTERVIEW_FIELD);
    expect(USERNAMES.filter((name) => !accounts.has(name))).toEqual([]);
    expect(JSON.stringify(USERNAMES.map((name) => accounts.of(name)))).not.toMatch(/\+234|xmlns/);
    expect(accounts.of('PAID-OUT').paidOut).toBe(250);
  });
});

test('the application that issued a token may ask when it lapses', async () => {
  const days = (((await client().lapsesAt()) ?? 0) - Date.now()) / DAY;
  expect(days > 0 && days <= 14).toBe(true);
  expect(await client('lapsed-token').lapsesAt()).toBeUndefined();
  await expect(client('viewer-token', 'wrong').lapsesAt()).rejects.toThrow(/CONNECT_CLIENT_SECRET/);
});
