import * as z from 'zod';
import type { JsonObject } from '../spec/types.js';

/** Anyone with a key can store any JSON as state, so a value of the wrong shape reads as missing. */
export const lenient = <T extends z.ZodType>(schema: T): z.ZodCatch<z.ZodOptional<T>> =>
  schema.optional().catch(undefined);

const attemptSchema = z.object({
  at: z.string(),
  /** Whether HQ would answer the same to the same report. */
  refused: z.boolean(),
  /** HQ's status and words, or why there were none. */
  answer: z.string(),
  /** The time ran out for someone who had withdrawn. */
  withdrew: z.boolean().optional(),
  /** How many of Botwright's tries HQ may have stored, and when the last began. Release 0.2.0 did not count them. */
  uncertain_tries: z.number().optional(),
  uncertain_at: z.string().optional(),
});

/** That one run is sending the Session's report. `by` names its home, or its worker's machine. */
const claimSchema = z.object({ id: z.string(), by: z.string(), at: z.string() });

export const reviewSchema = z.object({
  decision: z.enum(['approved', 'rejected']),
  reason: z.string(),
  by: z.string(),
  at: z.string(),
});

const approvalSchema = z.object({
  /** The interview's outcome, which no longer changes. */
  outcome: z.enum(['completed', 'expired', 'declined', 'withdrew', 'replaced']),
  accepted: z.boolean(),
});

const unsentShape = {
  reply: lenient(z.string()),
  error: lenient(z.string()),
  /** HQ may have stored one of the bot's tries. */
  uncertain: lenient(z.boolean()),
};

export const answerSchema = z.union([z.string(), z.number(), z.array(z.string())]).nullable();
export const followUpsSchema = z.array(z.object({ question: z.string(), answer: z.string().nullable() }));

/** Where an interview that code conducts stands. Its records are by the question's name. */
const progressSchema = z.object({
  /** Null until the participant has chosen one. */
  language: z.string().nullable(),
  /** A hash of the questions as they were at the last turn. */
  version: z.string(),
  consented_at: z.string().optional(),
  /** A question that was skipped has null. */
  answers: z.record(z.string(), answerSchema),
  /** The model's questions, in order. One that was skipped, or is still open, has no answer. */
  follow_ups: z.record(z.string(), followUpsSchema),
  /** The questions and notes that are behind, each with the key by which an edit of the form finds it again. */
  passed: z.record(z.string(), z.string()),
  not_relevant: z.array(z.string()),
  /** The key of the question that was answered last. After an edit, that need not be the last one behind. */
  just_answered: z.string().optional(),
  /** Answers whose question an edit has removed, or changed so that they no longer fit. */
  set_aside: z
    .array(z.object({ name: z.string(), value: answerSchema, version: z.string(), follow_ups: followUpsSchema }))
    .optional(),
  /** What was last sent, and awaits a reply. With `probe`, the model may be called on that reply. */
  asking: z
    .object({
      step: z.enum(['language', 'consent', 'question', 'follow_up']),
      name: z.string().optional(),
      wording: z.string(),
      text: z.string(),
      at: z.string(),
      probe: z.boolean().optional(),
    })
    .nullable(),
  /** The question that was open when the participant withdrew. */
  stopped_at: z.string().nullable().optional(),
  /** Every required, relevant question has a valid answer, so silence from here on completes the interview. */
  complete: z.boolean(),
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
  interview_status: lenient(z.enum(['in_progress', 'completed', 'expired', 'declined', 'withdrew'])),
  payment_eligibility: lenient(z.enum(['pending', 'eligible', 'not_eligible'])),
  /** The first value of each key of participant data that a report carries. */
  report_data: lenient(z.record(z.string(), z.string())),
  last_interaction_date: lenient(z.string()),
  /**
   * When the participant first wrote on that date, or, if later, when code last moved on to a question. It is not set
   * at every message, as a turn that saved only the time could write over a completion that overlapped it.
   */
  active_at: lenient(z.string()),
  /** A completion that HQ has not accepted, with the goodbye and the last attempt's error. */
  unsent_completion: lenient(z.object({ validation: lenient(z.string()), ...unsentShape }).nullable()),
  /** Likewise for the report of someone who declined or withdrew. */
  unsent_expiry: lenient(z.object(unsentShape).nullable()),
  progress: lenient(progressSchema.nullable()),
  /**
   * How and when code ended the interview, whether or not HQ has accepted the report. An expiry leaves them out,
   * but `reconcile` adds the time to any report's Session.
   */
  end_reason: lenient(z.enum(['completed', 'declined', 'withdrew']).nullable()),
  finished_at: lenient(z.string().nullable()),
  /** Interviews that this Session left unfinished, because the route key came to name another. */
  earlier_interviews: lenient(
    z.array(z.object({ report_data: z.record(z.string(), z.string()), progress: progressSchema })),
  ),
  /** Who sent the report that closed the Session. The bots of release 0.1.0 do not say. */
  reported_by: lenient(z.enum(['code', 'model', 'reconcile', 'nobody'])),
  /** The model's last reply was empty, so it may have reported a completion and said nothing. */
  unconfirmed_completion: lenient(z.boolean()),
  /** By this the bot knows a reminder, and an empty reply of its model's, for which OCS repeats the message before. */
  last_reply: lenient(z.string()),
  /** For the prompt of a model that sends the completion, as JSON. */
  completion_values: lenient(z.string()),
  /** `reconcile`'s last attempt at a report that was not accepted. */
  report_attempt: lenient(attemptSchema),
  report_claim: lenient(claimSchema),
  /** HQ had started another interview by the time that it accepted the completion. */
  reported_late: lenient(z.boolean()),
  /** HQ never acknowledged the report, and this person or system vouched that it arrived. */
  marked_received: lenient(z.object({ by: z.string(), at: z.string() })),
  /** In a `report_id`, it takes the place of a `participant_id` that HQ did not give. */
  participant_stand_in: lenient(z.string()),
  /** A person's decision on pay, and those that it replaced. */
  review: lenient(reviewSchema),
  earlier_reviews: lenient(z.array(reviewSchema)),
  /** The completion that an approval calls for, where the interview itself earned none. */
  approved_completion: lenient(approvalSchema),
  /** The id of the Session for which a reminder that landed here was meant. */
  reminded: lenient(z.string()),
  /** The `asking.at` of the question that `reconcile` sent again, after a turn that failed. */
  asked_again: lenient(z.string()),
  /** `verify` or a rehearsal made the Session, so nothing is reported. */
  botwright_verify: z.unknown().optional(),
  /** The job whose rehearsal it is. */
  botwright_rehearsal: lenient(z.string()),
});

export type State = z.infer<typeof stateSchema>;
export type Progress = z.infer<typeof progressSchema>;
export type Answer = z.infer<typeof answerSchema>;
export type Attempt = z.infer<typeof attemptSchema>;
export type Claim = z.infer<typeof claimSchema>;
export type Review = z.infer<typeof reviewSchema>;
export type Approval = z.infer<typeof approvalSchema>;

export function readState(stored: JsonObject): State {
  return stateSchema.parse(stored);
}

/** Stored state with these changes. Keys that are not ours stay, and one that is set to undefined goes. */
export function withState(stored: JsonObject, changes: State): JsonObject {
  return JSON.parse(JSON.stringify({ ...stored, ...changes }));
}
