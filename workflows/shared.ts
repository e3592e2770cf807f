import type { UndoName } from '../activities/index.js';
import type { Ledger } from '../activities/types.js';
import { type BotResult, type Job, type JobStatus, NOTHING_UNDONE, type Origin } from '../src/job.js';

/** Answers with a `Progress`. */
export const PROGRESS_QUERY = 'progress';
/** Holds the job, without its lists of changes and notes, so that it can be read with no worker running. */
export const JOB_MEMO = 'job';
/** Holds the job's `Origin`. As part of the input, it would keep two people's equal requests from being one job. */
export const ORIGIN_MEMO = 'origin';
/** The type of the failure with which a job ends when it leaves something behind. Its details are `[Job, Unfinished]`. */
export const NEEDS_ATTENTION = 'needs_attention';

/** A job's second argument, which only Botwright's own front ends and batches give. */
export interface JobContext {
  /** Someone is waiting at a command line, whose worker runs the job. */
  attended?: boolean;
  /** When the batch that holds this job began, by Temporal's clock. Listings read since then may be shared. */
  batchStartedAt?: number;
}

export interface Undo {
  name: UndoName;
  label: string;
}

/** What `finishUndo` needs to carry on where a job stopped. */
export interface Unfinished {
  ledger: Ledger;
  undos: Undo[];
  lockId: string;
  searchAttributes: boolean;
  bot: BotResult;
  /** When the job gave up, by Temporal's clock. */
  since: number;
  /** The job's status once nothing is left. */
  outcome: JobStatus;
}

export function originIn(memo: Record<string, unknown> | undefined): Origin {
  const { started_by, source } = (memo?.[ORIGIN_MEMO] ?? {}) as Record<string, unknown>;
  const text = (value: unknown): string | null => (typeof value === 'string' ? value : null);
  return { started_by: text(started_by), source: text(source) };
}

export function inBrief(job: Job): Job {
  // A cancelled job is known by its memo alone, and must not pass for undone if it was not.
  const kept = (notes: string[]): string[] => notes.filter((note) => note === NOTHING_UNDONE);
  return { ...job, bots: job.bots.map((bot) => ({ ...bot, changes: [], notes: kept(bot.notes) })) };
}

/** Nothing is written before the survey ends, so someone at a command line is soon told that a server is down. */
export const ATTENDED_ATTEMPTS = 5;
