import * as z from 'zod';
import { batchOptionsSchema } from '../../requests/batch.js';
import { jobOptionsSchema } from '../../spec/schema.js';

export const MAX_WAIT_SECONDS = 3600;

/** A mapping or a text, whose inside is left to the spec's own check. */
export const specOrText = z.union([z.record(z.string(), z.unknown()), z.string()]);

export const botChoice = {
  spec: specOrText.optional().describe('A spec, as an object or as YAML text: see get_schema. Give this or "bot".'),
  bot: z.string().optional().describe("The key of one of the spec files that the server's --bots names."),
};

// An agent asks get_job, and has no address to be called back at.
export const jobOptions = jobOptionsSchema
  .omit({ callback_url: true, confirmed: true })
  .optional()
  .describe('How the job is run.');
export const batchOptions = batchOptionsSchema
  .omit({ callback_url: true })
  .optional()
  .describe('How the jobs are run.');

export const idempotencyKey = z
  .string()
  .min(1)
  .max(200)
  .optional()
  .describe(
    'Any text that is new for each request. A repeat with the same key gives the first result, and writes nothing.',
  );

export const waitSeconds = z
  .int()
  .min(0)
  .max(MAX_WAIT_SECONDS)
  .optional()
  .describe('How long to wait for the job to end. It carries on after that.');

export const readingWait = waitSeconds.describe(
  'How long to wait. The reading carries on after that, for the next call.',
);
