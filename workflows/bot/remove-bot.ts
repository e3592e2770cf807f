import type { Job } from '../../src/job.js';
import { JobRun } from '../saga/job-run.js';
import { undosOfDestroy } from '../saga/undos.js';
import { stopWatch } from '../sessions/keep-watch.js';
import { ATTENDED_ATTEMPTS, type JobContext } from '../shared.js';

/** Removes what is ours of one bot. Once the first thing has gone it cannot be cancelled, as half a bot is no use. */
export async function removeBot(input: unknown, context: JobContext = {}): Promise<Job> {
  const run = new JobRun(input);
  try {
    const { spec, options, team, job, watchId } = await run.admit(input, context, true);
    await run.awaitTurn();
    const attempts = context.attended ? ATTENDED_ATTEMPTS : undefined;
    const { ledger, url, changes, notes } = await run.saga.read(
      'Find what Botwright made',
      'surveyRemoval',
      { spec, options, team, job },
      attempts,
    );
    run.saga.stopIfCancelled();
    Object.assign(run.bot, {
      chatbot_id: ledger.bot?.id ?? null,
      public_id: ledger.bot?.uuid ?? null,
      url: url ?? null,
      changes,
      notes,
    });
    if (watchId) await stopWatch(run, watchId);
    if (ledger.bot || changes.length > 0) await run.clean(ledger, undosOfDestroy(ledger), 'step');
  } catch (error) {
    return run.end(run.stoppedBy(error));
  }
  return run.end('succeeded');
}
