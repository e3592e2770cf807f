import * as z from 'zod';
import { OUTCOMES } from '../interview/outcome.js';

// A bot's results, as the webhook and the MCP server describe them to their callers.

const id = z.string().nullable().describe('Null if it cannot be told.');

export const interviewResultSchema = z.object({
  participant_id: id,
  cohort_id: id,
  interview_id: id,
  outcome: z.enum(OUTCOMES),
  payment_eligibility: z.enum(['pending', 'eligible', 'not_eligible']),
  reported: z.boolean().nullable().describe('Whether HQ took the report. Null where a model made the call.'),
  owed: z.enum(['completion', 'expiry']).nullable().describe('The report that HQ still lacks.'),
  detail: z.string().describe('One sentence that says why the participant is paid, or is not.'),
  started_at: z.iso.datetime(),
  session_url: z.string(),
});

export const botResultsSchema = z.object({
  key: z.string(),
  url: z.string(),
  counts: z.array(z.object({ cohort_id: id, interview_id: id, ...integers([...OUTCOMES, 'total', 'owed']) })),
  interviews: z.array(interviewResultSchema).describe('Newest first.'),
});

function integers<Name extends string>(names: Name[]): Record<Name, z.ZodInt> {
  return Object.fromEntries(names.map((name) => [name, z.int()])) as Record<Name, z.ZodInt>;
}
