// The tools for whole jobs, through the official client.

import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { interviews, paramsOf, plain } from '../contract/team.js';
import { botOf, DONE, fieldOn } from '../sessions/field.js';
import { runCommand, serverPids } from '../support/command.js';
import { NOTHING } from '../support/holdings.js';
import { kano } from '../support/specs.js';
import { embeddedTemporalEnv, scratchFolder, sharedTemporalEnv } from '../support/temporal.js';
import { connect, useAgent } from './support.js';

const root = mkdtempSync(join(tmpdir(), 'botwright-test-'));
const bots = join(root, 'bots');
mkdirSync(bots);
for (const name of ['kano.yaml', 'cohorts.csv'])
  cpSync(new URL(`../../examples/${name}`, import.meta.url), join(bots, name));
afterAll(() => rmSync(root, { recursive: true }));
const stage = useAgent(() => ['--bots', bots]);

const down = (route: 'version.publish' | 'chatbot.create') =>
  stage.rig.ocs.faults.inject({ route, kind: 'status', status: 503, times: 'always' });
const writes = () => stage.rig.ocs.requests.filter(({ writes }) => writes).length;

test('an agent plans, applies and verifies a bot, and hears of each step', async () => {
  const { agent } = stage;
  const plan = await agent.ok('plan_bot', { bot: 'kano' });
  expect(plan.changes).toContainEqual(expect.objectContaining({ bot: 'kano', action: 'create', resource: 'chatbot' }));
  expect(await agent.ok('verify_bot', { bot: 'kano' })).toMatchObject({ ok: false });
  expect(writes()).toBe(0);

  stage.rig.ocs.faults.inject({ route: 'chatbot.create', kind: 'lost-reply' });
  const { structuredContent, text, progress } = await agent.call('apply_bot', { bot: 'kano', idempotency_key: 'one' });
  const job = JSON.parse(text);
  expect(job).toEqual(structuredContent);
  expect(job).toMatchObject({ status: 'succeeded', bots: [{ key: 'kano', version: 2 }] });
  expect(job).toMatchObject({ started_by: userInfo().username, source: expect.stringMatching(/^[^/].*\/kano\.yaml$/) });
  expect(job.changes).toHaveLength(plan.bots[0].change_count);
  expect(progress.map(({ message }) => message)).toEqual(expect.arrayContaining(['Create the chatbot', 'Publish']));
  expect(progress.map((each) => each.progress)).toEqual(progress.map((_, index) => index + 1));

  expect((await stage.rig.holdings()).chatbots).toMatchObject([{ id: job.bots[0].chatbot_id }]);
  expect(await agent.ok('verify_bot', { bot: 'kano' })).toMatchObject({ ok: true, version: 2 });
  expect(await agent.ok('apply_bot', { bot: 'kano', idempotency_key: 'one' })).toEqual(job);
  expect(await agent.ok('get_job', { id: job.id })).toEqual(job);
  expect(await agent.ok('cancel_job', { id: job.id })).toEqual(job);
  expect(await agent.refused('get_job', { id: 'none' })).toContain('There is no job "none"');
});

test('a hand edit is replaced only with options.overwrite', async () => {
  const { agent, person, rig } = stage;
  const { pipelineId } = await person.bot((await agent.ok('apply_bot', { spec: plain() })).bots[0].chatbot_id);
  await person.editGraph(pipelineId, (graph) => Object.assign(paramsOf(graph, 'interview-a'), { prompt: 'Mine.' }));
  const before = await rig.holdings();
  expect((await agent.ok('plan_bot', { spec: plain() })).drift[0].diff).toContain('Mine.');
  const text = await agent.refused('apply_bot', { spec: plain(), idempotency_key: 'drift' });
  expect(text).toMatch(/edited by hand.*options\.overwrite.*Nothing was changed.*give a new one/s);
  expect(text).not.toContain('--');
  expect(await rig.holdings()).toEqual(before);
  await agent.ok('apply_bot', { spec: plain(), options: { overwrite: true } });
  expect(paramsOf(await person.readGraph(pipelineId), 'interview-a').prompt).not.toBe('Mine.');
});

test("with no allowed hosts set, only HQ's is, for every tool and in the job itself", async () => {
  const { rig } = stage;
  const agent = await connect({ ...rig.env, BOTWRIGHT_ALLOWED_HOSTS: '' });
  onTestFinished(agent.close);
  const rows = [{ cohort_id: 'c', next_interview: 'te001', frequency_days: 9999 }];
  const calls = { plan_bot: { spec: kano() }, apply_bot: { spec: kano() }, onboard_cohorts: { rows, bots: [kano()] } };
  for (const [name, input] of Object.entries(calls))
    expect(await agent.refused(name, input)).toContain('The host hq.example.org is not allowed');
  await agent.ok('validate_spec', { spec: plain({ completion: { url: `${rig.env.HQ_BASE_URL}/done/` } }) });
  const callback = { spec: plain(), options: { callback_url: rig.env.HQ_BASE_URL } };
  expect(await agent.refused('apply_bot', callback)).toContain('not a known field');

  // As the Temporal UI would start it, past the server's own check.
  const input = {
    tool: 'ocs_add_custom_action',
    input: { name: 'A', server_url: 'http://127.0.0.1:9', api_schema: '{}' },
  };
  const { id } = await rig.jobs.start({ workflow: 'authorBot', input, name: 'direct', summary: '', keys: [] });
  const job = await stage.agent.ok('get_job', { id, wait_seconds: 100 });
  expect(job.bots[0].error.errors[0].detail).toBe('The host 127.0.0.1:9 is not allowed.');
});

test('a long job gives its id, says what it waits for, and is undone by cancel_job', async () => {
  const { agent, rig } = stage;
  down('version.publish');
  const { id, status, next } = await agent.ok('apply_bot', { spec: plain(), wait_seconds: 0 });
  expect([status, next]).toEqual([expect.stringMatching(/queued|running/), expect.stringContaining('get_job')]);
  await expect
    .poll(() => agent.ok('get_job', { id }), { timeout: 60_000 })
    .toMatchObject({ step: 'Publish', next: expect.stringContaining('503') });
  expect(await agent.ok('cancel_job', { id })).toMatchObject({ status: 'cancelled' });
  expect(await rig.holdings()).toEqual(NOTHING);
});

test("an authoring call that runs out of time names its job, and the agent's retry joins it", async () => {
  const { rig, person } = stage;
  const hasty = await connect(rig.env, ['--wait', '0']);
  onTestFinished(hasty.close);
  down('chatbot.create');
  const [, id] = /The job (\S+) has not ended/.exec(await hasty.refused('ocs_create_chatbot', { name: 'Slow' })) ?? [];
  expect(await hasty.refused('ocs_create_chatbot', { name: 'Slow' })).toContain(`The job ${id} has`);
  rig.ocs.faults.clear();
  const { result } = (await hasty.ok('get_job', { id, wait_seconds: 100 })).bots[0];
  expect(await person.rows('chatbots')).toMatchObject([{ id: result.experiment_id }]);
});

test('what an authoring call could not undo is named, and `jobs resume` removes it', async () => {
  const { agent, rig, person } = stage;
  rig.ocs.faults.inject({ route: 'chatbot.create', kind: 'late-commit', delayMs: 60_000, orAfterRetry: true });
  rig.ocs.faults.inject({ route: 'chatbot.archive', kind: 'forbidden' });
  const { text, notes } = await agent.call('ocs_create_chatbot', { name: 'Twin' });
  const [command = ''] = /jobs resume \S+/.exec(notes.join()) ?? [];
  expect(await person.rows('chatbots')).toHaveLength(2);
  expect(await runCommand(command.split(' '), { env: rig.env })).toMatchObject({ status: 0 });
  expect(await person.rows('chatbots')).toMatchObject([{ id: JSON.parse(text).experiment_id }]);
  expect((await runCommand(['jobs'], { env: rig.env })).stdout).toMatch(/create-chatbot-\w+ +succeeded .* Twin/);
});

test.each(['closes', 'kills the server'])('a job on the embedded Temporal ends although the client %s', async (how) => {
  const { rig } = stage;
  const home = scratchFolder();
  const agent = await connect({ ...rig.env, ...embeddedTemporalEnv(home) });
  const fault = down('version.publish');
  await agent.ok('apply_bot', { spec: plain(), wait_seconds: 0 });
  await expect.poll(() => fault.hits, { timeout: 60_000 }).toBeGreaterThan(0);
  if (how !== 'closes') process.kill(agent.pid, 'SIGKILL');
  await agent.close();
  rig.ocs.faults.clear();
  await expect.poll(async () => (await rig.verify(plain())).ok, { timeout: 120_000, interval: 1000 }).toBe(true);
  // Nothing stays behind once it has.
  await expect.poll(() => serverPids(home), { timeout: 60_000, interval: 500 }).toEqual([]);
});

test('a sheet is planned, and then onboarded, and a bot that fails is named', async () => {
  const { agent, rig } = stage;
  const before = writes();
  const { plan } = await agent.ok('onboard_cohorts', { file: 'cohorts.csv', dry_run: true });
  expect([plan.bots, writes()]).toMatchObject([[{ key: 'kano', chatbot_id: null }], before]);
  const { job } = await agent.ok('onboard_cohorts', { file: 'cohorts.csv' });
  expect(job).toMatchObject({ status: 'succeeded', counts: { succeeded: 1 } });
  expect(job.changes).toContainEqual(expect.objectContaining({ resource: 'schedule', name: '09ABT' }));
  expect((await agent.ok('onboard_cohorts', { file: 'cohorts.csv', dry_run: true })).plan.changes).toEqual([]);

  await (await rig.person()).createBot('Taken');
  const csv = 'bot,bot_name,cohort_id,next_interview,frequency_days\nnew,New,c1,a,9999\nold,Taken,c2,a,9999\n';
  const text = await agent.refused('onboard_cohorts', { csv, template: JSON.stringify(plain({ hq_domain: 'other' })) });
  expect(text).toMatch(/1 succeeded, 1 failed.*old: conflict: .*options\.adopt/s);
  const id = /The job (\S+)/.exec(text)?.[1];
  expect((await agent.ok('get_job', { id, status: 'failed' })).bots).toMatchObject([{ key: 'old' }]);
  expect(await agent.refused('onboard_cohorts', { csv: csv.replace('9999', 'x'), template: 'kano' })).toMatch(/row 2/);
});

test('no file is read that is outside --bots, or is no sheet', async () => {
  cpSync(join(bots, 'cohorts.csv'), join(root, 'outside.csv'));
  symlinkSync(join(root, 'outside.csv'), join(bots, 'link.csv'));
  writeFileSync(join(bots, '.env'), 'A=b');
  for (const file of ['../outside.csv', join(root, 'outside.csv'), 'link.csv', '.env', 'missing.csv'])
    expect(await stage.agent.refused('onboard_cohorts', { file, dry_run: true })).toContain('in the folder of --bots');
  expect(await stage.agent.refused('plan_bot', { bot: '../outside' })).toContain('Use one of: kano');
});

test('a long plan comes in pages that ask OCS nothing more', async () => {
  const { agent, rig } = stage;
  const spec = plain({ interviews: interviews(...Array.from({ length: 120 }, (_, index) => `i${index}`)) });
  const pages = [await agent.ok('plan_bot', { spec })];
  const requests = await rig.requestsOf(async () => {
    while (pages.at(-1).next_cursor) pages.push(await agent.ok('plan_bot', { spec, cursor: pages.at(-1).next_cursor }));
  });
  expect([pages.length > 1, requests]).toEqual([true, []]);
  expect(Math.max(...pages.map((page) => JSON.stringify(page).length))).toBeLessThan(32_000);
  expect(pages.flatMap(({ changes }) => changes.map(({ name }: { name: string }) => name))).toEqual(
    (await rig.plan(spec)).changes.map(({ name }) => name),
  );
});

test('get_results says who has finished, and its pages are of one moment', async () => {
  const { rig } = stage;
  // On a task queue of its own, since the other server's worker does not allow HQ's host.
  const agent = await connect({ ...rig.env, ...sharedTemporalEnv(), BOTWRIGHT_ALLOWED_HOSTS: '' });
  onTestFinished(agent.close);
  const channels = [{ platform: 'commcare_connect', bot_name: 'Plain' }];
  const spec = plain({ completion: fieldOn(rig).report('completion'), channels });
  const bot = botOf(rig, (await agent.ok('apply_bot', { spec })).bots[0].chatbot_id, spec);
  await (await bot.worker('amina').start()).write(DONE);
  for (let index = 0; index < 120; index++) await bot.worker(`p${index}`).start();

  const paid = { participant_id: 'amina', outcome: 'completed', reported: true, payment_eligibility: 'eligible' };
  expect((await agent.ok('get_results', { spec, outcome: 'completed' })).interviews).toMatchObject([paid]);
  const first = await agent.ok('get_results', { spec });
  expect(first.counts).toMatchObject([{ total: 121, completed: 1, waiting: 120 }]);
  await bot.worker('latecomer').start();
  const pages = [first];
  while (pages.at(-1).next_cursor)
    pages.push(await agent.ok('get_results', { spec, cursor: pages.at(-1).next_cursor }));
  const ids = pages.flatMap(({ interviews }) => interviews).map(({ participant_id }) => participant_id);
  expect([ids.length, new Set(ids).size, pages.length > 1]).toEqual([121, 121, true]);
  expect(await agent.refused('get_results', { spec, since: 'lately' })).toContain('such as 30d');

  // A call that runs out of time leaves its reading to the next, and one that is cancelled stops it.
  function holdList() {
    const held = { release: () => {}, reached: false };
    const hook = () => new Promise<void>((release) => Object.assign(held, { release, reached: true }));
    rig.ocs.faults.inject({ route: 'api.chatbots', kind: 'before', hook });
    return held;
  }
  const [query, from] = [{ spec, participant: 'amina' }, rig.ocs.requests.length];
  const lookUps = () => rig.ocs.requests.slice(from).filter(({ route }) => route === 'api.inspect').length;
  const slow = holdList();
  const late = await agent.call('get_results', { ...query, wait_seconds: 1 });
  expect([late.text, late.progress[0].message]).toEqual([
    expect.stringContaining('Call again'),
    expect.stringContaining('Reading'),
  ]);
  await expect.poll(() => slow.reached, { timeout: 30_000 }).toBe(true);
  slow.release();
  expect([(await agent.ok('get_results', query)).interviews.length, lookUps()]).toEqual([1, 1]);

  const [unwanted, cancel] = [holdList(), new AbortController()];
  const cancelled = agent.client.callTool({ name: 'get_results', arguments: query }, { signal: cancel.signal });
  await expect.poll(() => unwanted.reached, { timeout: 30_000 }).toBe(true);
  cancel.abort();
  await expect(cancelled).rejects.toThrow();
  await agent.client.listTools();
  unwanted.release();
  await agent.ok('get_results', { spec, participant: 'p1' });
  expect(lookUps()).toBe(2);
});

test('an XLSForm in the folder becomes a spec that is valid, and none is read from outside it', async () => {
  const { agent } = stage;
  for (const folder of [bots, root]) cpSync('examples/visits.xlsx', join(folder, 'visits.xlsx'));
  const { yaml, warnings } = await agent.ok('import_form', { file: 'visits.xlsx' });
  expect(warnings[0]).toMatchObject({ file: 'visits.xlsx', sheet: 'survey', row: 2 });
  expect(await agent.ok('validate_spec', { spec: yaml })).toMatchObject({ interviews: ['visits'] });
  expect(await agent.refused('import_form', { file: '../visits.xlsx' })).toContain('in the folder of --bots');
});
