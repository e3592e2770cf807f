import * as z from 'zod';
import type { JsonObject } from '../spec/types.js';

/** Anyone with a key can store any JSON as state, so a value of the wrong shape reads as missing. */
const lenient = <T extends z.ZodType>(schema: T): z.ZodCatch<z.ZodOptional<T>> => schema.optional().catch(undefined);

const attemptSchema = z.object({
  at: z.string(),
  /** Whether HQ would answer the same to the same report. */
  refused: z.boolean(),
  /** HQ's status and words, or why there were none. */
  answer: z.string(),
});

/**
 * Session state: every key that a bot's Python or Botwright writes there, in any release. A release may add keys, and
 * may not change the meaning of one.
 */
export const stateSchema = z.object({
  /** The route key's value when the interview was opened. */
  interview_route: lenient(z.string()),
  /** The ids that the reports carry. HQ may put them here too, as any JSON. */
  interview_id: z.unknown().optional(),
  cohort_id: z.unknown().optional(),
  /** It stays `in_progress` until HQ accepts the report. */
  interview_status: lenient(z.enum(['in_progress', 'completed', 'expired'])),
  payment_eligibility: lenient(z.enum(['pending', 'eligible', 'not_eligible'])),
  /** The first value of each key of participant data that a report carries. */
  report_data: lenient(z.record(z.string(), z.string())),
  last_interaction_date: lenient(z.string()),
  /** A completion that HQ has not accepted, with the goodbye and the last attempt's error. */
  unsent_completion: lenient(
    z.object({ validation: lenient(z.string()), reply: lenient(z.string()), error: lenient(z.string()) }).nullable(),
  ),
  /** Who sent the report that closed the Session. The bots of release 0.1.0 do not say. */
  reported_by: lenient(z.enum(['code', 'model', 'reconcile', 'nobody'])),
  /** The model's last reply was empty, so it may have reported a completion and said nothing. */
  unconfirmed_completion: lenient(z.boolean()),
  /** By this the bot knows an empty reply of its model's, for which OCS repeats the message before. */
  last_reply: lenient(z.string()),
  /** For the prompt of a model that sends the completion, as JSON. */
  completion_values: lenient(z.string()),
  /** `reconcile`'s last attempt at a report that was not accepted. */
  report_attempt: lenient(attemptSchema),
  /** The id of the Session for which a reminder that landed here was meant. */
  reminded: lenient(z.string()),
  /** `verify` or a rehearsal made the Session, so nothing is reported. */
  botwright_verify: z.unknown().optional(),
  /** The job whose rehearsal it is. */
  botwright_rehearsal: lenient(z.string()),
});

export type State = z.infer<typeof stateSchema>;
export type Attempt = z.infer<typeof attemptSchema>;

export function readState(stored: JsonObject): State {
  return stateSchema.parse(stored);
}

/** Stored state with these changes. Keys that are not ours stay, and one that is set to undefined goes. */
export function withState(stored: JsonObject, changes: State): JsonObject {
  return JSON.parse(JSON.stringify({ ...stored, ...changes }));
}
