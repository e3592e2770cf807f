import { z } from 'zod';
import { JOB_STATUSES } from '../job.js';
import { batchOptionsSchema, MAX_CONCURRENCY } from '../requests/batch.js';
import { heldRequestSchema, reviewRequestSchema } from '../requests/decisions.js';
import { jobSchema, problemSchema } from '../requests/job-schema.js';
import { LIMITS } from '../spec/limits.js';
import { jobInputSchema, jobOptionsSchema, specSchema } from '../spec/schema.js';
import { PROBLEM_TYPE } from './problems.js';

export { jobSchema, problemSchema };

export const jobListSchema = z.object({
  jobs: z.array(jobSchema.extend({ started_at: z.iso.datetime(), ended_at: z.iso.datetime().nullable() })),
});

/** A parameter that is not known is refused: a mistyped `publish=false` must not publish. */
const query = z.strictObject({ app_id: z.string().optional().describe("Ignored. HQ's forwarder adds it.") });
const { shape } = jobOptionsSchema;

export function flag(meaning: string | undefined): z.ZodOptional<z.ZodCodec<z.ZodString, z.ZodBoolean>> {
  return z.stringbool().optional().describe(`\`true\` or \`false\`. ${meaning}`);
}

export const optionsQuery = query.extend({
  adopt: flag(shape.adopt.description),
  overwrite: flag(shape.overwrite.description),
  prune: flag(shape.prune.description),
  publish: flag(shape.publish.description),
  rehearse: flag(shape.rehearse.description),
  keep_on_failure: flag(shape.keep_on_failure.description),
  yes: flag(shape.yes.description),
  callback_url: z.string().optional().describe('Gets the signed result.'),
});

export const cohortsQuery = optionsQuery.extend({
  concurrency: z.coerce
    .number()
    .int()
    .min(1)
    .max(MAX_CONCURRENCY)
    .optional()
    .describe('How many bots are set up at once.'),
  bot: z.string().optional().describe('The key of the loaded bot that the whole sheet is for.'),
  template: z.string().optional().describe('The key of a loaded bot, to make all the bots of the sheet from.'),
});

export const listQuery = query.extend({
  status: z.enum(JOB_STATUSES).optional(),
  limit: z.coerce.number().int().min(1).max(1000).default(50),
});

export const jobParams = z.object({ id: z.string() });

const key = z.string().min(1).max(255).optional();
export const submissionHeaders = z.looseObject({
  'idempotency-key': key.describe('The same key and body give the same job. Another body is refused.'),
  'webhook-id': key.describe('The key of a signed request, and of any that has no Idempotency-Key.'),
  'botwright-source': z.string().optional().describe("The name of the file or sheet, for the job's `source`."),
});

/** With `z.unknown()` for each part, this checks the envelope alone, and leaves the parts to checks that say more. */
export function cohortsBody<T extends z.ZodType>(bot: T, row: z.ZodType, options: z.ZodType) {
  return z.strictObject({
    rows: z.array(row).describe("Objects with the sheet's columns as keys."),
    bots: z
      .array(bot)
      .min(1)
      .max(LIMITS.sheetBots)
      .optional()
      .describe('Specs, or keys of loaded bots. The default is all loaded bots.'),
    template: bot.optional().describe('A spec, or the key of a loaded bot, to make all the bots from.'),
    options: options.optional(),
  });
}

const cell = z.union([z.string(), z.number(), z.array(z.string()), z.null()]);
const cohortsSchema = cohortsBody(z.union([z.string(), specSchema]), z.record(z.string(), cell), batchOptionsSchema);

/** The schemas that /openapi.json names. */
export const components = z.registry<{ id: string }>();
components.add(jobSchema, { id: 'Job' });
components.add(problemSchema, { id: 'Problem' });
components.add(specSchema, { id: 'Spec' });
components.add(jobInputSchema, { id: 'SpecWithOptions' });
components.add(cohortsSchema, { id: 'Cohorts' });
// Digest names the person who decides.
components.add(reviewRequestSchema.partial({ by: true }), { id: 'Review' });
components.add(heldRequestSchema.partial({ by: true }), { id: 'HeldDecision' });

const REFUSALS = {
  400: 'The body is empty, is broken JSON, or has lost its line breaks.',
  401: 'The credentials are missing or wrong.',
  403: 'The caller is a viewer, and this is for managers.',
  404: 'There is no such job, bot or watch.',
  409: 'What is asked for cannot be done as things stand.',
  413: 'The body is too large.',
  415: 'The body is in a format that is not read.',
  422: 'The request has mistakes, or its idempotency key was used with another body.',
  429: 'Too many requests. See `Retry-After`.',
  503: 'Temporal did not answer, or the server is stopping. See `Retry-After`.',
};

export function replies(
  ok: number,
  description: string,
  schema: z.ZodType,
  ...more: (keyof typeof REFUSALS)[]
): object {
  const refusals = ([401, 403, 429, 503, ...more] as const).map((code) => [
    code,
    { description: REFUSALS[code], content: { [PROBLEM_TYPE]: { schema: problemSchema } } },
  ]);
  return { [ok]: { description, content: { 'application/json': { schema } } }, ...Object.fromEntries(refusals) };
}
