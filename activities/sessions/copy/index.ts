import type { ReportingBot } from '../../../src/interview/bot.js';
import { currentAsker } from '../../../src/ocs/asker.js';
import { BotwrightError } from '../../../src/problem.js';
import type { StepContext } from '../../context.js';
import { Copy } from './copy.js';
import { CopyFault, Database } from './database.js';
import { type BotName, folderOf, privateFile, removeFolder } from './folder.js';
import { refresh } from './refresh.js';

/** A copy that has just been brought up to date. */
export interface Refreshed {
  database: Database;
  copy: Copy;
  round: number;
}

/** For how long a process that was killed keeps the next one waiting. */
const STALE_MS = 4000;
const POLL_MS = 100;

/**
 * Refreshes the bot's copy, and gives it to `prepare`, whose caller closes the database. A damaged copy is made anew,
 * and one that cannot be kept on disk is made in memory. So `prepare` may run more than once.
 */
export async function withCopy<T>(
  context: StepContext,
  bot: ReportingBot,
  prepare: (refreshed: Refreshed) => Promise<T>,
): Promise<T> {
  const attempt = async (folder?: string): Promise<T> => {
    const database = await Database.open(folder && (await privateFile(folder).catch(ofTheDisk)));
    try {
      const copy = new Copy(database, bot.uuid);
      const release = folder ? await awaitTurn(context, bot, folder, copy) : undefined;
      const round = await refresh(context, bot, copy).finally(release);
      return await prepare({ database, copy, round });
    } catch (error) {
      database.close();
      throw error;
    }
  };
  if (!context.copies.kept) return attempt();
  const folder = folderOf(context.copies.home, context.ocs.baseUrl, bot);
  try {
    return await attempt(folder).catch(async (error: unknown) => {
      if (!(error instanceof CopyFault && error.damaged)) throw error;
      await removeFolder(folder).catch(ofTheDisk);
      return attempt(folder);
    });
  } catch (error) {
    if (!(error instanceof CopyFault)) throw error;
    context.warn?.(
      `No local copy can be kept in ${folder} (${error.message}), so all of "${bot.key}" is read. ` +
        'Set BOTWRIGHT_HOME to a folder that can be written, or BOTWRIGHT_LOCAL_COPY to false.',
    );
    return attempt();
  }
}

/** Removes the bot's copy, also if copies have been switched off since it was made. */
export async function removeCopy(context: StepContext, bot: BotName): Promise<void> {
  const folder = folderOf(context.copies.home, context.ocs.baseUrl, bot);
  await removeFolder(folder).catch(({ code }: NodeJS.ErrnoException) =>
    context.warn?.(`The local copy of "${bot.key}" could not be removed (${code}). Delete ${folder}.`),
  );
}

/** Spares OCS two readings of the same pages. The copy stays right without it, so a lock that is lost is no error. */
async function awaitTurn(
  context: StepContext,
  { key }: BotName,
  folder: string,
  copy: Copy,
): Promise<() => Promise<void>> {
  const { lock } = await import('proper-lockfile');
  const options = { lockfilePath: `${folder}/lock`, realpath: false, stale: STALE_MS, onCompromised: () => {} };
  for (let polls = 1; ; polls++) {
    try {
      const release = await lock(folder, options);
      return () => release().catch(() => {});
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ELOCKED') return async () => {};
    }
    const { walk } = polls % 10 === 0 ? copy.bookmark() : {};
    if (walk?.until === 0 && walk.total) context.progress?.({ key, read: copy.count(walk.round), total: walk.total });
    await context.pause(POLL_MS);
    if (currentAsker().signal?.aborted) throw new BotwrightError('cancelled', 'The reading was stopped.');
  }
}

function ofTheDisk({ code, message }: NodeJS.ErrnoException): never {
  throw new CopyFault(false, code ?? message);
}
