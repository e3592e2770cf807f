import { log, ParentClosePolicy, proxyActivities, startChild, workflowInfo } from '@temporalio/workflow';
import type { Activities } from '../../activities/index.js';
import type { Holder } from '../../activities/types.js';
import type { Job } from '../../src/job.js';
import type { JobContext } from '../shared.js';
import { call, DEFAULT_PACE } from './call.js';
import { thisHolder } from './lock.js';

/** Behind every job's steps, so that slow receivers do not hold up bots. */
const PRIORITY = 5;

const { postResult } = proxyActivities<Activities>({
  summary: 'Post the result',
  heartbeatTimeout: '8 seconds',
  startToCloseTimeout: '1 minute',
  scheduleToCloseTimeout: '24 hours',
  retry: { initialInterval: '1 second', backoffCoefficient: 2, maximumInterval: '1 hour' },
});

interface Callback {
  url: string;
  job: Job;
  /** The run whose result this is. */
  run: Holder;
  attended: boolean;
}

/** Posts a job's result until the receiver takes it. It is a workflow of its own, so its failure is not the job's. */
export async function deliverResult({ url, job, run, attended }: Callback): Promise<void> {
  // A receiver that asks for the job at once must find it ended.
  await call('awaitHolder', run, { pace: DEFAULT_PACE, label: 'Let the job end' });
  await postResult({ url, job, attended, messageId: `msg_${run.runId}` });
}

/** Hands the result to a workflow that outlives this one. Call it last, in a scope that cannot be cancelled. */
async function sendResult(url: string, job: Job, { attended = false }: JobContext = {}): Promise<void> {
  const { workflowId, runId } = workflowInfo();
  await startChild(deliverResult, {
    workflowId: `callback:${workflowId.slice(0, 150)}:${runId}`,
    args: [{ url, job, run: thisHolder(), attended }],
    parentClosePolicy: ParentClosePolicy.ABANDON,
    priority: { priorityKey: PRIORITY },
    staticSummary: 'Tell the caller how its job ended',
  }).catch((error: unknown) => log.error('The callback could not be started', { error }));
}

/**
 * The `report` of `JobRun.end`. It reads the input as it came, so that a job which is refused, or cancelled before it
 * is checked, is reported too. The URL is checked before each attempt.
 */
export function callbackOf(input: unknown, context: JobContext): ((job: Job) => Promise<void>) | undefined {
  const url = (input as { options?: { callback_url?: unknown } } | null | undefined)?.options?.callback_url;
  // The context may be the very thing that was refused.
  const attended = context?.attended === true;
  return typeof url === 'string' ? (job) => sendResult(url, job, { attended }) : undefined;
}
