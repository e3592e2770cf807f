import type { BotResult, Job } from '../../src/job.js';
import type { BatchOptions } from '../../src/requests/batch.js';
import type { Pace } from '../types.js';

// These types are stored in job histories. A later release may add optional fields, and nothing else.

/** The page that lists a batch's bots, and the pages that hold their specs. */
export interface BatchIndex {
  keys: string[];
  pages: { id: string; count: number }[];
}

/** What a batch itself reads of a spec. */
export interface StoredSpec {
  key: string;
  name?: unknown;
  options?: { confirmed?: string[] };
}

/** A batch's input once its specs are stored. */
export interface StoredBatch {
  /** The id of its `BatchIndex`. */
  index: string;
  options: Partial<BatchOptions>;
}

export interface BatchAdmission {
  index: string;
  total: number;
  options: BatchOptions;
  /** The first bot's team, and the first HQ domain that is written to. */
  team: string;
  domain?: string;
  /** Whether all bots have that team and domain, so that what one is denied, all are. */
  uniform: boolean;
  /** The first few, for the search attribute. */
  cohorts: string[];
  pace: Pace;
  searchAttributes: boolean;
}

export interface BotsSeen {
  ended: BotResult[];
  /** Why a bot that is still running has to try a step again and again. */
  trouble?: string;
}

/** The engine's own reading of jobs, so that a batch sees its bots as a person does. */
export interface JobReader {
  get(id: string): Promise<Job>;
  /** One bot of a batch, or undefined if Temporal does not have its job. */
  bot(id: string, key: string): Promise<BotResult | undefined>;
}
