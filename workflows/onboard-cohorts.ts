import { CancellationScope, continueAsNew } from '@temporalio/workflow';
import type { Job } from '../src/job.js';
import { callbackOf } from './callback.js';
import { type BatchContext, BatchRun } from './onboard-run.js';
import { Window } from './onboard-window.js';
import { ATTENDED_ATTEMPTS } from './shared.js';

/** Sets up many bots, each whole or not at all. `input` is `{specs, options?}`, or names specs that are stored in pages. */
export async function onboardCohorts(input: unknown, { attended = false, carried }: BatchContext = {}): Promise<Job> {
  const run = new BatchRun(carried);
  try {
    if (!carried) {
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
    await continueAsNew<typeof onboardCohorts>({ index, options }, { attended, carried: run.state });
  }
  return run.end(callbackOf(input, { attended }));
}
