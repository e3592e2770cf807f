import * as z from 'zod';
import { reviewRequestSchema } from '../../requests/decisions.js';
import { reviewedSchema } from '../../requests/results-schema.js';
import { tool } from '../tool.js';
import { botChoice, waitSeconds } from './arguments.js';

export const reviewInterview = tool({
  name: 'review_interview',
  title: "Record a person's decision on an interview's pay",
  description:
    'Call this only with a decision that a named person has made: it moves money. An approval sends CommCare HQ one ' +
    'completion, unless it has one. A rejection stops an unsent completion, and "effect" says if it is too late. ' +
    'The same call again changes nothing.',
  annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: true, openWorldHint: true },
  input: z.strictObject({ ...botChoice, ...reviewRequestSchema.shape, wait_seconds: waitSeconds }),
  output: reviewedSchema.pick({ effect: true, detail: true }).extend({
    job: z
      .object({ id: z.string(), status: z.string() })
      .optional()
      .describe('That sends the completion: see get_job.'),
  }),
  async run({ spec: given, bot, wait_seconds, ...request }, call) {
    const { backend } = call;
    const [spec, { review }] = await Promise.all([
      backend.inputs.bot({ spec: given, bot }),
      import('../../app/decisions.js'),
    ]);
    const { effect, detail, job } = await review(backend.app, spec, request);
    if (!job) return { effect, detail };
    const { status } = (await backend.follow(job.id, call, wait_seconds)).job;
    return { effect, detail, job: { id: job.id, status } };
  },
});
