import * as z from 'zod';
import { jobOptionsSchema } from '../spec/schema.js';
import { nameSchema } from './decisions.js';

const text = z.string().max(64);

export const reconcileOptionsSchema = z.strictObject({
  grace: text.optional().describe('How long the bot is given to send a report itself. Default: 10m.'),
  since: text.optional().describe('What fell due before this is not sent. A duration, a date or a time. Default: 30d.'),
  retry_refused: z.boolean().optional().describe('Also send again the reports that HQ has refused.'),
  as_of: text.optional().describe('Send nothing that fell due after this time, such as that of a list of what is due.'),
  callback_url: jobOptionsSchema.shape.callback_url,
});

/** The most reports that a person can choose for one job. */
export const MAX_CHOSEN = 5000;

/** With what a person's decision adds, as `Bounds` describes it. Sessions stand for interviews, as ids may not be stored. */
export const reconcileJobSchema = reconcileOptionsSchema.extend({
  sessions: z.array(text).min(1).max(MAX_CHOSEN).optional(),
  received_by: nameSchema.optional(),
});

export const watchOptionsSchema = reconcileOptionsSchema.pick({ grace: true, since: true, callback_url: true }).extend({
  every: text.optional().describe('How often it runs. Default: 15m.'),
  notify: z
    .string()
    .optional()
    .describe(
      'Where to post when findings appear or clear: the URL of an incoming webhook of Slack or Mattermost, or the BOTWRIGHT_SECRET_* setting that holds it.',
    ),
});

export type ReconcileOptions = z.infer<typeof reconcileOptionsSchema>;
export type ReconcileJobOptions = z.infer<typeof reconcileJobSchema>;
export type WatchOptions = z.infer<typeof watchOptionsSchema>;
