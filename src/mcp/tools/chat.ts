import * as z from 'zod';
import { LIMITS } from '../../spec/limits.js';
import { READS, type Tool, tool } from '../tool.js';
import { botChoice } from './arguments.js';

const mapping = z.record(z.string(), z.unknown());

export const tryInterview: Tool = tool({
  name: 'try_interview',
  title: 'Hold an interview with given replies',
  description:
    'Holds an interview that code conducts, offline, before or after it is applied. The bot speaks first. It sends ' +
    "nothing, asks no follow-up, and leaves out the spec's own nodes. To go on, call again with more replies.",
  annotations: { ...READS, openWorldHint: false },
  input: z.strictObject({
    ...botChoice,
    interview: z.string().optional().describe('Its id, if there are several.'),
    language: z.string().optional().describe('Without it, a bot with several asks.'),
    replies: z.array(z.string()).max(LIMITS.chatReplies).optional(),
  }),
  output: z.object({
    messages: z.array(z.object({ from: z.enum(['bot', 'participant']), text: z.string() })),
    outcome: z.string().describe('in_progress if the replies ran out first.'),
    answers: mapping,
    follow_ups: mapping,
    report: mapping.nullable().describe('What HQ would get.'),
    notes: z.array(z.string()),
  }),
  async run({ spec, bot, ...request }, { backend }) {
    const [chosen, { chat }] = await Promise.all([
      backend.inputs.bot({ spec, bot }),
      import('../../app/chat/index.js'),
    ]);
    return chat(chosen, request, { runNodes: false });
  },
});
