import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import type { Spec } from '../../src/spec/types.js';
import { bots, chatbotsOf, expectHeld, hold, keysWith } from '../batch/support.js';
import { type Rig, startRig } from '../support/rig.js';
import { kano } from '../support/specs.js';

vi.setConfig({ testTimeout: 600_000 });

let rig: Rig;
beforeAll(async () => {
  rig = await startRig();
});
afterEach(() => rig.ocs.faults.clear());
afterAll(() => rig.close());

const start = async (specs: Spec[], concurrency?: number) =>
  (await rig.jobs.onboard(specs, { concurrency }, { attended: true })).id;
const withAuth = (spec: Spec, auth: string) => ({
  ...spec,
  completion: spec.completion && { ...spec.completion, auth },
});

/** Each run of a batch, the last one first. */
async function runsOf(id: string) {
  const runs = [];
  for (let runId: string | undefined; runs.length === 0 || runId; ) {
    const { client, namespace } = rig.engine.temporal;
    const { historyLength, historySize, raw } = await client.workflow.getHandle(id, runId).describe();
    // A whole page of such a history is more than gRPC takes by default.
    const first = { namespace, execution: raw.workflowExecutionInfo?.execution, maximumPageSize: 1 };
    const { history } = await client.workflowService.getWorkflowExecutionHistory(first);
    const started = history?.events?.[0]?.workflowExecutionStartedEventAttributes;
    runs.push({ events: historyLength, bytes: historySize ?? Number.NaN });
    runId = started?.continuedExecutionRunId || undefined;
  }
  return runs;
}

/** Specs of 400 KB, so that a few of them are more than one message to Temporal can hold. */
function heavy(prefix: string, count: number) {
  const questions = Array.from({ length: 400 }, (_, index) => `${index} ${'How was it? '.repeat(83)}`);
  return bots(prefix, count, { interviews: [...kano().interviews, { id: 'long', questions }] });
}

test('many bots take several runs, and every result comes back in order', async () => {
  // A bot that fails its survey costs the batch as many events as any other, and the test far less.
  const specs = bots('many', 330).map((spec, index) => (index % 55 === 54 ? spec : withAuth(spec, `Key ${index}`)));
  const job = await rig.jobs.wait(await start(specs, 8));
  expect(job.counts).toMatchObject({ succeeded: 6, failed: 324, cancelled: 0 });
  expect(job.bots.map(({ key, error }) => [key, /"(.*)"/.exec(error?.detail ?? '')?.[1] ?? 'HQ key'])).toEqual(
    specs.map(({ key, completion }) => [key, completion?.auth]),
  );
  expectHeld(rig, 'many', keysWith(job, 'succeeded'));
  const runs = await runsOf(job.id);
  expect(runs.length).toBeGreaterThan(1);
  expect(Math.max(...runs.map(({ events }) => events))).toBeLessThan(2500);
});

test('specs past the size of a message go in as pages, and a cancel reaches bots that an earlier run began', async () => {
  const specs = heavy('heavy', 14);
  expect(JSON.stringify(specs).length).toBeGreaterThan(4 * 2 ** 20);
  const held = hold(rig, 'chatbot.create');
  const id = await start(specs, 7);
  await held.reached(7);
  await expect.poll(async () => (await runsOf(id)).length, { timeout: 120_000 }).toBeGreaterThan(1);
  expect((await rig.jobs.get(id)).counts).toMatchObject({ running: 7, queued: 7 });
  await rig.jobs.cancel(id);
  held.release();
  expect(await rig.jobs.wait(id)).toMatchObject({ status: 'cancelled', counts: { cancelled: 14 } });
  expectHeld(rig, 'heavy', []);

  const job = await rig.jobs.wait(await start(specs, 7));
  expect(job).toMatchObject({ status: 'succeeded', counts: { succeeded: 14 } });
  expectHeld(rig, 'heavy', keysWith(job, 'succeeded'));
  expect(job.bots.every(({ changes }) => changes.length > 0)).toBe(true);
  const runs = await runsOf(job.id);
  expect(runs.length).toBeGreaterThan(1);
  // Temporal warns from 10 MB.
  expect(Math.max(...runs.map(({ bytes }) => bytes))).toBeLessThan(7_000_000);
});

test('a mistake that every bot has stops the batch early', async () => {
  const specs = bots('alike', 100).map((spec) => withAuth(spec, 'Mistyped'));
  const { status, counts, error } = await rig.jobs.wait(await start(specs, 4));
  expect([status, error?.detail]).toEqual(['failed', 'The team has no auth provider named "Mistyped".']);
  expect(counts?.cancelled).toBeGreaterThanOrEqual(100 - 20 - 4);
  expect(chatbotsOf(rig, 'alike')).toEqual([]);
});
