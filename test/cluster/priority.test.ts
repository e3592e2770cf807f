import { expect, onTestFinished, test } from 'vitest';
import { startRig } from '../support/rig.js';
import { kano } from '../support/specs.js';

/** That of a batch's bots. */
const BATCH_PRIORITY = 4;
const WAITING = 20;

test("the server hands a single job out before a batch's bots that were waiting first", async () => {
  const rig = await startRig({ worker: false });
  onTestFinished(rig.close);
  const { client, namespace } = rig.engine.temporal;
  const name = rig.env.TEMPORAL_TASK_QUEUE;
  for (let index = 0; index < WAITING; index++) {
    const priority = { priorityKey: BATCH_PRIORITY };
    await client.workflow.start('setUpBot', { workflowId: `${name}-${index}`, taskQueue: name, priority });
  }
  const id = await rig.start(kano());
  const queue = { namespace, taskQueue: { name } };
  const backlog = async () => {
    const { stats } = await client.workflowService.describeTaskQueue({ ...queue, taskQueueType: 1, reportStats: true });
    return Number(stats?.approximateBacklogCount);
  };
  await expect.poll(backlog, { timeout: 60_000 }).toBe(WAITING + 1);

  const first = await client.withDeadline(Date.now() + 60_000, () =>
    client.workflowService.pollWorkflowTaskQueue(queue),
  );
  expect(first.workflowExecution?.workflowId).toBe(id);
});
