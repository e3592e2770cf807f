import { isCancellation, patched, TemporalFailure, workflowInfo } from '@temporalio/workflow';
import type { Finding, Job, Reports } from '../../src/job.js';
import { problem } from '../../src/problem.js';
import { count } from '../../src/spec/text/phrases.js';
import { checkArguments } from '../saga/arguments.js';
import { detailsOf } from '../saga/call.js';
import { callbackOf } from '../saga/callback.js';
import { JobRun } from '../saga/job-run.js';
import { telemetry } from '../saga/telemetry.js';
import { ATTENDED_ATTEMPTS, JOB_MEMO, type JobContext } from '../shared.js';
import { notify } from './notify.js';
import { isOutOfRequests, reconcile } from './reconcile.js';

const MAX_FINDINGS = 50;

/** One run of a bot's Schedule. It reconciles and verifies, changes no bot, and fails if it finds anything. */
export async function watchBot(input: unknown, context: JobContext = {}): Promise<Job> {
  const run = new JobRun(input);
  const report = callbackOf(input, context);
  const found: Finding[] = [];
  // A failure of one half is a finding, and does not stop the other.
  const note = (error: unknown): undefined => {
    if (isCancellation(error) || !(error instanceof TemporalFailure)) throw error;
    const { detail } = detailsOf(error).problem;
    if (!found.some((each) => each.detail === detail)) found.push({ kind: 'error', detail });
  };
  try {
    checkArguments(input, context);
    const cause = await reconcile(run, input, context, { title: 'Watch', patient: false, repeats: 'spaced' }).catch(
      note,
    );
    const isUnfinished = isOutOfRequests(cause);
    if (run.bot.reports) found.push(...findingsOf(run.bot.reports, isUnfinished ? '' : cause?.detail));
    if (isUnfinished) found.push({ kind: 'error', detail: `The run could not finish. ${cause?.detail}` });
    const request = { input, attended: context.attended === true };
    found.push(...((await run.saga.read('Verify the bot', 'checkBot', request, ATTENDED_ATTEMPTS).catch(note)) ?? []));
    found.unshift(...(await notify(run, input, found.slice(0, MAX_FINDINGS))));
    if (patched('forget-quiet-runs')) await forgetQuietRun(run);
  } catch (error) {
    return run.end(run.stoppedBy(error), report);
  }
  run.bot.findings = found.slice(0, MAX_FINDINGS);
  telemetry.watched(found.map(({ kind }) => kind));
  if (found.length === 0) return run.end('succeeded', report);
  const isChanged = found.some(({ kind }) => kind === 'drift' || kind === 'verify');
  run.bot.error = problem(isChanged ? 'drift' : 'conflict', run.bot.findings.map(({ detail }) => detail).join(' '));
  return run.end('failed', report);
}

/** It only saves space, so a failure is no finding. */
async function forgetQuietRun({ saga, bot }: JobRun): Promise<void> {
  const thisRun = { id: workflowInfo().workflowId, memo: JOB_MEMO };
  const isDone = await saga
    .read('Delete an earlier run that found nothing', 'forgetQuietRun', thisRun, 1)
    .catch((error: unknown) => {
      if (isCancellation(error)) throw error;
    });
  if (!isDone) bot.notes.push('Temporal did not delete an earlier run that found nothing, so its database grows.');
}

function findingsOf({ owed, refused, unknown, overdue = 0, held = 0 }: Reports, cause = ''): Finding[] {
  const see = '"botwright results" says why.';
  const all: (Finding | false)[] = [
    owed > 0 && {
      kind: 'owed',
      detail: `${count(owed, 'report has', 'reports have')} not reached HQ. ${cause}`.trim(),
    },
    overdue > 0 && {
      kind: 'owed',
      detail: `${count(overdue, 'report that has not reached HQ is', 'reports that have not reached HQ are')} too old for the watch to send. Use "botwright reconcile" with an earlier --since.`,
    },
    refused > 0 && { kind: 'refused', detail: `HQ has refused ${count(refused, 'report', 'reports')}. ${see}` },
    held > 0 && {
      kind: 'held',
      detail: `${count(held, 'report is', 'reports are')} held: HQ acknowledged none of ten tries, but may have stored them. See "botwright held".`,
    },
    unknown > 0 && {
      kind: 'unknown',
      detail: `${count(unknown, 'interview needs', 'interviews need')} a person's look. ${see}`,
    },
    owed + refused + held === 0 && cause !== '' && { kind: 'error', detail: cause },
  ];
  return all.filter((each) => each !== false);
}
