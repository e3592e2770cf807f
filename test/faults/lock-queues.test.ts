import { randomUUID } from 'node:crypto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { lockIdOf } from '../../activities/job/admission.js';
import { openEngine } from '../../src/engine/engine.js';
import { createLog } from '../../src/log.js';
import { loadSettings } from '../../src/settings/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { plain } from '../contract/team.js';
import { BUNDLE, startRig } from '../support/rig.js';
import { scratchFolder } from '../support/temporal.js';

/** Another account's job holds the bot's lock, on a task queue whose worker has gone. */
async function abandonedJob() {
  const rig = await startRig();
  onTestFinished(rig.close);
  const settings = loadSettings({ ...rig.env, TEMPORAL_TASK_QUEUE: `other-${randomUUID()}` }, scratchFolder());
  const startOther = async () => {
    const engine = await openEngine(settings, createLog(settings, 'error'));
    onTestFinished(() => engine.close());
    await engine.startWorker({ bundle: BUNDLE });
    return engine;
  };
  const other = await startOther();
  const outage = rig.ocs.faults.inject({ route: 'chatbot.create', kind: 'status', status: 503, times: 'always' });
  const { id } = await other.jobs.setUp(checkSpec(plain({ name: 'Abandoned' })).spec, {}, { attended: true });
  await outage.hit;
  await other.close();
  rig.ocs.faults.clear();
  const { workflow } = rig.engine.temporal.client;
  const lock = workflow.getHandle(lockIdOf(rig.env.OCS_BASE_URL, rig.env.OCS_TEAM_SLUG, 'plain'));
  const queued = async (name) => {
    const job = await rig.start(plain({ name }));
    await vi.waitFor(async () => expect((await rig.jobs.progress(job)).steps[0]?.state).toBe('done'), 30_000);
    expect((await rig.jobs.get(job)).status).toBe('queued');
    return job;
  };
  return { rig, startOther, id, lock, queued, terminate: () => workflow.getHandle(id).terminate() };
}

test('a job that was terminated on a queue with no worker does not block another account', async () => {
  const { rig, terminate } = await abandonedJob();
  await terminate();
  expect(await rig.apply(plain())).toMatchObject({ status: 'succeeded' });
});

test('jobs that were already waiting for it then go in their order', async () => {
  const { rig, queued, terminate } = await abandonedJob();
  const ids = [await queued('Second'), await queued('Third')];
  await terminate();
  const jobs = await Promise.all(ids.map((id) => rig.jobs.wait(id)));
  expect(jobs.map(({ bots }) => bots[0]?.version)).toEqual([2, 3]);
  expect((await rig.holdings()).chatbots).toMatchObject([{ name: 'Third' }]);
});

test('a job that has only lost its worker keeps the lock', async () => {
  const { rig, startOther, id, lock, queued } = await abandonedJob();
  const { runId } = await lock.describe();
  const second = await queued('Second');
  expect(await lock.describe()).toMatchObject({ runId, status: { name: 'RUNNING' } });
  const jobs = [await (await startOther()).jobs.wait(id), await rig.jobs.wait(second)];
  expect(jobs.map(({ bots }) => bots[0]?.version)).toEqual([2, 3]);
});
