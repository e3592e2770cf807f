import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import type { Job } from '../../src/job.js';
import { type Rig, type RigOptions, realOcs, SETTLE_MS, startRig } from './rig.js';
import {
  clear,
  EARLIER_VERSION,
  inject,
  isHq,
  leftoversOf,
  residue,
  type Scenario,
  shapeOf,
  type World,
  type Write,
  worldOf,
} from './scenarios.js';
import { type ScriptedModel, startScriptedModel } from './scripted-model.js';
import { stallReport } from './stall.js';

/** Many times what a trial takes, and well within its time limit. */
const SLOW_MS = realOcs ? 180_000 : 60_000;

/** Faults that a job must survive. */
export const PASSING = {
  '503': { kind: 'status', status: 503 },
  '503 with Retry-After': { kind: 'status', status: 503, retryAfter: 1 },
  '429': { kind: 'status', status: 429 },
  '429 with Retry-After': { kind: 'status', status: 429, retryAfter: 1 },
  'a lost reply': { kind: 'lost-reply' },
  'a 504 and a commit before the retry': { kind: 'late-commit', delayMs: SETTLE_MS / 4 },
  'a 504 and a commit after the retry': { kind: 'late-commit', delayMs: 30_000, orAfterRetry: true },
  'an expired sign-in': { kind: 'expired-sign-in' },
};

/** Faults that never pass. */
export const LASTING = {
  '403': { kind: 'forbidden', times: Number.POSITIVE_INFINITY },
  'a form error': { kind: 'form-error', times: Number.POSITIVE_INFINITY },
};

/** Every pair of a write and a fault. HQ has no sign-in, and a run against a real OCS is about OCS's writes. */
export function pairs(writes: Write[], faults: Record<string, object>) {
  return writes
    .filter((write) => !(realOcs && isHq(write)))
    .flatMap((write) => Object.entries(faults).map(([name, fault]) => ({ write, fault, name })))
    .filter(({ write, name }) => !(isHq(write) && name === 'an expired sign-in'))
    .map((pair) => [`${pair.write.route} #${pair.write.nth}: ${pair.name}`, pair] as const);
}

/** Runs one scenario again and again on one rig, and judges by what the servers hold. */
export function trialsOf(scenario: Scenario, options?: RigOptions) {
  let rig: Rig;
  let whole: ReturnType<typeof shapeOf>;
  let before: World;
  let model: ScriptedModel | undefined;
  let dirty = true;
  let watch: NodeJS.Timeout | undefined;
  const report = async (why: string) => console.error(`${why}\n${await stallReport(rig, scenario.spec.key)}`);
  const trials = {
    get rig() {
      return rig;
    },
    /** Puts the servers where the scenario begins. A trial with several kills takes that many times as long. */
    async prepare(kills = 1) {
      clearTimeout(watch);
      const slowMs = SLOW_MS * kills;
      watch = setTimeout(() => report(`This trial has taken ${slowMs / 1000} s.`), slowMs);
      for (const server of [rig.ocs, rig.hqProxy]) server.faults.clear();
      if (dirty) {
        await clear(rig, scenario.before !== undefined);
        for (const spec of [scenario.earlier, scenario.before].filter(Boolean))
          expect(await rig.apply(spec, { yes: true })).toMatchObject({ status: 'succeeded' });
        before = await worldOf(rig);
      }
      // A trial that proves that nothing changed leaves the servers ready for the next.
      dirty = true;
    },
    start: () =>
      scenario.earlier
        ? rig.startRollback(scenario.spec, { to: EARLIER_VERSION, yes: true })
        : rig.start(scenario.spec, { yes: true, ...scenario.options }),
    run: async () => rig.jobs.wait(await trials.start()),
    /** Cancels the job while `write` is in flight, and runs `then` before the undo begins. */
    async cancelAt(write: Write, then?: () => void) {
      let started: (id: string) => void = () => {};
      const id = new Promise<string>((resolve) => {
        started = resolve;
      });
      const hook = async () => {
        await rig.jobs.cancel(await id);
        await rig.jobs.progress(await id);
        then?.();
      };
      const fault = inject(rig, write, { kind: 'after', hook });
      started(await trials.start());
      const job = await rig.jobs.wait(await id);
      expect(fault.hits).toBe(1);
      return job;
    },
    async expectWhole(job: Job) {
      expect(job.bots[0]?.error).toBeUndefined();
      const world = await worldOf(rig);
      expect(shapeOf(world)).toEqual(whole);
      const [bot] = world.chatbots;
      expect(job).toMatchObject({
        status: 'succeeded',
        bots: [{ chatbot_id: bot?.id, public_id: bot?.uuid, version: bot?.published?.version }],
      });
    },
    async expectUnchanged(job: Job, status: Job['status']) {
      expect(job.bots[0]?.leftovers).toEqual([]);
      expect(await worldOf(rig)).toEqual(before);
      expect(job.status).toBe(status);
      dirty = rig.hq.state.domain('kano').tables.length > 0 && !scenario.before;
    },
    /** The job names exactly what is left, and once the fault is gone, resuming it leaves nothing. */
    async expectResumable(job: Job, status: Job['status']) {
      const left = residue(before, await worldOf(rig));
      expect(left).not.toEqual([]);
      expect(leftoversOf(job)).toEqual(left);
      expect(job.status).toBe('needs_attention');
      for (const server of [rig.ocs, rig.hqProxy]) server.faults.clear();
      await rig.jobs.resume(job.id);
      await trials.expectUnchanged(await rig.jobs.wait(job.id), status);
    },
  };

  beforeAll(async () => {
    // A real OCS asks its model in a rehearsal.
    if (realOcs && scenario.options?.rehearse) model = await startScriptedModel();
    rig = await startRig(options);
    await trials.prepare();
    expect(await trials.run()).toMatchObject({ status: 'succeeded' });
    whole = shapeOf(await worldOf(rig));
  });
  afterEach(async ({ task }) => {
    clearTimeout(watch);
    if (task.result?.state === 'fail') await report('This trial failed.');
  });
  afterAll(async () => {
    clearTimeout(watch);
    await clear(rig, false);
    await rig.close();
    await model?.close();
  });
  return trials;
}
