import * as z from 'zod';
import { PAYMENT_STATUSES } from '../../interview/payment.js';
import { botResultsSchema, interviewFilters } from '../../requests/results-schema.js';
import { longRead } from '../long-read.js';
import { cursorInput, cursorOutput, paged } from '../pages.js';
import { READS, tool } from '../tool.js';
import { botChoice, readingWait } from './arguments.js';

export const getResults = tool({
  name: 'get_results',
  title: "List a bot's interviews and their outcomes",
  description:
    "Lists a bot's interviews, newest first, each with its outcome, its payment and whether CommCare HQ took its report, after " +
    'counts for each cohort and interview. Use it to learn who has finished, where others stopped, or why a participant was not paid. It ' +
    'writes nothing. For the result of a job, use get_job.',
  annotations: READS,
  input: z.strictObject({
    ...botChoice,
    ...interviewFilters,
    payment: z.enum(PAYMENT_STATUSES).optional().describe('Only those with this status in CommCare Connect.'),
    cursor: cursorInput,
    wait_seconds: readingWait,
  }),
  output: botResultsSchema.extend({ next_cursor: cursorOutput }),
  run: ({ cursor, spec: given, bot, wait_seconds, ...query }, call) =>
    paged('get_results', cursor, async () => {
      const { backend } = call;
      const [spec, { results }] = await Promise.all([
        backend.inputs.bot({ spec: given, bot }),
        import('../../app/results.js'),
      ]);
      const news = `Reading the Sessions of ${spec.key}.`;
      return longRead(call, { request: ['results', spec, query], news, waitSeconds: wait_seconds }, () =>
        results(backend.app, spec, query),
      );
    }),
});
