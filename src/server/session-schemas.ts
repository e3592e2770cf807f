import { z } from 'zod';
import type { BotResults, DueList } from '../app/results.js';
import type { Watch } from '../engine/watches.js';
import { PAYMENT_STATUSES } from '../interview/payment.js';
import { findingSchema, reportsSchema } from '../requests/job-schema.js';
import { reconcileOptionsSchema, watchOptionsSchema } from '../requests/reconcile.js';
import { botResultsSchema, interviewFilters, interviewResultSchema } from '../requests/results-schema.js';
import { FORMATS } from '../sheet/write/index.js';
import { secretName } from '../spec/values.js';
import { flag } from './schemas.js';

export const resultsSchema = botResultsSchema.extend({
  next: z.string().optional().describe('The `cursor` of the next page.'),
}) satisfies z.ZodType<BotResults>;

export const dueSchema = z.object({
  key: z.string(),
  as_of: z.iso.datetime().describe('Give this to `reconcile`, and it sends nothing that fell due later.'),
  due: z.array(interviewResultSchema.extend({ send: z.enum(['completion', 'expiry', 'reminder']) })),
  held: z
    .array(interviewResultSchema)
    .describe(
      "Owed, and not sent: HQ has refused them, they are held, they fell due before `since`, or they are still the bot's to send.",
    ),
  warnings: z.array(z.string()).optional().describe('What would keep this server from sending a report.'),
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

const worker = z
  .boolean()
  .describe('Whether a Temporal worker is running. Without one, nothing is reconciled or verified.');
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
  ...interviewFilters,
  payment: z.enum(PAYMENT_STATUSES).optional(),
  limit: z.coerce.number().int().min(1).optional().describe('Default: all. Each page judges every interview anew.'),
  cursor: z.string().optional(),
  format: z.enum(['json', ...FORMATS]).default('json'),
});

export const answersQuery = resultsQuery.omit({ payment: true, limit: true, cursor: true }).extend({
  include_withdrawn: flag('Also the partial answers of those who withdrew.'),
  transcripts: flag("Each interview's messages, also where a model conducted. In a file, a row for each message."),
  long: flag('In a file, a row for each answer.'),
});

const retry_refused = flag(reconcileOptionsSchema.shape.retry_refused.description);
export const reconcileQuery = reconcileOptionsSchema.extend({ retry_refused });
export const dueQuery = reconcileQuery.omit({ callback_url: true });
/** A query ends up in proxies' logs, so a chat's URL is given only by the name of its setting. */
export const watchQuery = watchOptionsSchema.extend({
  notify: secretName.optional().describe("The BOTWRIGHT_SECRET_* setting that holds a chat's webhook URL."),
});
