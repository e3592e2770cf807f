import { CancellationScope } from '@temporalio/workflow';
import type { Admission, Survey } from '../../activities/types.js';
import { type Job, type JobStatus, NOTHING_UNDONE } from '../../src/job.js';
import { callbackOf } from '../saga/callback.js';
import { JobRun } from '../saga/job-run.js';
import { refreshWatch } from '../sessions/keep-watch.js';
import { ATTENDED_ATTEMPTS, type JobContext } from '../shared.js';
import { Build } from './build.js';

/** How long the listings that a batch shares are trusted. */
const MAX_LISTING_AGE_MS = 5 * 60_000;

/** Sets up or changes one bot: one whole, working bot, or nothing changed. `input` is a spec, with optional `options`. */
export async function setUpBot(input: unknown, context: JobContext = {}): Promise<Job> {
  const run = new JobRun(input);
  let admission: Admission | undefined;
  let build: Build | undefined;
  let outcome: JobStatus = 'succeeded';
  try {
    admission = await run.admit(input, context);
    await run.awaitTurn();
    const survey = await takeSurvey(run, admission, context);
    build = new Build(run, admission, survey);
    await build.takeSteps();
    await refreshWatch(run, admission, context);
  } catch (error) {
    outcome = run.stoppedBy(error);
    if (!admission?.options.keep_on_failure) await CancellationScope.nonCancellable(async () => build?.undo());
    else if (run.saga.owed.size > 0) run.bot.notes.push(NOTHING_UNDONE);
  }
  return run.end(outcome, callbackOf(input, context));
}

async function takeSurvey(
  run: JobRun,
  admission: Admission,
  { attended, batchStartedAt }: JobContext,
): Promise<Survey> {
  const { spec, options, team, job, freeSince, warnings } = admission;
  // Every writer holds the lock, so a listing read since it was last held is right about this bot.
  const since =
    batchStartedAt === undefined || freeSince === undefined ? Date.now() : Math.max(batchStartedAt, freeSince);
  const maxAgeMs = Math.min(Date.now() - since, MAX_LISTING_AGE_MS);
  const input = { spec, options, team, job, maxAgeMs, freeForMs: Date.now() - (freeSince ?? Date.now()) };
  const attempts = attended && batchStartedAt === undefined ? ATTENDED_ATTEMPTS : undefined;
  const survey = await run.saga.read('Read the team and the bot', 'survey', input, attempts);
  run.bot.notes.push(...warnings, ...survey.notes);
  return survey;
}
