import { isDeepStrictEqual } from 'node:util';
import type { Client, WorkflowExecutionDescription } from '@temporalio/client';
import type { BotResult, Job } from '../../src/job.js';
import { describeRun, runsBefore } from './schedule.js';

export interface ThisRun {
  /** The id of its workflow. */
  id: string;
  /** The key of the memo that holds a run's job. */
  memo: string;
}

/** The latest runs stay whatever they found, so that a link to one still opens for a while. */
const KEPT = 3;

/**
 * Temporal would keep every run of a watch, with its spec, for a month. So each run deletes an earlier one, if that
 * sent nothing and found just what the next one did. Gives false if Temporal would not delete it.
 */
export async function forgetQuietRun(client: Client, { id, memo }: ThisRun): Promise<boolean> {
  try {
    const ids = await runsBefore(client, id);
    const place = ids.length - KEPT;
    if (place < 0) return true;
    const [run, next] = await Promise.all(ids.slice(place, place + 2).map((each) => describeRun(client, each)));
    const botOf = (each: WorkflowExecutionDescription): BotResult | undefined =>
      (each.memo?.[memo] as Job | undefined)?.bots[0];
    if (run?.closeTime && next && isQuiet(botOf(run), botOf(next))) await forget(client, run);
    return true;
  } catch {
    return false;
  }
}

function isQuiet(run: BotResult | undefined, next: BotResult | undefined): boolean {
  const { completions = 0, expiries = 0, reminders = 0 } = run?.reports ?? {};
  if (!run?.findings || completions + expiries + reminders > 0) return false;
  return isDeepStrictEqual([run.findings, run.reports], [next?.findings, next?.reports]);
}

async function forget(client: Client, run: WorkflowExecutionDescription): Promise<void> {
  const events = (await client.workflow.getHandle(run.workflowId, run.runId).fetchHistory()).events ?? [];
  // The runs of earlier releases are left as they are.
  if (!events.some((each) => each.activityTaskScheduledEventAttributes?.activityType?.name === 'forgetQuietRun'))
    return;
  const children = await Promise.all(
    events
      .flatMap((each) => each.childWorkflowExecutionStartedEventAttributes?.workflowExecution ?? [])
      .map(({ workflowId, runId }) => describeRun(client, workflowId ?? '', runId ?? undefined)),
  );
  // Deleting a callback that is still being delivered would end it.
  for (const each of [...children, run]) {
    if (!each?.closeTime) continue;
    const workflowExecution = { workflowId: each.workflowId, runId: each.runId };
    await client.workflowService.deleteWorkflowExecution({ namespace: client.options.namespace, workflowExecution });
  }
}
