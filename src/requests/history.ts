import * as z from 'zod';
import type { Change, Origin } from '../job.js';
import { jobOptionsSchema } from '../spec/schema.js';
import { changeSchema } from './job-schema.js';

export const DEFAULT_VERSIONS = 10;
export const MAX_VERSIONS = 200;

export interface HistoryQuery {
  limit?: number;
  /** Only the versions before this one. */
  before?: number;
}

/** `before` and `after` hold the lines that differ, and `diff` has those around them too. */
export interface WordingChange extends Change {
  before: string;
  after: string;
}

/** What OCS does not show of a version is null. */
export interface PastVersion extends Origin {
  version: number;
  /** `earlier` ones can be rolled back to. `placeholder` is what OCS makes with a new Chatbot. */
  status: 'published' | 'earlier' | 'archived' | 'placeholder';
  by_hand: boolean;
  /** What a person wrote about it in OCS. */
  description: string;
  created_at: string | null;
  /** For a rollback: the version that it went back to. */
  restores: number | null;
  compared_with: number | null;
  /** Null for an archived version, which OCS does not show. */
  changes: WordingChange[] | null;
}

export interface History {
  key: string;
  chatbot_id: number;
  url: string;
  /** Newest first. */
  versions: PastVersion[];
  /** The `before` that gives the older ones, or null if there are none. */
  next_before: number | null;
  notes: string[];
}

export const wordingChangeSchema = changeSchema.extend({
  before: z.string().describe('The old wording of the lines that differ.'),
  after: z.string().describe('Their new wording.'),
  diff: z.string().optional().describe('A unified diff.'),
}) satisfies z.ZodType<WordingChange>;

export const pastVersionSchema = z.object({
  version: z.int(),
  status: z.enum(['published', 'earlier', 'archived', 'placeholder']).describe('An earlier one can be rolled back to.'),
  by_hand: z.boolean().describe('Whether a person made it in OCS.'),
  description: z.string(),
  started_by: z.string().nullable(),
  source: z.string().nullable().describe('The file or sheet that it came from.'),
  created_at: z.string().nullable(),
  restores: z.int().nullable().describe('For a rollback: the version that it went back to.'),
  compared_with: z.int().nullable(),
  changes: z.array(wordingChangeSchema).nullable(),
}) satisfies z.ZodType<PastVersion>;

export const historySchema = z.object({
  key: z.string(),
  chatbot_id: z.int(),
  url: z.string(),
  versions: z.array(pastVersionSchema).describe('Newest first.'),
  next_before: z.int().nullable().describe('The `before` that gives the older ones.'),
  notes: z.array(z.string()),
}) satisfies z.ZodType<History>;

const version = z.int().min(1);

export const rollbackOptionsSchema = z.strictObject({
  to: version.describe('The version to go back to.'),
  from: version.optional().describe('Stop unless this is still the Published Version, as the plan had it.'),
  overwrite: z.boolean().optional().describe('Go ahead despite drift.'),
  yes: z.boolean().optional().describe('Confirm what the plan asks about, such as another timeout.'),
  callback_url: jobOptionsSchema.shape.callback_url,
});

export type RollbackOptions = z.infer<typeof rollbackOptionsSchema>;
