import { CancellationScope, makeContinueAsNewFunc, workflowInfo } from '@temporalio/workflow';
import type { Job } from '../../src/job.js';
import { checkArguments } from '../saga/arguments.js';
import { callbackOf } from '../saga/callback.js';
import { ATTENDED_ATTEMPTS } from '../shared.js';
import { type BatchContext, BatchRun, carriedBy } from './run.js';
import { Window } from './window.js';

/** Sets up many bots, each whole or not at all. `input` is `{specs, options?}`, or names specs that are stored in pages. */
export async function onboardCohorts(input: unknown, context: BatchContext = {}): Promise<Job> {
  const attended = context?.attended === true;
  const carried = carriedBy(context);
  const run = new BatchRun(carried);
  try {
    if (!carried) {
      checkArguments(input, context);
      const { team, domain, uniform } = await run.admit(input, attended);
      const attempts = attended ? ATTENDED_ATTEMPTS : undefined;
      await run.saga.read('Sign in to OCS and HQ', 'checkServers', { team, domain, uniform }, attempts);
    }
  } catch (error) {
    run.stoppedBy(error);
  }

  // A cancel is passed on to the running bots, and their undos are waited for.
  const window = new Window(run, attended);
  if (await CancellationScope.nonCancellable(() => window.slide())) {
    const { index, options } = run.state.admission ?? {};
    run.announce();
    // With the memo as it is now, the next run can be read before a worker has taken it.
    const carryOn = makeContinueAsNewFunc<typeof onboardCohorts>({ memo: workflowInfo().memo });
    await carryOn({ index, options }, { attended, carried: run.state });
  }
  return run.end(callbackOf(input, { attended }));
}
