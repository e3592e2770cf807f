// A job's first activity says whether its bot is watched. Histories from before there were watches never say so.
import { CancellationScope } from '@temporalio/workflow';
import type { Admission } from '../../activities/types.js';
import { detailsOf } from '../saga/call.js';
import type { JobRun } from '../saga/job-run.js';
import type { JobContext } from '../shared.js';

/** The bot is whole by now, so a failure here is only noted. */
export async function refreshWatch(
  run: JobRun,
  { watchId: id, spec, options }: Admission,
  { attended = false }: JobContext,
): Promise<void> {
  if (!id || !options.publish) return;
  await CancellationScope.nonCancellable(() =>
    run.saga.write('Give the watch this spec', 'refreshWatch', { id, spec, attended }),
  ).catch((error: unknown) => {
    run.bot.notes.push(
      `Its watch still has the earlier spec: run "botwright watch" again. ${detailsOf(error).problem.detail}`,
    );
  });
}

export async function stopWatch(run: JobRun, id: string): Promise<void> {
  await CancellationScope.nonCancellable(() => run.saga.write('Stop watching the bot', 'stopWatch', id));
  run.bot.notes.push('Its watch was removed.');
}
