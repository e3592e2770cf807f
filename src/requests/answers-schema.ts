import * as z from 'zod';
import { QUESTION_TYPES } from '../spec/conduct-schema.js';
import { interviewResultSchema } from './results-schema.js';

// A bot's answers, as the webhook and the MCP server describe them to their callers.

const text = z.string().nullable();
const names = z.array(z.string());
const label = z.record(z.string(), z.string());

const formSchema = z.object({
  interview_id: z.string(),
  title: text,
  version: text,
  languages: names,
  questions: z.array(
    z.object({
      name: z.string(),
      type: z.enum(QUESTION_TYPES),
      label,
      required: z.boolean(),
      choices: z.array(z.object({ name: z.string(), label })).optional(),
      relevant: z.string().optional(),
      constraint: z.string().optional(),
      probe: z.number().optional(),
    }),
  ),
});

const interviewAnswersSchema = z.object({
  participant_id: text,
  cohort_id: text,
  interview_id: text,
  outcome: interviewResultSchema.shape.outcome,
  language: text,
  version: text,
  started_at: z.string(),
  finished_at: text,
  consented_at: text,
  stopped_at: text,
  session_id: z.string(),
  withheld: z.boolean().describe('Answers and messages are left out, as the participant declined or withdrew.'),
  answers: z.record(z.string(), z.union([z.string(), z.number(), names]).nullable()).describe('Null: skipped.'),
  follow_ups: z.record(z.string(), z.array(z.object({ question: z.string(), answer: text }))),
  not_relevant: names,
  not_reached: names,
  not_asked: names.describe('Added after the participant had passed their place.'),
  messages: z.array(z.object({ at: z.string(), from: z.enum(['bot', 'participant']), text: z.string() })).optional(),
});

export const botAnswersSchema = z.object({
  key: z.string(),
  forms: z.array(formSchema).describe('The questions that the bot asks now.'),
  interviews: z.array(interviewAnswersSchema).describe('Newest first.'),
});
