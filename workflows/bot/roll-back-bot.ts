import { CancellationScope } from '@temporalio/workflow';
import type { Job, JobStatus } from '../../src/job.js';
import { callbackOf } from '../saga/callback.js';
import { JobRun } from '../saga/job-run.js';
import { ATTENDED_ATTEMPTS, type JobContext } from '../shared.js';
import { Build } from './build.js';

/** Publishes an earlier version again, whole or not at all. `input` is the bot's spec, with `options.to`. */
export async function rollBackBot(input: unknown, context: JobContext = {}): Promise<Job> {
  const run = new JobRun(input);
  let build: Build | undefined;
  let outcome: JobStatus = 'succeeded';
  try {
    const admission = await run.admitRollback(input, context);
    await run.awaitTurn();
    const { spec, options, team, job, rollback } = admission;
    const survey = await run.saga.read(
      'Plan the rollback',
      'surveyRollback',
      { spec, options, team, job, rollback },
      context.attended ? ATTENDED_ATTEMPTS : undefined,
    );
    // The steps write what the survey read, and must take nothing from the newer spec.
    const { key, name, router } = spec;
    const bare = { key, name, router, interviews: [], actions: [], events: [], nodes: [], cohorts: [] };
    build = new Build(run, { ...admission, spec: bare }, survey);
    await build.takeSteps();
    // They speak of the bot as it is afterwards.
    run.bot.notes.push(...survey.notes);
  } catch (error) {
    outcome = run.stoppedBy(error);
    await CancellationScope.nonCancellable(async () => build?.undo());
  }
  return run.end(outcome, callbackOf(input, context));
}
