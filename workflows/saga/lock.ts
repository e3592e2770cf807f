import {
  CancellationScope,
  condition,
  defineSignal,
  getExternalWorkflowHandle,
  isCancellation,
  makeContinueAsNewFunc,
  scheduleActivity,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { Holder } from '../../activities/types.js';

const requestLock = defineSignal<[Holder]>('requestLock');
export const releaseLock = defineSignal<[Holder]>('releaseLock');
export const lockGranted = defineSignal('lockGranted');

/**
 * Lets one job at a time write to a bot, in the order in which they asked. It ends when none is waiting. If `founded`,
 * the first of `waiting` started it, and so knows that it has its turn.
 */
export async function botLock(waiting: Holder[] = [], founded = false): Promise<void> {
  let queue = waiting;
  const founder = founded ? waiting[0] : undefined;
  // A lock runs on its first asker's task queue. A replay's `workflowInfo()` would name another.
  let taskQueue = queue[0]?.taskQueue;
  const leave = ({ runId }: Holder): void => {
    queue = queue.filter((each) => each.runId !== runId);
  };
  setHandler(requestLock, (holder) => {
    taskQueue ??= holder.taskQueue;
    if (!queue.some(({ runId }) => runId === holder.runId)) queue.push(holder);
    // It asks again only if it never heard that its start went through.
    else if (holder.runId === founder?.runId) void grant(holder).catch(() => undefined);
  });
  setHandler(releaseLock, leave);
  await condition(() => taskQueue !== undefined);

  for (let holder = queue[0]; holder; holder = queue[0]) {
    // Another account's jobs have a task queue of their own, and only their worker is sure to be running.
    if (holder.taskQueue !== taskQueue || workflowInfo().continueAsNewSuggested) {
      await makeContinueAsNewFunc<typeof botLock>({ taskQueue: holder.taskQueue })(queue);
    }
    const current = holder;
    const released = (): boolean => queue[0] !== current;
    if (holder === founder || (await grant(holder))) {
      await condition(() => released() || queue.length > 1, '1 minute');
      if (!released()) await untilEnded(holder, released);
    }
    leave(holder);
  }
}

export function thisHolder(): Holder {
  const { workflowId, runId, taskQueue } = workflowInfo();
  return { workflowId, runId, taskQueue };
}

/** False if the job has already ended. */
async function grant({ workflowId, runId }: Holder): Promise<boolean> {
  try {
    await getExternalWorkflowHandle(workflowId, runId).signal(lockGranted);
    return true;
  } catch (error) {
    if (isCancellation(error)) throw error;
    return false;
  }
}

/** A terminated job releases nothing, and a lease could lapse under one that is still working, so it is watched. */
async function untilEnded(holder: Holder, released: () => boolean): Promise<void> {
  const scope = new CancellationScope();
  const ended = scope.run(() =>
    scheduleActivity('awaitHolder', [holder], {
      summary: 'Wait for the holder to end',
      startToCloseTimeout: '15 seconds',
      retry: { initialInterval: '1 second', maximumInterval: '5 seconds' },
    }),
  );
  await Promise.race([ended, condition(released)]);
  scope.cancel();
}
