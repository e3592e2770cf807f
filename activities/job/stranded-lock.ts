import { type Client, type WorkflowHandle, WorkflowNotFoundError } from '@temporalio/client';
import { arrayFromPayloads, defaultPayloadConverter, type Payload } from '@temporalio/common';
import type { Holder } from '../types.js';

/**
 * A lock runs on its holder's task queue, and needs a worker there even to move on. So a job that waits on another
 * queue looks at the lock itself. If the lock is on neither its own queue nor that of the job whose turn it is, this
 * ends it, and gives the jobs that must join a new one, in order.
 *
 * A lock grants turns only to jobs on its own queue. So the one that is ended has no holder, with or without a worker.
 */
export async function endStrandedLock(client: Client, lockId: string, taskQueue: string): Promise<Holder[]> {
  try {
    const found = await client.workflow.getHandle(lockId).describe();
    if (found.closeTime || found.taskQueue === taskQueue) return [];
    // This run alone: if the lock has moved on meanwhile, it is not found.
    const lock = client.workflow.getHandle(lockId, found.runId);
    const [next] = await stillWaiting(client, lock);
    if (!next || next.taskQueue === found.taskQueue) return [];
    await lock.terminate('Its holder has ended, so a waiting job has moved it to another task queue.');
    // Others may have joined since the first reading.
    return await stillWaiting(client, lock);
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return [];
    throw error;
  }
}

/** The lock's queue, from its history, since a query needs a worker. */
async function stillWaiting(client: Client, lock: WorkflowHandle): Promise<Holder[]> {
  const first = <T>(input?: { payloads?: Payload[] | null } | null): T | undefined =>
    arrayFromPayloads(defaultPayloadConverter, input?.payloads)[0] as T | undefined;
  const queue = new Map<string, Holder>();
  for (const event of (await lock.fetchHistory()).events ?? []) {
    for (const holder of first<Holder[]>(event.workflowExecutionStartedEventAttributes?.input) ?? [])
      queue.set(holder.runId, holder);
    const { signalName, input } = event.workflowExecutionSignaledEventAttributes ?? {};
    const holder = first<Holder>(input);
    if (holder && signalName === 'requestLock') queue.set(holder.runId, holder);
    if (holder && signalName === 'releaseLock') queue.delete(holder.runId);
  }
  const holders = [...queue.values()];
  const ends = await Promise.all(holders.map(({ workflowId, runId }) => endOf(client, workflowId, runId)));
  return holders.filter((_, index) => ends[index] === undefined);
}

/** When a workflow ended: 0 if there is none, and undefined while it runs. */
export async function endOf(client: Client, workflowId: string, runId?: string): Promise<number | undefined> {
  try {
    return (await client.workflow.getHandle(workflowId, runId).describe()).closeTime?.getTime();
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return 0;
    throw error;
  }
}
