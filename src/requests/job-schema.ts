import * as z from 'zod';
import { type BotResult, FINDING_KINDS, JOB_STATUSES, type Job, RESOURCES, type Reports } from '../job.js';
import type { Mistake, Problem } from '../problem.js';

// Jobs and problems, as the webhook and the MCP server describe them to their callers.

const status = z.enum(JOB_STATUSES);
const resource = z.enum(RESOURCES);

export const mistakeSchema = z.object({
  detail: z.string(),
  remedy: z.string().optional(),
  pointer: z.string().optional().describe('A JSON Pointer into the body.'),
  parameter: z.string().optional().describe('A query parameter or a header.'),
  diff: z.string().optional(),
  file: z.string().optional(),
  line: z.int().optional(),
  sheet: z.string().optional(),
  row: z.int().optional(),
  column: z.string().optional(),
}) satisfies z.ZodType<Mistake>;

export const problemSchema = z.object({
  type: z.string().describe('`urn:botwright:problem:` and a code.'),
  title: z.string(),
  status: z.int().optional().describe("The HTTP status. A job's own error has none."),
  detail: z.string(),
  step: z.string().optional(),
  errors: z.array(mistakeSchema).optional(),
  confirmations: z.array(z.string()).optional().describe('What a person must accept, before you send `yes`.'),
}) satisfies z.ZodType<Problem>;

export const changeSchema = z.object({ action: z.enum(['create', 'update', 'remove']), resource, name: z.string() });

export const reportsSchema = z.object({
  completions: z.int(),
  expiries: z.int(),
  reminders: z.int(),
  owed: z.int().describe('Reports that were due, and could not be sent.'),
  refused: z.int().describe('Reports that HQ has refused, in this job or before.'),
  unknown: z.int().describe("Interviews that need a person's look."),
  overdue: z.int().optional().describe('Reports that are not sent, as they fell due before `since`.'),
  uncertain: z.int().optional().describe('Of the reports still to send, those that HQ may have stored.'),
  held: z.int().optional().describe('Reports that wait for a person after ten tries.'),
  received: z.int().optional().describe('Reports that were marked as received.'),
}) satisfies z.ZodType<Reports>;

export const findingSchema = z.object({ kind: z.enum(FINDING_KINDS), detail: z.string() });

export const botSchema = z.object({
  key: z.string(),
  status,
  chatbot_id: z.int().nullable(),
  public_id: z.string().nullable(),
  version: z.int().nullable().describe('The number of the Published Version.'),
  url: z.string().nullable(),
  changes: z.array(changeSchema),
  leftovers: z.array(z.object({ resource, name: z.string(), url: z.string(), reason: z.string() })),
  notes: z.array(z.string()),
  reports: reportsSchema.optional().describe('What reconcile sent, and what it left.'),
  findings: z.array(findingSchema).optional().describe("What a watch's run found."),
  result: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]))
    .optional()
    .describe('For the job of an authoring tool: what the tool returns.'),
  error: problemSchema.optional(),
}) satisfies z.ZodType<BotResult>;

export const jobSchema = z.object({
  id: z.string(),
  status,
  started_by: z.string().nullish().describe('The user or the account that asked for it.'),
  source: z.string().nullish().describe('The file or sheet that it was made from.'),
  stopping: z.boolean().optional().describe('Cancelled, and still undoing.'),
  resumed: z.boolean().optional().describe('Its clean-up was resumed.'),
  bots: z.array(botSchema),
  counts: z.record(status, z.int()).optional().describe('For a batch: how many of its bots have each status.'),
  error: problemSchema.optional(),
  warnings: z
    .array(mistakeSchema)
    .optional()
    .describe('Only in the answer to a submission: what in its YAML or sheet may not be meant.'),
}) satisfies z.ZodType<Job>;
