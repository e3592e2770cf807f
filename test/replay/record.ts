// `npm run record-histories`: runs jobs that take every kind of path, and stores their histories under this release.
import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { historyToJSON } from '@temporalio/common/proto-utils';
import { expect, onTestFinished, test } from 'vitest';
import { bots, hold } from '../batch/support.js';
import { startReceiver } from '../support/receiver.js';
import { type Rig, startRig } from '../support/rig.js';
import { inject, SET_UP, UPDATE } from '../support/scenarios.js';
import { LASTING, PASSING } from '../support/trials.js';
import { HISTORIES } from './histories.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const folder = join(HISTORIES, process.env.RELEASE ?? version);
const ends = async (job: Promise<{ status: string }>, status: string) => expect((await job).status).toBe(status);

const PATHS: Record<string, (rig: Rig) => Promise<unknown>> = {
  async success(rig) {
    const receiver = await startReceiver();
    onTestFinished(receiver.close);
    await ends(rig.apply(SET_UP.spec, { callback_url: receiver.url }), 'succeeded');
  },
  async twins(rig) {
    for (const route of ['chatbot.create', 'action.create', 'pipeline.create', 'timeout.create'] as const)
      inject(rig, { route, nth: 1 }, PASSING['a 504 and a commit after the retry']);
    for (const route of ['version.publish', 'hq.row.create'] as const)
      inject(rig, { route, nth: 1 }, PASSING['a lost reply']);
    await ends(rig.apply(SET_UP.spec), 'succeeded');
  },
  async undo(rig) {
    inject(rig, { route: 'hq.row.create', nth: 2 }, LASTING['403']);
    inject(rig, { route: 'action.delete', nth: 2 }, LASTING['403']);
    const id = await rig.start(SET_UP.spec);
    await ends(rig.jobs.wait(id), 'needs_attention');
    rig.ocs.faults.clear();
    await rig.jobs.resume(id);
    await ends(rig.jobs.wait(id), 'failed');
  },
  async cancel(rig) {
    const held = hold(rig, 'version.publish');
    const first = await rig.start(SET_UP.spec);
    await held.reached(1);
    const rival = await rig.start(UPDATE.spec);
    await expect.poll(async () => (await rig.jobs.progress(rival)).steps[0]?.state, { timeout: 60_000 }).toBe('done');
    await rig.jobs.cancel(rival);
    await rig.jobs.cancel(first);
    held.release();
    await Promise.all([first, rival].map((id) => ends(rig.jobs.wait(id), 'cancelled')));
  },
  async queue(rig) {
    await Promise.all(['First', 'Second'].map((name) => ends(rig.apply({ ...SET_UP.spec, name }), 'succeeded')));
  },
  async change(rig) {
    await ends(rig.apply(UPDATE.before), 'succeeded');
    inject(rig, { route: 'hq.row.update', nth: 1 }, { kind: 'form-error' });
    await ends(rig.apply(UPDATE.spec, { yes: true }), 'failed');
    await ends(rig.apply(UPDATE.spec, { yes: true }), 'succeeded');
    await ends(rig.destroy(UPDATE.spec), 'succeeded');
  },
  async batch(rig) {
    inject(rig, { route: 'version.publish', nth: 2 }, { kind: 'form-error' });
    await ends(
      rig.jobs.wait((await rig.jobs.onboard(bots('batch', 3), { concurrency: 2 }, { attended: true })).id),
      'failed',
    );
  },
  async waves(rig) {
    const { id } = await rig.jobs.onboard(bots('wave', 10), { concurrency: 9 }, { attended: true });
    await ends(rig.jobs.wait(id), 'succeeded');
  },
};

/** Further runs of a workflow on one path only repeat these. */
const MAX_OF_A_TYPE = 3;

/** Without the recording machine's name and paths. */
function anonymous(key: string, value: unknown) {
  if (key === 'stackTrace') return undefined;
  return typeof value === 'string' ? value.replace(`${process.pid}@${hostname()}`, 'worker') : value;
}

test.each(Object.entries(PATHS))('%s', async (path, run) => {
  const rig = await startRig({
    env: { BOTWRIGHT_WEBHOOK_SECRET: `whsec_${randomBytes(32).toString('base64')}` },
  });
  onTestFinished(rig.close);
  await run(rig);

  const { workflow } = rig.engine.temporal.client;
  const list = async () => {
    const found = [];
    for await (const each of workflow.list({ query: `TaskQueue = "${rig.env.TEMPORAL_TASK_QUEUE}"` })) found.push(each);
    return found.reverse();
  };
  const running = async () => (await list()).filter(({ status }) => status.name === 'RUNNING');
  await expect.poll(running, { timeout: 60_000 }).toEqual([]);
  mkdirSync(folder, { recursive: true });
  const seen = new Map<string, number>();
  for (const { workflowId, runId, type } of await list()) {
    if (seen.get(type) === MAX_OF_A_TYPE) continue;
    seen.set(type, (seen.get(type) ?? 0) + 1);
    const json = historyToJSON(await workflow.getHandle(workflowId, runId).fetchHistory());
    const { events } = JSON.parse(json, anonymous);
    const text = `{"events":[\n${events.map((event: unknown) => JSON.stringify(event)).join(',\n')}\n]}\n`;
    // A release's histories are never replaced.
    writeFileSync(join(folder, `${path}-${type}-${seen.get(type)}.json`), text, { flag: 'wx' });
  }
});
