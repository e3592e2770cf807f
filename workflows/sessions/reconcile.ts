import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';
import { executeChild, isCancellation, sleep, TemporalFailure } from '@temporalio/workflow';
import type { ReconcileAdmission } from '../../activities/sessions/admission.js';
import type { Bounds } from '../../src/interview/bot.js';
import type { Job, Reports, StepProgress } from '../../src/job.js';
import { codeOf, type Problem, problem } from '../../src/problem.js';
import { checkArguments } from '../saga/arguments.js';
import { detailsOf } from '../saga/call.js';
import { callbackOf } from '../saga/callback.js';
import { JobRun } from '../saga/job-run.js';
import { ATTENDED_ATTEMPTS, type JobContext } from '../shared.js';
import { type Pass, reconcilePass } from './pass.js';

/** With these three, a job's own history is bounded, however many Sessions its bot has. */
const MAX_PASSES = 200;
const MAX_WAITS = 200;
const MAX_SKIPPED = 1000;
/** A pass whose worker is gone for good must not keep other jobs from the bot for ever. */
const PASS_TIMEOUT = '1 hour';
const LONGEST_PAUSE_MS = 10 * 60_000;
/** Behind the jobs that set bots up. */
const PRIORITY = 4;

/** Gives HQ the reports that one bot owes it, and sends the reminders that are due. */
export async function reconcileBot(input: unknown, context: JobContext = {}): Promise<Job> {
  const run = new JobRun(input);
  const report = callbackOf(input, context);
  try {
    checkArguments(input, context);
    run.bot.error = await reconcile(run, input, context, { title: 'Reconcile', patient: !context.attended });
  } catch (error) {
    return run.end(run.stoppedBy(error), report);
  }
  return run.end(run.bot.error ? 'failed' : 'succeeded', report);
}

/**
 * Runs passes until nothing is due, and gives the problem that left a report unsent, if there is one. An outage is
 * waited out if `patient`; otherwise it gets a few tries, as someone is waiting or another run will follow.
 */
export async function reconcile(
  run: JobRun,
  input: unknown,
  { attended = false }: JobContext,
  { title, patient, repeats }: { title: string; patient: boolean } & Pick<Bounds, 'repeats'>,
): Promise<Problem | undefined> {
  const attempts = patient ? undefined : ATTENDED_ATTEMPTS;
  const admission = await run.saga.read('Check the spec', 'admitReconcile', { input, attended }, attempts);
  if (repeats) admission.bounds.repeats = repeats;
  const { bot, url, pace, searchAttributes } = admission;
  const reports: Reports = { completions: 0, expiries: 0, reminders: 0, owed: 0, refused: 0, unknown: 0 };
  Object.assign(run.bot, { chatbot_id: bot.id, public_id: bot.uuid, url, reports });
  run.enter(
    { team: bot.team, lockId: '', granted: true, pace, searchAttributes },
    { key: bot.key, title: `${title} ${bot.key}` },
  );

  const turn = { waits: 0 };
  let unread: Problem | undefined;
  const givesUpAt = Date.now() + pace.patienceMs;
  let [skip, round, troubles, refusal] = [[] as string[], 1, {} as Pass['troubles'], undefined as Problem | undefined];
  let [unanswered, claimed] = [undefined as Problem | undefined, 0];
  for (let passes = 1; passes <= MAX_PASSES; passes++) {
    const pass = await runPass(run, admission, skip, turn, reports);
    for (const sent of ['completions', 'expiries', 'reminders'] as const) pass.reports[sent] += reports[sent];
    if (reports.received) pass.reports.received = (pass.reports.received ?? 0) + reports.received;
    for (const name of ['uncertain', 'held'] as const) delete reports[name];
    Object.assign(reports, pass.reports);
    claimed = pass.claimed ?? 0;
    run.saga.stopIfCancelled();
    troubles = { ...troubles, ...pass.troubles };
    refusal ??= troubles.refused;
    unanswered = troubles.uncertain ?? unanswered;
    skip = [...skip, ...pass.unsettled];
    if (pass.more && pass.retryAfterMs === 0 && skip.length <= MAX_SKIPPED) continue;

    unread = pass.unreadForMs === undefined ? undefined : problem('rate-limited', UNREAD);
    // One more try, since a watch always runs at the same point of the allowance's five minutes, which may be late.
    const mayPass =
      troubles.down ??
      troubles.failed ??
      (pass.retryAfterMs > 0 ? troubles.reminder : undefined) ??
      (round === 1 && unread);
    const isWaiting = patient && troubles.down !== undefined && Date.now() < givesUpAt;
    const isTooLong = !patient && Math.max(pass.retryAfterMs, pass.unreadForMs ?? 0) > LONGEST_PAUSE_MS;
    if (!mayPass || isTooLong || passes === MAX_PASSES || (round >= ATTENDED_ATTEMPTS && !isWaiting)) break;
    const pause = Math.max(
      Math.min(pace.retryMs * 2 ** (round - 1), LONGEST_PAUSE_MS),
      pass.retryAfterMs,
      pass.unreadForMs ?? 0,
    );
    await sleep(pause, { summary: 'Wait before trying again' });
    [skip, round, troubles] = [[], round + 1, {}];
  }

  if (troubles.reminder) run.bot.notes.push(`Not every reminder could be sent. ${troubles.reminder.detail}`);
  if (claimed > 0) run.bot.notes.push(`Another run was sending ${claimed} of the reports, so this one left them.`);
  const cause =
    troubles.blocked ?? troubles.down ?? troubles.failed ?? unread ?? [troubles.reminder].find(isOutOfRequests);
  if (cause) return { ...cause, step: SEND };
  const { owed, uncertain = 0 } = reports;
  if (owed > uncertain && skip.length === 0)
    return problem('too-large', 'There are more reports than one job can send. Run it again.');
  if (unanswered || uncertain > 0) {
    const next = uncertain > 0 ? 'a later run tries it again' : 'it is now held for a person';
    const detail = `HQ may already have a report that it did not acknowledge, so ${next}.`;
    return { ...problem('unavailable', unanswered ? `${unanswered.detail}. ${detail}` : detail), step: SEND };
  }
  return refusal && { ...refusal, step: SEND };
}

/** Whether the job stopped short to leave HQ its part of the team's API allowance. */
export function isOutOfRequests(cause: Problem | undefined): boolean {
  return cause !== undefined && codeOf(cause) === 'rate-limited';
}

const UNREAD =
  'The API requests that Botwright may use ran out before every interview was read, so there may be more to send. A later run goes on.';
const SEND = 'Send what is due';

async function runPass(
  { saga }: JobRun,
  { bot, bounds, pace, passId }: ReconcileAdmission,
  skip: string[],
  turn: { waits: number },
  last: Reports,
): Promise<Pass> {
  const step: StepProgress = {
    id: `${saga.steps.length + 1}-reconcilePass`,
    label: SEND,
    kind: 'step',
    state: 'running',
  };
  saga.steps.push(step);
  for (let tries = 1; ; tries++) {
    try {
      const pass = await executeChild(reconcilePass, {
        workflowId: passId,
        args: [{ bot, bounds, skip, pace }],
        workflowExecutionTimeout: PASS_TIMEOUT,
        priority: { priorityKey: PRIORITY },
        staticSummary: 'Read the Sessions, and send what is due',
      });
      step.state = 'done';
      return pass;
    } catch (error) {
      const isBusy = error instanceof WorkflowExecutionAlreadyStartedError;
      if (isBusy && ++turn.waits < MAX_WAITS) {
        await sleep(Math.min(pace.retryMs * tries ** 2, 30_000), {
          summary: 'Wait for another job that is sending reports',
        });
        continue;
      }
      step.state = 'failed';
      const cause = isBusy
        ? problem('conflict', "Another job has been sending this bot's reports for a long time.")
        : detailsOf(error).problem;
      if (isCancellation(error) || !(error instanceof TemporalFailure)) throw error;
      const troubles = { [codeOf(cause) === 'unavailable' ? 'down' : 'blocked']: cause };
      const reports = { ...last, completions: 0, expiries: 0, reminders: 0, received: undefined };
      return { reports, unsettled: [], more: false, troubles, retryAfterMs: 0 };
    }
  }
}
