import * as z from 'zod';
import { COUNTED, OUTCOMES } from '../interview/outcome.js';
import { PAYMENT_STATUSES } from '../interview/payment.js';
import { PERIOD_BY } from '../interview/period.js';
import { EFFECTS } from '../interview/review.js';
import { reviewSchema } from '../interview/state.js';

// A bot's results, as the webhook and the MCP server describe them to their callers.

const id = z.string().nullable().describe('Null if it cannot be told.');

export const interviewFilters = {
  cohort: z.string().optional().describe("Only this cohort's."),
  interview: z.string().optional().describe('Only those with this interview id.'),
  participant: z.string().optional().describe("Only this participant's, by the id in HQ or in Open Chat Studio."),
  outcome: z.enum(OUTCOMES).optional().describe('Only those with this outcome.'),
  since: z.string().optional().describe('Only those since then: a duration such as 7d, a date, or a time.'),
  before: z.string().optional().describe('Only those before then.'),
  by: z.enum(PERIOD_BY).optional().describe("Which of an interview's times the period holds. Default: start."),
};

export const interviewResultSchema = z.object({
  participant_id: id,
  cohort_id: id,
  interview_id: id,
  outcome: z.enum(OUTCOMES),
  payment_eligibility: z.enum(['pending', 'eligible', 'not_eligible']),
  reported: z.boolean().nullable().describe('Whether HQ took the report. Null if nobody can confirm it.'),
  owed: z.enum(['completion', 'expiry']).nullable().describe('The report that HQ still lacks.'),
  detail: z.string().describe('One sentence that says why the participant is paid, or is not.'),
  started_at: z.iso.datetime(),
  session_url: z.string(),
  session_id: z.string().describe('Of its first Session.'),
  finished_at: z.iso.datetime().nullable().describe('When it ended. Null if it has not, or if that cannot be told.'),
  answered: z.int().nullable().describe('How many questions have an answer. Null where a model conducts.'),
  stopped_at: z.string().nullable().describe('The name of the question left open. Null where a model conducts.'),
  payment: z
    .object({ status: z.enum(PAYMENT_STATUSES), amount: z.number().nullable(), currency: z.string().nullable() })
    .nullable()
    .describe(
      'What has accrued in CommCare Connect, which is not paid out yet. Null unless completed, with Connect set up.',
    ),
  payment_detail: z
    .object({
      reason: z.string(),
      remedy: z.string().nullable(),
      totals: z.object({ accrued: z.number(), paid_out: z.number() }).nullable().describe("The participant's."),
    })
    .nullable(),
  uncertain: z.boolean().describe('HQ may have a report that it did not acknowledge.'),
  held: z.string().nullable().describe('Why Botwright will not send the report by itself.'),
  late: z.boolean().describe('HQ started another interview before it got the completion.'),
  completions: z.int().describe('How many times it was completed. More than one needs a look.'),
  accepted_reports: z.array(z.enum(['completion', 'expiry'])).describe('Every report that HQ took, oldest first.'),
  review: reviewSchema.nullable().describe("A person's decision on pay."),
});

export const botResultsSchema = z.object({
  key: z.string(),
  url: z.string(),
  counts: z.array(z.object({ cohort_id: id, interview_id: id, ...integers([...COUNTED, 'owed_pay', 'held']) })),
  drop_off: z
    .array(
      z.object({
        interview_id: z.string(),
        question: z.string().nullable(),
        ...integers(['reached', 'stopped', 'open']),
      }),
    )
    .describe('Where code conducts: where people stop. A null question is all that comes before the first.'),
  interviews: z.array(interviewResultSchema).describe('Newest first.'),
  payment_error: z.string().optional().describe('Why Connect could not be read.'),
});

export const reviewedSchema = z.object({
  key: z.string(),
  effect: z.enum(EFFECTS).describe('What the decision does to the completion.'),
  detail: z.string(),
  interview: interviewResultSchema,
});

export const heldListSchema = z.object({
  key: z.string(),
  as_of: z.iso.datetime(),
  reports: z.array(interviewResultSchema),
});

function integers<Name extends string>(names: Name[]): Record<Name, z.ZodInt> {
  return Object.fromEntries(names.map((name) => [name, z.int()])) as Record<Name, z.ZodInt>;
}
