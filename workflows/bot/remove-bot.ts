import type { UndoName } from '../../activities/index.js';
import type { Job } from '../../src/job.js';
import { JobRun } from '../saga/job-run.js';
import { undosNamed } from '../saga/saga.js';
import { ATTENDED_ATTEMPTS, type JobContext } from '../shared.js';

const OF_OUR_BOT: UndoName[] = ['awaitVersion', 'removeEvents', 'removeChatbots'];
const OF_ADOPTED_BOT: UndoName[] = ['restoreEvents', 'removeRouter', 'restoreChatbot', 'releaseBot'];
const OF_BOTH: UndoName[] = ['removeExpiryPipelines', 'removeCustomActions'];
const LABELS = { restoreEvents: 'Remove our events', restoreChatbot: 'Remove our marker' };

/** Removes what is ours of one bot. Once the first thing has gone it cannot be cancelled, as half a bot is no use. */
export async function removeBot(input: unknown, context: JobContext = {}): Promise<Job> {
  const run = new JobRun(input);
  try {
    const { spec, options, team, job } = await run.admit(input, context, true);
    await run.awaitTurn();
    const attempts = context.attended ? ATTENDED_ATTEMPTS : undefined;
    const { ledger, url, changes, notes } = await run.saga.read(
      'Find what is ours',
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
    const undos = undosNamed([...(ledger.discard ? OF_OUR_BOT : OF_ADOPTED_BOT), ...OF_BOTH], LABELS);
    if (ledger.bot || changes.length > 0) await run.clean(ledger, undos, 'step');
  } catch (error) {
    return run.end(run.stoppedBy(error));
  }
  return run.end('succeeded');
}
