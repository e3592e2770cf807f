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
    const { todo } = survey;
    build = new Build(run, admission, survey);

    if (todo.providers) await build.ensureAuthProviders(todo.providers);
    if (todo.identity) await build.ensureChatbot(todo.identity);
    if (todo.materials) await build.addSourceMaterial();
    if (todo.router) await build.addRouter();
    for (const action of todo.actions) await build.addCustomAction(action);
    if (todo.link) await build.linkAction();
    if (todo.expiryPipeline) await build.addExpiryPipeline();
    if (todo.events) await build.addTimeoutEvent();
    if (todo.publish) await build.publish();
    if (todo.rehearse) await build.rehearse(todo.rehearse);
    if (todo.switchOn) await build.switchEventsOn();
    if (todo.publish) await build.readBack();
    if (todo.channels) await build.addChannels();
    if (todo.schedule) await build.writeSchedule();
    await build.removeDuplicates();
    // From here on nothing can be put back, so a cancel comes too late.
    if (todo.channelToken) await CancellationScope.nonCancellable(async () => build?.replaceChannelToken());

    run.bot.changes = survey.changes;
    await CancellationScope.nonCancellable(async () => build?.removeObsolete());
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
  const survey = await run.saga.read('Survey the team and the bot', 'survey', input, attempts);
  run.bot.notes.push(...warnings, ...survey.notes);
  return survey;
}
