// What a person decides on: an interview's pay, and reports that are held.
import * as z from 'zod';
import { Findings, invalidInput } from '../spec/findings.js';
import { parseDraft } from '../spec/shape.js';
import { isBlank } from '../spec/text/search.js';

/** A blank id would choose everyone. OCS cannot store a NUL, or half of a surrogate pair. */
function words(most: number, unwanted: RegExp = /[\p{Cc}\p{Cs}]/u): z.ZodString {
  return z
    .string()
    .trim()
    .max(most)
    .refine((text) => !isBlank(text), { error: 'is empty', params: { remedy: 'Fill it in.' } })
    .refine((text) => !unwanted.test(text), { error: 'holds a control character', params: { remedy: 'Remove it.' } });
}

export const MAX_REASON = 1000;
export const nameSchema = words(100);
const id = words(300);
const by = nameSchema.describe('The name of the person who decided.');

export const reviewRequestSchema = z.strictObject({
  participant: id.describe('The participant_id, or the identifier in Open Chat Studio.'),
  interview: id.describe("The interview's id."),
  cohort: id.optional().describe('Needed only if they had that interview in several cohorts.'),
  decision: z.enum(['approved', 'rejected']),
  reason: words(MAX_REASON, /[^\P{Cc}\r\n\t]|\p{Cs}/u).describe('It is kept with the decision.'),
  by,
});

export const heldChoiceSchema = z.strictObject({
  participants: z.array(id).min(1).optional().describe("Only these participants'."),
  session_ids: z.array(id).min(1).optional().describe('Only the interviews with these `session_id`s.'),
  interview: id.optional(),
  cohort: id.optional(),
});

export const heldRequestSchema = heldChoiceSchema.extend({
  action: z.enum(['send_again', 'mark_received']),
  by,
  as_of: z.iso.datetime().optional().describe('That of the list. A report that has been tried since is left.'),
});

export type ReviewRequest = z.infer<typeof reviewRequestSchema>;
export type HeldChoice = z.infer<typeof heldChoiceSchema>;
export type HeldRequest = z.infer<typeof heldRequestSchema>;

/** Refuses with every mistake at once. */
export function checkDecision<T extends z.ZodObject>(schema: T, given: unknown): z.output<T> {
  const findings = new Findings();
  const request = parseDraft(schema, given, [], findings);
  if (findings.mistakes.length > 0) throw invalidInput('The request', findings.mistakes);
  return request as z.output<T>;
}
