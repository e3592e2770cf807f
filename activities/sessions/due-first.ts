import type { DueKind } from '../../src/interview/bot.js';
import type { Judgement } from '../../src/interview/outcome.js';
import { isOutOfRequests } from '../../src/ocs/allowance.js';
import { asking } from '../../src/ocs/asker.js';
import { forEach } from './patience.js';

/** Pay waits on a completion, and HQ's next interview may wait on an expiry. */
export const URGENCY: Record<DueKind, number> = { completion: 0, expiry: 1, reminder: 2 };
const NOT_DUE = 3;
/** About as many as can be sent before the team's allowance starts again. */
const BATCH = 50;

/**
 * Has a scan read first those for whom something seems due, and stop when it is time to send. Otherwise reading could
 * spend every request that the team's allowance has for sending. Those whom it leaves are missing from the scan.
 */
export class DueFirst {
  /** How many participants were left, and for how many of them a completion seems owed. */
  readonly left = { all: 0, completions: 0 };
  /** Set if they were left for want of allowance: how long until there is more. */
  retryAfterMs?: number;
  #mostUrgent = NOT_DUE;

  constructor(
    private readonly dueKindOf: (judgement: Judgement) => DueKind | undefined,
    /** How many this job has tried in vain. Once they are many, it wants to know of all the rest at once. */
    private readonly tried: number,
  ) {}

  rankOf(judgements: Judgement[]): number {
    const kinds = judgements.flatMap((each) => this.dueKindOf(each) ?? []);
    return Math.min(NOT_DUE, ...kinds.map((kind) => URGENCY[kind]));
  }

  /** Takes note of judgements that need no more reading. */
  settled(judgements: Judgement[]): void {
    this.#mostUrgent = Math.min(this.#mostUrgent, this.rankOf(judgements));
  }

  async read<T extends { rank: number }>(waiting: T[], read: (each: T) => Promise<void>): Promise<void> {
    // By chance within a rank, so that runs which cannot read everyone do not always leave the same ones.
    const queue = waiting.map((each) => ({ each, place: each.rank + Math.random() })).sort((a, b) => a.place - b.place);
    const unread = new Set(queue.map(({ each }) => each));
    try {
      for (let from = 0; from < queue.length; from += BATCH) {
        const batch = queue.slice(from, from + BATCH).map(({ each }) => each);
        const canSend = this.#mostUrgent < NOT_DUE && this.#mostUrgent <= (batch[0]?.rank ?? 0) && this.tried < BATCH;
        if (canSend && unread.size > BATCH) break;
        await forEach(batch, async (each) => {
          await asking({ urgency: each.rank < URGENCY.reminder ? 'job' : 'reading' }, () => read(each));
          unread.delete(each);
        });
      }
    } catch (error) {
      if (!isOutOfRequests(error)) throw error;
      this.retryAfterMs = error.facts.retryAfterMs ?? 0;
    }
    this.left.all = unread.size;
    this.left.completions = [...unread].filter(({ rank }) => rank === URGENCY.completion).length;
  }
}
