import { randomBytes, randomUUID } from 'node:crypto';
import { ApplicationFailure } from '@temporalio/common';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { BatchOptions } from '../../src/engine/jobs.js';
import type { Spec } from '../../src/spec/types.js';
import { startReceiver } from '../support/receiver.js';
import { type Rig, startRig } from '../support/rig.js';
import { bots, cancelReaches, chatbotsOf, eventsOf, expectHeld, hold, keysWith, SOON, statuses } from './support.js';

let rig: Rig;
beforeAll(async () => {
  rig = await startRig({ env: { BOTWRIGHT_WEBHOOK_SECRET: `whsec_${randomBytes(32).toString('base64')}` } });
});
afterEach(() => {
  for (const { faults } of [rig.ocs, rig.hqProxy]) faults.clear();
});
afterAll(() => rig.close());

const start = async (specs: Spec[], options: Partial<BatchOptions> = {}) =>
  (await rig.jobs.onboard(specs, options, { attended: true })).id;
const onboard = async (specs: Spec[], options?: Partial<BatchOptions>) => rig.jobs.wait(await start(specs, options));
const handle = (id: string) => rig.engine.temporal.client.workflow.getHandle(id);
const keys = (specs: Spec[]) => specs.map(({ key }) => key);

test("one bot's failure undoes it alone, and a second run does only what is missing", async () => {
  const specs = bots('again', 3);
  const receiver = await startReceiver();
  rig.ocs.faults.inject({ kind: 'form-error', route: 'version.publish', nth: 2 });
  const first = await onboard(specs, { callback_url: `${receiver.url}/done` });
  expect(first).toMatchObject({ status: 'failed', counts: { succeeded: 2, failed: 1 } });
  expect(first.bots.map(({ key }) => key)).toEqual(keys(specs));
  expectHeld(rig, 'again', keysWith(first, 'succeeded'));
  expect((await handle(first.id).describe()).status.name).toBe('FAILED');
  expect(await rig.jobs.get(`${first.id}.again-1`)).toMatchObject({ bots: [first.bots[0]] });
  await expect.poll(() => receiver.received.map(({ body }) => body), SOON).toEqual([first]);
  await receiver.close();

  const second = await onboard(specs);
  expect(second.status).toBe('succeeded');
  expect(second.bots.filter(({ changes }) => changes.length > 0).map(({ key }) => key)).toEqual(
    keysWith(first, 'failed'),
  );
  expectHeld(rig, 'again', keys(specs));
  const listed = async () => (await rig.jobs.list()).map(({ id, status, bots }) => [id, status, bots.length]);
  await expect.poll(listed, SOON).toEqual([
    [second.id, 'succeeded', 3],
    [first.id, 'failed', 3],
  ]);
});

test('a cancel undoes the running bots and begins no more', async () => {
  const specs = bots('cancel', 5);
  const held = hold(rig, 'version.publish', 2);
  const id = await start(specs, { concurrency: 2 });
  await held.reached(2);
  expect(await rig.jobs.onboard(specs, { concurrency: 2 })).toMatchObject({ id, joined: true });
  const running = await rig.jobs.get(id);
  expect(running).toMatchObject({ status: 'running', counts: { succeeded: 1, running: 2, queued: 2 } });
  expect((await rig.jobs.progress(id)).job.counts).toEqual(running.counts);

  await rig.jobs.cancel(id);
  await cancelReaches(rig, id, keysWith(running, 'running'));
  held.release();
  const job = await rig.jobs.wait(id);
  expect(job).toMatchObject({ status: 'cancelled', counts: { succeeded: 1, cancelled: 4 } });
  expectHeld(rig, 'cancel', keysWith(running, 'succeeded'));
  expect((await handle(id).describe()).status.name).toBe('CANCELLED');
});

test('a wide window opens in waves, and fills although no bot has ended', async () => {
  const specs = bots('wave', 19);
  const held = hold(rig, 'chatbot.create');
  const id = await start(specs, { concurrency: 18 });
  await expect.poll(async () => (await rig.jobs.get(id)).counts, SOON).toMatchObject({ running: 18, queued: 1 });
  const begunByTask = new Map<string, number>();
  for (const { startChildWorkflowExecutionInitiatedEventAttributes: child } of await eventsOf(rig, id)) {
    const task = String(child?.workflowTaskCompletedEventId);
    if (child) begunByTask.set(task, (begunByTask.get(task) ?? 0) + 1);
  }
  expect([...begunByTask.values()]).toEqual([8, 8, 2]);
  held.release();
  expect((await rig.jobs.wait(id)).status).toBe('succeeded');
  expectHeld(rig, 'wave', keys(specs));
});

test('a look at the bots that fails is taken again', async () => {
  let looks = 0;
  const blind = await startRig({
    aroundActivity({ activityType }, run) {
      if (activityType === 'lookAtBots' && ++looks === 1) throw ApplicationFailure.nonRetryable('No answer.');
      return run();
    },
  });
  onTestFinished(blind.close);
  const held = hold(blind, 'version.publish');
  const { id } = await blind.jobs.onboard(bots('blind', 2), {}, { attended: true });
  await expect.poll(() => looks, SOON).toBeGreaterThan(1);
  held.release();
  expect((await blind.jobs.wait(id)).status).toBe('succeeded');
  expectHeld(blind, 'blind', ['blind-1', 'blind-2']);
});

test('the bots of a terminated batch finish by themselves', async () => {
  const held = hold(rig, 'version.publish');
  const id = await start(bots('ended', 3), { concurrency: 2 });
  await held.reached(2);
  await handle(id).terminate();
  held.release();
  await expect
    .poll(async () => statuses(await rig.jobs.get(id)), SOON)
    .toEqual(['succeeded', 'succeeded', 'cancelled']);
  expect(await rig.jobs.get(id)).toMatchObject({
    status: 'cancelled',
    error: { detail: expect.stringMatching(/terminated/) },
  });
  expectHeld(rig, 'ended', ['ended-1', 'ended-2']);
});

test('overlapping batches make each bot once', async () => {
  const specs = bots('both', 3);
  const jobs = await Promise.all([onboard(specs), onboard(specs.toReversed())]);
  expect(jobs.map(({ status }) => status)).toEqual(['succeeded', 'succeeded']);
  expectHeld(rig, 'both', keys(specs));
});

test('a leftover needs attention, and resuming the batch clears it', async () => {
  rig.ocs.faults.inject({ kind: 'form-error', route: 'version.publish' });
  rig.ocs.faults.inject({ kind: 'forbidden', route: 'chatbot.archive', times: 'always' });
  const { id, status, bots: results } = await onboard(bots('left', 2), { concurrency: 1 });
  expect([status, ...results.map((bot) => bot.status)]).toEqual(['needs_attention', 'needs_attention', 'succeeded']);
  expect(chatbotsOf(rig, 'left')).toHaveLength(2);

  rig.ocs.faults.clear();
  await rig.jobs.resume(id);
  const job = await rig.jobs.wait(id);
  expect([job.status, ...statuses(job)]).toEqual(['failed', 'failed', 'succeeded']);
  expectHeld(rig, 'left', ['left-2']);
  await expect(rig.jobs.resume(id)).rejects.toThrow('no clean-up');
});

test('resuming a cancelled batch clears its leftovers too', async () => {
  rig.ocs.faults.inject({ kind: 'forbidden', route: 'chatbot.archive', times: 'always' });
  const held = hold(rig, 'version.publish');
  const id = await start(bots('halt', 2), { concurrency: 1 });
  await held.reached(1);
  await rig.jobs.cancel(id);
  await cancelReaches(rig, id, ['halt-1']);
  held.release();
  expect(statuses(await rig.jobs.wait(id))).toEqual(['needs_attention', 'cancelled']);

  rig.ocs.faults.clear();
  await rig.jobs.resume(id);
  expect(await rig.jobs.wait(id)).toMatchObject({ status: 'cancelled', counts: { cancelled: 2 } });
  expectHeld(rig, 'halt', []);
});

test('it pauses while OCS is down, says so, and carries on', async () => {
  const specs = bots('pause', 3);
  rig.ocs.faults.inject({ kind: 'after', route: 'chatbot.create', hook: () => rig.ocs.faults.outage('503') });
  const id = await start(specs, { concurrency: 2 });
  await expect.poll(async () => (await rig.jobs.progress(id)).paused, SOON).toMatch(/503/);
  expect((await rig.jobs.get(id)).counts).toMatchObject({ running: 2, queued: 1, failed: 0 });
  rig.ocs.faults.outage('off');
  expect((await rig.jobs.wait(id)).status).toBe('succeeded');
  expectHeld(rig, 'pause', keys(specs));
});

test('it stops if someone is attending and OCS was never reached', async () => {
  rig.ocs.faults.outage('reset');
  const job = await onboard(bots('down', 3));
  expect(job).toMatchObject({
    status: 'failed',
    error: { type: expect.stringMatching(/unavailable$/) },
    counts: { cancelled: 3 },
  });
});

test('a missing role stops the batch at the first bot', async () => {
  rig.ocs.faults.inject({ kind: 'forbidden', route: 'version.publish', times: 'always' });
  const job = await onboard(bots('role', 4), { concurrency: 1 });
  expect(job.error?.type).toMatch(/permission$/);
  expect(statuses(job)).toEqual(['failed', 'cancelled', 'cancelled', 'cancelled']);
  expectHeld(rig, 'role', []);
});

test('a denial in one HQ domain of several stops nothing, and five in a row do', async () => {
  for (const name of ['shut', 'barred']) rig.hq.state.domain(name).permission = false;
  const job = await onboard([...bots('shut', 1), ...bots('open', 1), ...bots('barred', 7)], { concurrency: 1 });
  expect(statuses(job)).toEqual(['failed', 'succeeded', ...Array(5).fill('failed'), 'cancelled', 'cancelled']);
  expect(job.error?.type).toMatch(/permission$/);
  expectHeld(rig, 'open', ['open-1']);
});

test('an idempotency key gives the same batch, and refuses other specs', async () => {
  const how = { idempotencyKey: randomUUID() };
  const { id } = await rig.jobs.onboard(bots('once', 1, { completion: undefined }), {}, how);
  expect((await rig.jobs.wait(id)).status).toBe('succeeded');
  expect(await rig.jobs.onboard(bots('once', 1, { completion: undefined }), {}, how)).toEqual({ id, joined: true });
  await expect(rig.jobs.onboard(bots('once', 2), {}, how)).rejects.toThrow('another body');
  await expect(rig.jobs.onboard([])).rejects.toMatchObject({ code: 'invalid-input' });
  await expect(rig.jobs.onboard(bots('once', 1), { concurrency: 0 })).rejects.toMatchObject({ code: 'invalid-input' });
});

async function fromTheUi(...args: unknown[]) {
  const { client } = rig.engine.temporal;
  const { taskQueue } = rig.engine.settings.temporal;
  const run = await client.workflow.start('onboardCohorts', { workflowId: randomUUID(), taskQueue, args });
  const failure = await run.result().then(
    () => undefined,
    ({ cause }) => cause.message,
  );
  return { failure, job: await rig.jobs.get(run.workflowId) };
}

test('the Temporal UI can start it with one argument', async () => {
  const { job } = await fromTheUi({ specs: bots('ui', 2, { completion: undefined }), options: { concurrency: 1 } });
  expect(statuses(job)).toEqual(['succeeded', 'succeeded']);
  expectHeld(rig, 'ui', ['ui-1', 'ui-2']);
});

test('bad input from the UI fails readably, with every mistake, before any request', async () => {
  const [good] = bots('bad', 1, { completion: undefined });
  const [elsewhere] = bots('host', 1);
  const cases: [unknown[], RegExp][] = [
    [[], /needs "specs"/],
    [[null], /needs "specs"/],
    [[{ index: 'nothing' }], /does not have this batch's page/],
    [[{ index: '' }], /does not have this batch's page/],
    [[{ specs: [good] }, null], /takes one argument/],
    [[{ specs: [good] }, { carried: 7 }], /takes one argument/],
    [[{ specs: [good], options: { concurency: 2 } }], /Did you mean "concurrency"/],
    [
      [{ specs: [good, { ...good, name: 7 }, 'text'] }],
      /\/specs\/1\/name.*\/specs\/2 .*\/specs\/1\/key .*already used/s,
    ],
    [[{ specs: [good, elsewhere] }], /"host-1": The host hq.example.org is not allowed/],
  ];
  const requests = await rig.requestsOf(async () => {
    for (const [args, expected] of cases) {
      const { failure, job } = await fromTheUi(...args);
      expect(failure).toMatch(expected);
      expect(job.status).toBe('failed');
    }
  });
  expect(requests).toEqual([]);
});
