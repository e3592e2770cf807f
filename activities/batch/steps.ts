import { type Client, WorkflowNotFoundError } from '@temporalio/client';
import { type BotResult, blankBot, isFinished, problemInBrief } from '../../src/job.js';
import { BotwrightError, problem } from '../../src/problem.js';
import { firstThatFit, inPages, PAGE_BYTES } from '../../src/requests/pages.js';
import { jsonBytes } from '../../src/spec/limits.js';
import { unavailable } from '../job/unavailable.js';
import { readPage } from './pages.js';
import type { BatchIndex, BotsSeen, JobReader } from './types.js';

/** A step on its third attempt has met more than a blip. */
const TROUBLED_ATTEMPT = 3;

/** The specs from the one at `from` to the end of its page. */
export async function readSpecs(
  client: Client,
  { index, from }: { index: string; from: number },
): Promise<{ key: string }[]> {
  let first = 0;
  for (const { id, count } of (await readPage<BatchIndex>(client, index)).pages) {
    if (from < first + count) return (await readPage<{ key: string }[]>(client, id)).slice(from - first);
    first += count;
  }
  throw new BotwrightError('internal', `The batch has ${first} specs, and number ${from + 1} was asked for.`);
}

/** How these bots' jobs stand. A workflow hears only of the children of its own run, and only of their end. */
export async function lookAtBots(
  { client, jobs }: { client: Client; jobs: JobReader },
  bots: { id: string; key: string }[],
): Promise<BotsSeen> {
  let trouble: string | undefined;
  const look = async ({ id, key }: { id: string; key: string }): Promise<BotResult[]> => {
    const found = await client.workflow
      .getHandle(id)
      .describe()
      .catch((error: unknown) => (error instanceof WorkflowNotFoundError ? undefined : Promise.reject(error)));
    if (found?.status.name === 'RUNNING') {
      const retried = found.raw.pendingActivities?.find(({ attempt }) => (attempt ?? 0) >= TROUBLED_ATTEMPT);
      trouble ??= retried?.lastFailure?.message?.slice(0, 300);
      return [];
    }
    const forgotten = problem('not-found', `Temporal no longer has the job ${id}. Run the batch again.`);
    const bot = (await jobs.bot(id, key)) ?? { ...blankBot(key, 'failed'), error: forgotten };
    return isFinished(bot.status) ? [bot] : [];
  };
  const ended = await Promise.all(bots.map(look)).catch(unavailable);
  return { ended: inPages(ended.flat())[0] ?? [], trouble };
}

/** The batch's bots for its result and callback: whole if they fit, and else in brief, those in trouble first. */
export async function gatherResults(jobs: JobReader, id: string): Promise<BotResult[]> {
  const { bots } = await jobs.get(id).catch(unavailable);
  if (jsonBytes(bots) <= PAGE_BYTES) return bots;
  const brief = bots.map((bot) => ({ ...bot, changes: [], notes: [], error: bot.error && problemInBrief(bot.error) }));
  if (jsonBytes(brief) <= PAGE_BYTES) return brief;
  const rank = ({ status }: BotResult): number =>
    ['succeeded', 'cancelled', 'failed', 'needs_attention'].indexOf(status);
  return firstThatFit(
    brief.sort((a, b) => rank(b) - rank(a)),
    PAGE_BYTES,
  );
}
