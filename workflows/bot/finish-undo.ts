import type { Ledger } from '../../activities/types.js';
import type { Job } from '../../src/job.js';
import { JobRun } from '../saga/job-run.js';
import { UNDOS } from '../saga/undos.js';
import type { Undo, Unfinished } from '../shared.js';

/** Carries on the clean-up of a job that ended `needs_attention`, under that job's id. */
export async function finishUndo(unfinished: Unfinished): Promise<Job> {
  const { undos, outcome, since } = unfinished;
  const ledger = { ...unfinished.ledger, blanksAbove: undefined, providerNames: undefined };
  const run = new JobRun(unfinished.bot);
  try {
    await run.readmit(unfinished);
    await run.awaitTurn();
    if (await run.saga.read('Look for a later job on this bot', 'isSuperseded', { ledger, since })) {
      run.bot.notes.push('A later job has set this bot up since. What that job uses has been left as it is.');
      await run.clean(...(await whatIsStillLeft(run, ledger, undos)));
    } else {
      await run.clean(ledger, undos);
    }
  } catch (error) {
    run.stoppedBy(error);
  }
  return run.end(outcome);
}

/** Putting anything back would now undo the later job. Only what this one made, and no live bot has, can still go. */
async function whatIsStillLeft(run: JobRun, ledger: Ledger, undos: Undo[]): Promise<[Ledger, Undo[]]> {
  const keep = await run.saga.read('Find what the bot uses now', 'findInUse', ledger);
  const chatbots = ledger.chatbots.filter(({ id }) => id !== keep.chatbot);
  const onlyOf = [ledger.bot ?? [], ledger.chatbots].flat().map(({ id }) => id);
  const left = { ...ledger, keep, chatbots, onlyOf };
  return [left, undos.filter(({ name }) => UNDOS[name].afterLaterJob(left))];
}
