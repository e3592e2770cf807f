import {
  ActivityCancellationType,
  type ActivityOptions,
  ApplicationFailure,
  CancellationScope,
  isCancellation,
  scheduleActivity,
} from '@temporalio/workflow';
import type { ActivityName, InputOf, OutputOf } from '../../activities/index.js';
import type { Attempted, FailureDetails, Pace } from '../../activities/types.js';
import { problem } from '../../src/problem.js';
import { shorten } from './repeats.js';

/** Until a worker has said what its settings are. */
export const DEFAULT_PACE: Pace = { settleMs: 5000, patienceMs: 6 * 3_600_000, retryMs: 1000 };

/** Likewise, and for a job that an earlier release admitted. */
const DEFAULT_ATTEMPT_MS = 15 * 60_000;

export interface Call {
  pace: Pace;
  id?: string;
  label?: string;
  maximumAttempts?: number;
}

export async function call<N extends ActivityName>(
  name: N,
  input: InputOf<N>,
  { pace, id, label, maximumAttempts }: Call,
): Promise<Attempted<OutputOf<N>>> {
  const short = id === undefined ? undefined : shorten(id, input);
  const args = short?.repeats.length ? [short.input, short.repeats] : [input];
  const options = {
    activityId: id,
    summary: label,
    // The heartbeat notices a dead worker, but goes on while an attempt hangs.
    heartbeatTimeout: '8 seconds',
    startToCloseTimeout: pace.attemptMs ?? DEFAULT_ATTEMPT_MS,
    scheduleToCloseTimeout: pace.patienceMs,
    // An undo must not start while the write that it undoes is still in flight.
    cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
    // An eager activity would skip the task queue's rate limit and priorities.
    allowEagerDispatch: false,
    retry: { initialInterval: pace.retryMs, maximumInterval: pace.retryMs * 30, maximumAttempts },
  } satisfies ActivityOptions;
  try {
    return await scheduleActivity(name, args, options);
  } finally {
    // A step that is cancelled at once never reaches the history.
    if (!CancellationScope.current().consideredCancelled) short?.stored();
  }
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
