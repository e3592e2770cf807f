import { randomUUID } from 'node:crypto';
import { ApplicationFailure, type WorkflowFailedError, type WorkflowHandle } from '@temporalio/client';
import { RawValue } from '@temporalio/common';
import { afterAll, afterEach, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import { ensureNamespace } from '../../src/engine/temporal/namespace.js';
import type { Job } from '../../src/job.js';
import { inspectSpec } from '../../src/spec/check.js';
import { NOTHING } from '../support/holdings.js';
import { type Rig, startRig } from '../support/rig.js';
import { kano } from '../support/specs.js';
import { startTlsProxy } from '../support/tls-proxy.js';

const env = { BOTWRIGHT_ALLOWED_HOSTS: 'hq.example.org' };
const PATIENTLY = { timeout: 20_000 };
let rig: Rig;

beforeAll(async () => {
  rig = await startRig({ env });
});
afterEach(() => rig.reset());
afterAll(() => rig?.close());

/** As the UI's form does: an id, a task queue, a type and input. The timeout turns a hang into a failed test. */
function start(args: unknown[], type = 'setUpBot', { engine }: Rig = rig) {
  const { taskQueue } = engine.settings.temporal;
  return engine.temporal.client.workflow.start(type, {
    workflowId: randomUUID(),
    taskQueue,
    args,
    workflowExecutionTimeout: '30 seconds',
  });
}

/** What the UI shows of a workflow, once it has ended. */
async function shown(handle: WorkflowHandle) {
  const cause = await handle.result().then(
    () => undefined,
    (error: WorkflowFailedError) => error.cause,
  );
  const failure = cause instanceof ApplicationFailure ? cause : undefined;
  const { status } = await handle.describe();
  return { status: status.name, type: failure?.type, message: failure?.message, job: failure?.details?.[0] as Job };
}

async function details(handle: WorkflowHandle) {
  return (await handle.query<{ currentDetails: string }>('__temporal_workflow_metadata')).currentDetails;
}

function holdPublish() {
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  onTestFinished(release);
  const fault = rig.ocs.faults.inject({ kind: 'before', route: 'version.publish', hook: () => released });
  return { reached: () => expect.poll(() => fault.hits, PATIENTLY).toBe(1), release };
}

async function found(query: string) {
  const ids: string[] = [];
  const own = `${query} AND TaskQueue = "${rig.engine.settings.temporal.taskQueue}"`;
  for await (const { workflowId } of rig.engine.temporal.client.workflow.list({ query: own })) ids.push(workflowId);
  return ids.sort();
}

const refused = (message: string | RegExp) => ({
  status: 'FAILED',
  type: 'invalid-input',
  message: expect.stringMatching(message),
});

test('a spec gets the same mistakes as from any front end, each listed once', async () => {
  const spec = kano({ key: 'Not a key', descripton: 'A slip.', interviews: [] });
  const { mistakes } = inspectSpec(spec);

  const { job, ...rest } = await shown(await start([spec]));

  expect(job.bots[0]?.error?.errors).toEqual(mistakes);
  expect(rest).toMatchObject({ status: 'FAILED', type: 'invalid-input' });
  expect(rest.message?.split('\n')).toEqual([
    'Check the spec: The spec has 3 mistakes.',
    ...mistakes.map(({ pointer, detail, remedy }) => `${pointer}: ${detail} ${remedy}`),
  ]);
});

test('a host that is not allowed is refused, whatever the second argument claims', async () => {
  const spec = kano({ completion: { url: 'https://elsewhere.example.org/', auth: 'HQ key' } });
  for (const args of [[spec], [spec, { attended: true }]]) {
    expect(await shown(await start(args))).toMatchObject(
      refused(
        /^Check the spec: The input has mistakes\.\n\/completion\/url: The host elsewhere\.example\.org is not allowed\. Use/,
      ),
    );
  }
  expect(await rig.holdings()).toEqual(NOTHING);
});

/** JSON that can be pasted, though no client could make it. */
const pasted = (json: string) =>
  RawValue.fromPayload({ metadata: { encoding: Buffer.from('json/plain') }, data: Buffer.from(json) });

test.each<[string, unknown[], RegExp]>([
  ['nothing', [], /\n./],
  ['null', [null], /\n./],
  ['a string', [JSON.stringify(kano())], /\n./],
  ['a number', [7], /\n./],
  ['an array', [[kano()]], /\n./],
  ['a key that cannot be made text', [kano({ key: { toString: 1 } })], /\n\/key: /],
  ['a field with a huge name', [kano({ ['x'.repeat(700_000)]: 1 })], /^Check the spec: .{1,100}\n.{1,2000}$/],
  ['endless nesting', [pasted(`${'['.repeat(50_000)}${']'.repeat(50_000)}`)], /nested/],
  ['options that are not an object', [kano({ options: 'overwrite' })], /\n\/options: /],
  ['null as a second argument', [kano({ options: { callback_url: 'nowhere' } }), null], /one argument/],
  ['a string as a second argument', [kano(), 'attended'], /one argument/],
  ['options as a second argument', [kano(), { overwrite: true }], /one argument/],
  ['a second argument of the wrong types', [kano(), { attended: 'yes', batchStartedAt: {} }], /one argument/],
])('%s fails readably, and OCS hears nothing', async (_, args, message) => {
  const requests = await rig.requestsOf(async () => {
    const both = await Promise.all(['setUpBot', 'removeBot'].map(async (type) => shown(await start(args, type))));
    expect(both).toMatchObject([refused(message), refused(message)]);
  });
  expect(requests).toEqual([]);
});

test('it waits for a job from another front end on the same bot, and says so', async () => {
  const publish = holdPublish();
  const first = await rig.start(kano());
  await publish.reached();
  const before = rig.ocs.requests.length;

  const second = await start([kano({ name: 'Renamed' })]);
  await expect.poll(() => details(second), PATIENTLY).toContain('queued for its turn');
  await expect.poll(() => found('BotwrightStatus = "queued"'), PATIENTLY).toEqual([second.workflowId]);
  expect(rig.ocs.requests).toHaveLength(before);
  publish.release();

  expect(await shown(second)).toMatchObject({ status: 'COMPLETED' });
  expect(await rig.jobs.get(first)).toMatchObject({ status: 'succeeded' });
  expect((await rig.holdings()).chatbots).toMatchObject([{ name: 'Renamed' }]);
});

test('jobs show as they went, and search attributes find them', async () => {
  const cohorts = ['08TRS', '09TRS'].map((id) => ({
    id,
    schedule: [{ next_interview: 'te001', frequency_days: 9999 }],
  }));
  rig.ocs.faults.inject({ kind: 'form-error', route: 'timeout.create', message: 'No timeouts today.' });
  const failed = await start([kano({ key: 'north', cohorts })]);
  expect(await shown(failed)).toMatchObject({
    status: 'FAILED',
    type: 'refused',
    message: expect.stringMatching(/^Add the timeout event: .*No timeouts today/s),
  });

  const publish = holdPublish();
  const cancelled = await start([kano({ key: 'south', cohorts: cohorts.slice(1) })]);
  await publish.reached();
  await cancelled.cancel();
  publish.release();
  expect(await shown(cancelled)).toMatchObject({ status: 'CANCELLED' });
  expect(await details(cancelled)).not.toContain('Check the Published Version');
  expect(await rig.holdings()).toEqual(NOTHING);

  const removed = await start([kano({ key: 'south' })], 'removeBot');
  expect(await shown(removed)).toMatchObject({ status: 'COMPLETED' });

  const ours = 'BotwrightBot IN ("north", "south")';
  const expected: [string, WorkflowHandle[]][] = [
    [`${ours} AND BotwrightTeam = "${rig.env.OCS_TEAM_SLUG}"`, [failed, cancelled, removed]],
    ['BotwrightTeam = "another"', []],
    ['BotwrightBot = "south"', [cancelled, removed]],
    ['BotwrightCohorts = "08TRS"', [failed]],
    ['BotwrightCohorts = "09TRS"', [failed, cancelled]],
    [`${ours} AND BotwrightStatus = "failed"`, [failed]],
    [`${ours} AND BotwrightStatus = "cancelled"`, [cancelled]],
    [`${ours} AND BotwrightStatus = "succeeded"`, [removed]],
  ];
  for (const [query, jobs] of expected)
    await expect.poll(() => found(query), PATIENTLY).toEqual(jobs.map(({ workflowId }) => workflowId).sort());
});

test('a cluster that lacks the search attributes still runs jobs', async () => {
  const namespace = `bare-${randomUUID()}`;
  await ensureNamespace(rig.engine.temporal.client.connection as Parameters<typeof ensureNamespace>[0], namespace);
  const proxy = await startTlsProxy(inject('temporalAddress'), { deny: /OperatorService/ });
  const bare = await startRig({ env: { ...env, ...proxy.env, TEMPORAL_NAMESPACE: namespace } });
  onTestFinished(() => bare.close().finally(proxy.close));
  expect(bare.engine.temporal.searchAttributes).toBe(false);

  expect(await shown(await start([kano()], 'setUpBot', bare))).toMatchObject({ status: 'COMPLETED' });
  expect((await bare.holdings()).chatbots).toMatchObject([{ name: 'Kano Interviews', published: {} }]);
});
