import { type Counts, countsOf, type JobStatus, totalOf } from '../../src/job.js';
import type { Problem } from '../../src/problem.js';

export const BATCH_WORKFLOW = 'onboardCohorts';
/** Holds a `Cursor`, by which the whole job can be read with no worker running. */
export const BATCH_MEMO = 'batch';

/** How far a batch has come. It is the same size for any number of bots. */
export interface Cursor {
  /** The page that lists the bots. A batch started from the Temporal UI has none until its input is checked. */
  index?: string;
  total: number;
  /** Bots begin in the order of the index. */
  begun: number;
  ended: Partial<Counts>;
  /** Names the pages of results, with their numbers. */
  resultsName?: string;
  resultPages: number;
  startedAt?: number;
  searchable?: boolean;
  cancelled?: boolean;
  /** Why the batch stopped early. */
  error?: Problem;
}

export function botJobId(batchId: string, key: string): string {
  return `${batchId.slice(0, 200)}.${key}`;
}

export function resultPageId({ resultsName }: Cursor, page: number): string {
  return `page:${resultsName}:${page + 1}`;
}

/** What the bots that have not begun count as. */
export function statusOfRest({ cancelled, error }: Cursor): JobStatus {
  return cancelled || error ? 'cancelled' : 'queued';
}

export function countsAt(cursor: Cursor): Counts {
  const counts = { ...countsOf([]), ...cursor.ended };
  counts.running = cursor.begun - totalOf(cursor.ended);
  counts[statusOfRest(cursor)] += cursor.total - cursor.begun;
  return counts;
}

/** The status of a batch that has ended. */
export function outcomeOf(counts: Counts, { cancelled, error, total }: Cursor): JobStatus {
  if (counts.needs_attention > 0) return 'needs_attention';
  if (cancelled && (total === 0 || counts.cancelled + counts.running + counts.queued > 0)) return 'cancelled';
  if (error || counts.failed > 0) return 'failed';
  return counts.cancelled > 0 ? 'cancelled' : 'succeeded';
}
