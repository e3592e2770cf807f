// The fields of a spec that only an interview conducted by code has. The words are XLSForm's.
import * as z from 'zod';
import { LIMITS } from './limits.js';
import { label, matching, prose, textOr, wording } from './values.js';

export const QUESTION_TYPES = [
  'text',
  'integer',
  'decimal',
  'date',
  'yes_no',
  'select_one',
  'select_multiple',
  'note',
] as const;

/** What XLSForm allows as a question's name. */
export const NAME = /[\p{L}_][\p{L}\p{M}\p{N}_.-]*/u;

const name = z
  .string()
  .min(1)
  .max(64)
  .check(
    matching(new RegExp(`^${NAME.source}$`, 'u'), 'a name', 'Use letters, digits, _, - and ., starting with a letter.'),
  );
const expression = z.string().trim().min(1).max(LIMITS.expressionCharacters).optional();
const language = z
  .string()
  .min(1)
  .check(matching(/^[a-z]{2,3}(-[A-Za-z0-9]{2,8})*$/, 'a language code', 'Write a code such as en, ha or pt-BR.'));

const choiceSchema = z.strictObject({
  name: label(64).describe('What is stored when it is chosen.'),
  label: wording().describe('What the participant reads.'),
});

export const questionSchema = textOr(
  prose,
  z.strictObject({
    name: name
      .optional()
      .describe('What its answer is stored as. Unique in the interview. Default: q1, q2… by its place.'),
    type: z.enum(QUESTION_TYPES).optional().describe('The kind of answer. Default: text.'),
    label: wording().describe('The question. It may show an earlier answer, as XLSForm does.'),
    hint: wording().optional().describe('Shown under the question.'),
    choices: z
      .array(textOr(label(64), choiceSchema))
      .min(1)
      .max(LIMITS.choices)
      .optional()
      .describe('For a select_one or a select_multiple. Text alone is both the name and the label.'),
    required: z.boolean().optional().describe('If false, it can be skipped. Default: true.'),
    relevant: expression.describe('An XLSForm expression. The question is asked only if it holds.'),
    constraint: expression.describe('An XLSForm expression that the answer, written `.`, must meet.'),
    constraint_message: wording().optional().describe('Said when the answer does not meet the constraint.'),
    probe: z
      .int()
      .min(0)
      .max(LIMITS.followUps)
      .optional()
      .describe('For a text: how many follow-up questions a model may ask.'),
  }),
);

export const conductedBy = z.enum(['model', 'code']).optional();

/** None has a default, so that a request from before these fields keeps its fingerprint. */
export const conductShape = {
  conducted_by: conductedBy.describe(
    'Who asks the questions and decides that they are answered. Use `code` where answers decide pay. Default: model.',
  ),
  languages: z
    .array(language)
    .min(1)
    .max(LIMITS.languages)
    .optional()
    .describe('Language codes, the usual one first. Default: [en].'),
  consent: wording().optional().describe('A question that must get a yes before any other is asked.'),
  stop_words: z
    .array(label(64))
    .min(1)
    .max(100)
    .optional()
    .describe('A message that is only one of these withdraws the participant. Default: [STOP].'),
  messages: z
    .record(z.string(), z.record(z.string(), textOr(z.string().max(2000), z.array(label(64)).max(200))))
    .optional()
    .describe(
      "By language, the bot's own sentences and words. English is built in, and `botwright validate --messages` lists them.",
    ),
  reading_time: z
    .string()
    .trim()
    .min(1)
    .optional()
    .describe(
      'A message that comes sooner than this after a question is not its answer. From 0 to a minute. Default: 2s.',
    ),
};
