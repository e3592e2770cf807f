// The command line, the webhook, the MCP server and the console, side by side, on bots that sheets have filled.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { resultsCsv } from '../../src/app/results.js';
import { readSpecs } from '../../src/spec/files.js';
import type { Spec } from '../../src/spec/types.js';
import { HEADER, TOKEN, type Visitor, visitor } from '../console/support.js';
import { type Agent, connect } from '../mcp/support.js';
import { caller } from '../server/support.js';
import { runCommand } from '../support/command.js';
import { type Rig, startRig } from '../support/rig.js';
import { type SpawnedService, spawnService } from '../support/service.js';

const folder = mkdtempSync(join(tmpdir(), 'botwright-front-ends-'));
const path = (name: string) => join(folder, name);
const TEMPLATE = ['--template', path('template.json'), '--sheet', path('programme.csv')];
const LOADED = ['--bots', path('bots'), ...TEMPLATE];
const WEEK = { id: 'week', questions: ['How was the week?'] };

let rig: Rig;
let serve: SpawnedService;
let hook: ReturnType<typeof caller>;
let agent: Agent;
let manager: Visitor;

const urlOf = (domain: string, kind = 'completion') => `${rig.hqProxy.url}/a/${domain}/api/case/custom/${kind}-key/`;

function write(name: string, content: string | object) {
  writeFileSync(path(name), typeof content === 'string' ? content : JSON.stringify(content));
  return path(name);
}

function specOf(key: string, more: object = {}) {
  const completion = { url: urlOf(key), auth: 'HQ key', via: 'code' };
  return { key, name: `Bot ${key}`, completion, hq_domain: key, ...more };
}

async function command(args: string[], env = rig.env) {
  const { status, stdout, stderr, json } = await runCommand([...args, '--json'], { env });
  expect(status, stdout + stderr).toBe(0);
  return json();
}

async function served(key: string) {
  return rig.reader.served({ key, name: key } as Spec);
}

async function daysIn(domain: string) {
  const cohorts = await rig.reader.schedules(domain);
  return Object.fromEntries(cohorts.map(({ id, schedule }) => [id, schedule.map((row) => row.frequency_days)]));
}

/** A Session as a bot leaves it when the participant has finished, and HQ did not answer. */
async function addOwedInterview(chatbotId: number, participant_id: string) {
  const person = await rig.person();
  const ids = { interview_id: 'referrals', cohort_id: 'A', participant_id };
  const state = {
    ...ids,
    report_data: ids,
    interview_route: 'referrals',
    interview_status: 'in_progress',
    payment_eligibility: 'eligible',
    unsent_completion: { validation: 'valid', reply: 'Thank you.', error: 'HTTP 503' },
  };
  const json = { experiment: (await person.bot(chatbotId)).uuid, participant: participant_id, state };
  (await person.send('POST', '/api/sessions/', { json })).must(201);
}

/** Each way to hand in a sheet for the loaded bots. It resolves once the job has succeeded. */
const UPLOADS: Record<string, (csv: string) => Promise<unknown>> = {
  'command line': (csv) => command(['onboard', write('later.csv', csv), '--bots', path('bots')]),
  async webhook(csv) {
    const { json, text } = await hook.post('/v1/cohorts', csv, { 'content-type': 'text/csv' });
    expect(json.id, text).toBeDefined();
    expect(await rig.jobs.wait(json.id)).toMatchObject({ status: 'succeeded' });
  },
  'MCP server': (csv) => agent.ok('onboard_cohorts', { csv }),
  console: async (csv) => confirm(await manager.upload(csv)),
};

async function confirm(review: Awaited<ReturnType<Visitor['upload']>>) {
  const to = await manager.confirm(review);
  expect(to, review.text).toMatch(/^\/jobs\//);
  expect(await rig.jobs.wait(decodeURIComponent(to.slice('/jobs/'.length)))).toMatchObject({ status: 'succeeded' });
}

beforeAll(async () => {
  rig = await startRig({ env: { BOTWRIGHT_API_TOKEN: TOKEN } });
  await rig.reset();
  mkdirSync(path('bots'));
  write('bots/kano.json', specOf('kano'));
  write('bots/yobe.json', specOf('yobe', { interviews: [WEEK] }));
  write('template.json', specOf('template'));
  const referrals = 'A,referrals,,Referrals,Whom did you refer?';
  write(
    'programme.csv',
    `${HEADER},bot_name,hq_domain,completion_url\nbauchi,${referrals},Bauchi,bauchi,${urlOf('bauchi')}`,
  );
  const jobs = await Promise.all([
    command([
      'onboard',
      write('first.csv', `${HEADER},background\nkano,${referrals},See the guide.`),
      '--bots',
      path('bots'),
    ]),
    command(['onboard', path('programme.csv'), '--template', path('template.json')]),
  ]);
  for (const { bots } of jobs) await addOwedInterview(bots[0].chatbot_id, `of-${bots[0].key}`);
  [serve, agent] = await Promise.all([
    spawnService(['serve', '--port', '0', '--no-worker', ...LOADED], rig.env),
    connect(rig.env, ['--wait', '250', ...LOADED]),
  ]);
  hook = caller(serve.said.url);
  manager = visitor(serve.said.url);
  expect((await manager.signIn({ token: TOKEN })).status).toBe(303);
}, 300_000);

afterAll(async () => {
  await Promise.all([agent?.close(), serve?.stop()]);
  await rig.reset();
  await rig.close();
  rmSync(folder, { recursive: true });
});

describe.each([
  ['filled from a sheet', 'kano', [path('bots/kano.json')]],
  ['made from a template', 'bauchi', [...TEMPLATE, '--bot', 'bauchi']],
])('a bot that was %s', (_, key, named) => {
  test('has the same results in every front end, and with only an API key', async () => {
    const keyOnly = { ...rig.env, OCS_USERNAME: '', OCS_PASSWORD: '' };
    const { bots } = await command(['results', ...named], keyOnly);
    expect(bots).toMatchObject([
      { key, interviews: [{ participant_id: `of-${key}`, interview_id: 'referrals', owed: 'completion' }] },
    ]);
    expect((await hook.get(`/v1/bots/${key}/results`)).json).toEqual(bots[0]);
    expect(await agent.ok('get_results', { bot: key })).toEqual(bots[0]);
    await manager.settled(`/results/${key}`);
    expect((await manager.get(`/results/${key}/interviews.csv`)).bytes.toString()).toBe(resultsCsv(bots));
  });

  test('is planned and verified', async () => {
    expect((await command(['plan', ...named])).bots).toMatchObject([{ key, changes: [] }]);
    expect((await agent.ok('plan_bot', { bot: key })).changes).toEqual([]);
    expect(await agent.ok('verify_bot', { bot: key })).toMatchObject({ ok: true });
  });

  test('is watched, and its owed report goes to its own domain', async () => {
    await command(['watch', ...named, '--grace', '0']);
    const lastRun = async () => (await hook.get(`/v1/bots/${key}/watch`)).json.last_run;
    await expect.poll(lastRun, { timeout: 120_000, interval: 300 }).not.toBeNull();
    expect(await lastRun()).toMatchObject({ findings: [], reports: { completions: 1 } });
    expect(rig.hq.state.domain(key).reports).toMatchObject([{ body: { participant_id: `of-${key}` } }]);
    expect((await hook.send('DELETE', `/v1/bots/${key}/watch`)).json).toEqual({ key, stopped: true });
  });
});

test('the library, and a spec in a request, need no interviews either', async () => {
  const [file] = await readSpecs([path('bots/kano.json')], { filledBySheet: true });
  const { json } = await hook.post('/v1/bots/kano/results', specOf('kano'));
  expect(await rig.reader.results(file?.spec as Spec)).toEqual(json);
  const job = await rig.jobs.wait((await hook.post('/v1/bots', specOf('kano'))).json.id);
  expect(job).toMatchObject({ status: 'succeeded', bots: [{ changes: [] }] });
  for (const refused of [specOf('nobody'), { ...specOf('kano'), options: { prune: true } }])
    expect((await hook.post('/v1/bots', refused)).json).toMatchObject({
      status: 422,
      errors: [{ pointer: '/interviews' }],
    });
});

test.each(Object.keys(UPLOADS))('in the %s, an interview that the bot has needs only its id', async (name) => {
  const [before, days] = [await served('kano'), 2 + Object.keys(UPLOADS).indexOf(name)];
  await UPLOADS[name]?.(`${HEADER}\nkano,A,referrals,${days},,`);
  expect(await daysIn('kano')).toEqual({ A: [days] });
  expect(await served('kano')).toEqual(before);
});

test('validate and the blank sheet know that interview, and a misspelt id is still refused', async () => {
  await command(['validate', '--sheet', path('later.csv'), '--bots', path('bots')]);
  const parts = unzipSync((await manager.get('/onboard/cohorts.xlsx')).bytes);
  expect(strFromU8(parts['xl/worksheets/sheet3.xml'] as Uint8Array)).toContain('referrals');
  expect(await agent.refused('onboard_cohorts', { csv: `${HEADER}\nkano,A,referals,,,` })).toContain('is not defined');
});

test('new questions for an interview leave its title and background', async () => {
  await UPLOADS.webhook?.(`${HEADER}\nkano,A,referrals,,,Did they go?`);
  expect((await served('kano'))?.interviews).toEqual([
    { id: 'referrals', title: 'Referrals', questions: ['Did they go?'], background: 'See the guide.' },
  ]);
});

describe('a sheet puts back nothing that it does not name', () => {
  const reworded = (text: string) => specOf('yobe', { interviews: [{ ...WEEK, questions: [text] }] });
  const wording = async () => (await served('yobe'))?.interviews[0]?.questions;
  const apply = async (spec: object) => expect(await rig.apply(spec)).toMatchObject({ status: 'succeeded' });

  test('a server reads its specs afresh, also between an upload and its review', async () => {
    const { fields } = await manager.get('/onboard');
    const { to } = await manager.post('/onboard', {
      ...fields,
      sheet: new File([`${HEADER}\nyobe,B,week,,,`], 'b.csv'),
    });
    write('bots/yobe.json', reworded('Edited?'));
    await confirm(await manager.settled(to));
    expect(await wording()).toEqual(['Edited?']);
  });

  test.each(['webhook', 'MCP server', 'console'])(
    "the %s keeps wording that is newer than its spec's",
    async (name) => {
      await apply(reworded('Applied elsewhere?'));
      await UPLOADS[name]?.(`${HEADER}\nyobe,${name[0]},week,,,`);
      expect(await wording()).toEqual(['Applied elsewhere?']);
    },
  );

  test('a request that is repeated meets its job, though the bot has changed since', async () => {
    const csv = `${HEADER}\nyobe,R,week,,,`;
    const send = async () =>
      [
        await hook
          .post('/v1/cohorts', csv, { 'idempotency-key': 'again' })
          .then(({ json }) => json.id && rig.jobs.wait(json.id)),
        (await agent.ok('onboard_cohorts', { csv, idempotency_key: 'again' })).job,
      ].map((job) => job?.id);
    const first = await send();
    await apply({ ...reworded('Since?'), description: 'Since.' });
    expect(await send()).toEqual(first);
    await apply(reworded('Applied elsewhere?'));
  });

  test('a schedule that an earlier sheet changed stays, though the spec has another', async () => {
    const cohorts = [{ id: 'B', schedule: [{ next_interview: 'week', frequency_days: 5 }] }];
    write('bots/yobe.json', { ...reworded('Applied elsewhere?'), cohorts });
    await UPLOADS.webhook?.(`${HEADER}\nyobe,D,week,,,`);
    expect(await daysIn('yobe')).toMatchObject({ B: [9999], D: [9999] });
  });

  test("a template's bot keeps its own name and URL", async () => {
    const csv = `${HEADER}\nbauchi,E,referrals,,,`;
    const refused = await runCommand(
      ['onboard', write('later.csv', csv), '--template', path('template.json'), '--json'],
      rig,
    );
    expect(refused.json().errors).toMatchObject([{ column: 'bot_name' }, { column: 'completion_url' }]);
    const before = await served('bauchi');
    await UPLOADS.console?.(csv);
    expect([await served('bauchi'), await daysIn('bauchi')]).toEqual([before, { A: [9999], E: [9999] }]);
    const again = await command(['onboard', path('programme.csv'), '--template', path('template.json'), '--dry-run']);
    expect(again.bots).toMatchObject([{ changes: [] }]);
  });

  test('while a spec has a mistake, a server still shows results, and takes no sheet', async () => {
    const broken = write('bots/broken.json', { key: 'broken' });
    expect((await hook.get('/v1/bots/kano/results')).status).toBe(200);
    const { json } = await hook.post('/v1/cohorts', `${HEADER}\nkano,A,referrals,,,`, { 'content-type': 'text/csv' });
    rmSync(broken);
    expect(json).toMatchObject({ status: 503, detail: expect.stringContaining('broken.json') });
  });
});

test('what must be confirmed is data, in a plan and in a job', async () => {
  const expiring = (after: string) =>
    specOf('sokoto', { interviews: [WEEK], expiry: { url: urlOf('sokoto', 'expiry'), via: 'code', after } });
  await rig.apply(expiring('24h'));
  const { error } = await rig.plan(expiring('1h'));
  expect(error?.confirmations).toEqual([expect.stringMatching(/write again\.$/)]);
  const { json } = await hook.post('/v1/bots', expiring('1h'));
  await rig.jobs.wait(json.id);
  expect((await hook.get(`/v1/jobs/${json.id}`)).json.bots[0].error).toMatchObject({ ...error });
  expect(await agent.refused('apply_bot', { spec: expiring('1h') })).toContain(`${error?.confirmations?.[0]}\n`);
});

test('a bot that a sheet filled is destroyed', async () => {
  await command(['destroy', path('bots/kano.json'), ...TEMPLATE, '--yes']);
  expect([await served('kano'), await served('bauchi')]).toEqual([undefined, undefined]);
});
