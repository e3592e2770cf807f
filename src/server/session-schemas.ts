import { z } from 'zod';
import { type BotResults, type DueList, type InterviewResult, OUTCOMES } from '../engine/reader.js';
import type { Watch } from '../engine/watches.js';
import { findingSchema, reportsSchema } from '../spec/job-schema.js';
import { reconcileOptionsSchema, watchOptionsSchema } from '../spec/reconcile.js';

const id = z.string().nullable().describe('Null if it cannot be told.');

const interviewSchema = z.object({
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
}) satisfies z.ZodType<InterviewResult>;

export const resultsSchema = z.object({
  key: z.string(),
  url: z.string(),
  counts: z.array(z.object({ cohort_id: id, interview_id: id, ...integers([...OUTCOMES, 'total', 'owed']) })),
  interviews: z.array(interviewSchema).describe('Newest first.'),
  next: z.string().optional().describe('The `cursor` of the next page.'),
}) satisfies z.ZodType<BotResults>;

function integers<Name extends string>(names: Name[]): Record<Name, z.ZodInt> {
  return Object.fromEntries(names.map((name) => [name, z.int()])) as Record<Name, z.ZodInt>;
}

export const dueSchema = z.object({
  key: z.string(),
  as_of: z.iso.datetime().describe('Give this to `reconcile`, and it sends nothing that fell due later.'),
  due: z.array(interviewSchema.extend({ send: z.enum(['completion', 'expiry', 'reminder']) })),
  held: z
    .array(interviewSchema)
    .describe("Owed, and not sent: HQ has refused them, or they are still the bot's to send."),
}) satisfies z.ZodType<DueList>;

const watchSchema = z.object({
  key: z.string(),
  team: z.string(),
  every_seconds: z.number(),
  next_run_at: z.iso.datetime().nullable(),
  running_since: z.iso.datetime().nullable(),
  last_run: z
    .object({
      id: z.string(),
      at: z.iso.datetime(),
      ok: z.boolean(),
      findings: z.array(findingSchema),
      reports: reportsSchema.optional(),
    })
    .nullable(),
}) satisfies z.ZodType<Watch>;

const worker = z.boolean().describe('Whether a worker is running. Without one, nothing is reconciled or verified.');
export const oneWatchSchema = watchSchema.extend({ worker });
export const watchListSchema = z.object({ worker, watches: z.array(watchSchema) });
export const stoppedSchema = z.object({
  key: z.string(),
  stopped: z.boolean().describe('False if it was not watched.'),
});

export const botParams = z.object({ key: z.string() });
export const teamQuery = z.strictObject({
  team: z.string().optional().describe("Default: the loaded bot's, or OCS_TEAM_SLUG."),
});

export const resultsQuery = z.strictObject({
  cohort: z.string().optional(),
  participant: z.string().optional().describe('A participant_id, or the identifier in OCS.'),
  outcome: z.enum(OUTCOMES).optional(),
  since: z.string().optional().describe('A duration, a date or a time.'),
  limit: z.coerce.number().int().min(1).optional().describe('Default: all. Each page reads the Sessions anew.'),
  cursor: z.string().optional(),
  format: z.enum(['json', 'csv']).default('json'),
});

const retry_refused = z
  .stringbool()
  .optional()
  .describe(`\`true\` or \`false\`. ${reconcileOptionsSchema.shape.retry_refused.description}`);
export const reconcileQuery = reconcileOptionsSchema.extend({ retry_refused });
export const dueQuery = reconcileQuery.omit({ callback_url: true });
export const watchQuery = watchOptionsSchema;
