import { type Path, quote, repeats, suggest } from '../findings.js';
import { fullQuestion } from '../questions.js';
import type { Question } from '../types.js';
import { checkChoices } from './choices.js';
import { type Context, isGiven } from './context.js';
import { checkExpression, type Known } from './expressions.js';
import { checkWording, type Lookup, TRANSLATE_IT } from './wording.js';

const ONLY_ASKED = ['constraint', 'constraint_message'] as const;

/** The questions of one interview that code conducts. */
export function checkQuestions(context: Context, drafts: unknown[], path: Path): void {
  const { given, findings } = context;
  const questions = drafts.map((draft, index): Known | undefined => {
    if (draft === undefined) return undefined;
    const isFaulty = (field: 'name' | 'type'): boolean =>
      (draft as Question)[field] === undefined && isGiven(given, ...(path as string[]), index, field);
    const full = fullQuestion(draft as Question, index);
    return { ...full, ...(isFaulty('name') && { name: undefined }), ...(isFaulty('type') && { type: undefined }) };
  });
  const names = questions.map((question) => question?.name);
  for (const { index, first } of repeats(names.map((name) => name?.toLowerCase()))) {
    const detail = `The name ${quote(names[index])} repeats that of question ${first + 1}.`;
    findings.refuse(
      [...path, index, ...(questions[index]?.unnamed ? [] : ['name'])],
      detail,
      'Give each question its own name.',
    );
  }
  if (questions.length > 0 && questions.every((question) => question?.type === 'note'))
    findings.refuse(path, 'The interview has only notes, so it would pay for no answer.', 'Add a question.');

  const untranslated: Path[] = [];
  for (const [index, question] of questions.entries()) {
    if (!question) continue;
    const at = [...path, index];
    const [earlier, withOwn] = [lookup(questions, index), lookup(questions, index + 1)];
    for (const field of ['label', 'hint', 'constraint_message'] as const) {
      const place = typeof drafts[index] === 'string' ? at : [...at, field];
      if (checkWording(context, question[field], place, earlier)) untranslated.push(place);
    }
    checkExpression(context, questions, index, [...at, 'relevant'], earlier);
    checkExpression(context, questions, index, [...at, 'constraint'], withOwn);
    checkFields(context, question, at);
    if (question.choices)
      checkChoices(context, question.choices, question.type === 'select_multiple', [...at, 'choices']);
  }
  if (untranslated[0]) {
    const others = untranslated.length > 1 ? `, as do ${untranslated.length - 1} more in this interview` : '';
    findings.warn(untranslated[0], `This has one text for all languages${others}.`, TRANSLATE_IT);
  }
}

function lookup(questions: (Known | undefined)[], before: number): Lookup {
  return (name) => {
    const index = questions.findIndex((question) => question?.name === name);
    if (index >= before)
      return [`\${${name}} has no answer yet: it is question ${index + 1}.`, 'Use only the questions before this one.'];
    if (questions[index]?.type === 'note') return [`\${${name}} is a note, which has no answer.`, 'Name a question.'];
    // It may be the one whose name is faulty.
    if (index >= 0 || questions.some((question) => !question?.name)) return undefined;
    const known = questions.slice(0, before).flatMap((question) => question?.name ?? []);
    return [`No question is named ${quote(name)}.`, suggest(name, known)];
  };
}

function checkFields({ given, findings }: Context, question: Known, path: Path): void {
  const { type } = question;
  if (!type) return;
  const has = (field: string): boolean => isGiven(given, ...(path as string[]), field);
  const misplaced = (field: string, remedy: string): void =>
    findings.refuse([...path, field], `A question of the type ${type} cannot have ${quote(field)}.`, remedy);
  const isSelect = type === 'select_one' || type === 'select_multiple';
  if (isSelect && !has('choices')) findings.refuse([...path, 'type'], `A ${type} needs "choices".`, 'Add them.');
  if (!isSelect && has('choices')) misplaced('choices', 'Set "type" to select_one or select_multiple, or remove them.');
  if (type !== 'text' && question.probe) misplaced('probe', 'Remove it. Only a text has follow-up questions.');
  if (type === 'note') for (const field of ONLY_ASKED.filter(has)) misplaced(field, 'Remove it. A note has no answer.');
  else if (has('constraint_message') && !has('constraint'))
    findings.warn(
      [...path, 'constraint_message'],
      'It is never said, as there is no "constraint".',
      'Add one, or remove it.',
    );
}
