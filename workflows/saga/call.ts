import { ActivityCancellationType, ApplicationFailure, isCancellation, scheduleActivity } from '@temporalio/workflow';
import type { ActivityName, InputOf, OutputOf } from '../../activities/index.js';
import type { Attempted, FailureDetails, Pace } from '../../activities/types.js';
import { problem } from '../../src/problem.js';

/** Until a worker has said what its settings are. */
export const DEFAULT_PACE: Pace = { settleMs: 5000, patienceMs: 6 * 3_600_000, retryMs: 1000 };

export interface Call {
  pace: Pace;
  id?: string;
  label?: string;
  maximumAttempts?: number;
}

export function call<N extends ActivityName>(
  name: N,
  input: InputOf<N>,
  { pace, id, label, maximumAttempts }: Call,
): Promise<Attempted<OutputOf<N>>> {
  return scheduleActivity(name, [input], {
    activityId: id,
    summary: label,
    // Each request has its own deadline, and the heartbeat is what notices a dead worker.
    heartbeatTimeout: '8 seconds',
    scheduleToCloseTimeout: pace.patienceMs,
    // An undo must not start while the write that it undoes is still in flight.
    cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
    // An eager activity would skip the task queue's rate limit and priorities.
    allowEagerDispatch: false,
    retry: { initialInterval: pace.retryMs, maximumInterval: pace.retryMs * 30, maximumAttempts },
  });
}

/** Why an activity failed, or a job was stopped. */
export function detailsOf(error: unknown): FailureDetails {
  if (isCancellation(error)) return { problem: problem('cancelled', 'The job was cancelled.'), unsure: true };
  let last = error;
  for (let cause = error; cause instanceof Error; cause = cause.cause) {
    const [details] = cause instanceof ApplicationFailure ? (cause.details ?? []) : [];
    if (details && typeof details === 'object' && 'problem' in details) return details as FailureDetails;
    last = cause;
  }
  return { problem: problem('unavailable', `A step did not finish: ${(last as Error).message}`), unsure: true };
}
