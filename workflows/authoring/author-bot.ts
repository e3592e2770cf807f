import { CancellationScope, workflowInfo } from '@temporalio/workflow';
import type { Job, JobStatus } from '../../src/job.js';
import { checkArguments } from '../saga/arguments.js';
import { JobRun } from '../saga/job-run.js';
import { Authoring } from './authoring.js';

/** Runs one call of an authoring tool: exactly one new object, or nothing changed. `input` is `{tool, input, team?}`. */
export async function authorBot(input: unknown): Promise<Job> {
  const run = new JobRun(undefined);
  let authoring: Authoring | undefined;
  let outcome: JobStatus = 'succeeded';
  try {
    checkArguments(input, {});
    const { runId } = workflowInfo();
    authoring = new Authoring(run, await run.saga.read('Check the call', 'admitAuthoring', { input, runId }));
    await authoring.carryOut();
  } catch (error) {
    outcome = run.stoppedBy(error);
    await CancellationScope.nonCancellable(async () => authoring?.undo());
  }
  return run.end(outcome);
}
