import * as z from 'zod';
import type { InterviewCounts, InterviewResult, Outcome } from '../../engine/reader.js';
import { cursorInput, cursorOutput, paged } from '../pages.js';
import { READS, tool } from '../tool.js';
import { botChoice } from './arguments.js';

/** Written out, since the engine's own list would load the engine. The compiler holds the two together. */
const OUTCOME_COUNTS = {
  waiting: z.int().describe('Started, with no reply yet.'),
  in_progress: z.int(),
  completed: z.int(),
  expired: z.int(),
  replaced: z.int().describe('HQ started another interview first.'),
  unknown: z.int().describe('Its ids cannot be told.'),
} satisfies Record<Outcome, z.ZodType>;

const outcome = z.object(OUTCOME_COUNTS).keyof();
const ids = { cohort_id: z.string().nullable(), interview_id: z.string().nullable() };

const countsSchema = z.object({
  ...ids,
  total: z.int(),
  ...OUTCOME_COUNTS,
  owed: z.int().describe('Reports that HQ lacks.'),
}) satisfies z.ZodType<InterviewCounts>;

const interviewSchema = z.object({
  participant_id: z.string().nullable(),
  ...ids,
  outcome,
  payment_eligibility: z.enum(['pending', 'eligible', 'not_eligible']),
  reported: z.boolean().nullable().describe('Whether HQ took the report. Null if nobody can confirm it.'),
  owed: z.enum(['completion', 'expiry']).nullable().describe('The report that HQ lacks.'),
  detail: z.string().describe('Why the participant is paid, or is not.'),
  started_at: z.string(),
  session_url: z.string(),
}) satisfies z.ZodType<InterviewResult>;

export const getResults = tool({
  name: 'get_results',
  title: "List a bot's interviews and their outcomes",
  description:
    "Lists a bot's interviews, newest first, each with its outcome and whether CommCare HQ took its report, after " +
    'counts for each cohort and interview. Use it to learn who has finished, or why a participant was not paid. It ' +
    'writes nothing. For the result of a job, use get_job.',
  annotations: READS,
  input: z.strictObject({
    ...botChoice,
    cohort: z.string().optional().describe("Only this cohort's."),
    participant: z.string().optional().describe("Only this participant's, by the id in HQ or in Open Chat Studio."),
    outcome: outcome.optional().describe('Only those with this outcome.'),
    since: z.string().optional().describe('Only those since then: a duration such as 7d, a date, or a time.'),
    cursor: cursorInput,
  }),
  output: z.object({
    key: z.string(),
    url: z.string(),
    counts: z.array(countsSchema),
    interviews: z.array(interviewSchema),
    next_cursor: cursorOutput,
  }),
  run: ({ cursor, spec: given, bot, ...query }, { backend, report }) =>
    paged('get_results', cursor, async () => {
      const { spec } = await backend.inputs.job({ spec: given, bot });
      report(`Read the Sessions of ${spec.key}`);
      return backend.reader.results(spec, query);
    }),
});
