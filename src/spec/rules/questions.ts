import { type Expression, ExpressionError, parseExpression, partsOf } from '../expression.js';
import { type Path, quote, repeats, suggest } from '../findings.js';
import { type FullQuestion, fullQuestion } from '../questions.js';
import type { Question } from '../types.js';
import { checkChoices } from './choices.js';
import { type Context, isGiven } from './context.js';
import { checkWording, type Lookup, TRANSLATE_IT } from './wording.js';

/** What is known of a question once its faulty parts are taken out. */
type Known = Omit<FullQuestion, 'name' | 'type'> & Partial<Pick<FullQuestion, 'name' | 'type'>>;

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

function checkExpression(
  { findings }: Context,
  questions: (Known | undefined)[],
  index: number,
  path: Path,
  answers: Lookup,
): void {
  const field = path.at(-1) as 'relevant' | 'constraint';
  const text = questions[index]?.[field];
  if (text === undefined) return;
  const refuse = (detail: string, remedy: string): void => findings.refuse(path, detail, remedy);
  let tree: Expression;
  try {
    tree = parseExpression(text);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    refuse(`${quote(field)} cannot be read: ${error.message}.`, error.remedy);
    return;
  }
  const questionAt = (part: Expression | undefined): Known | undefined => {
    if (!Array.isArray(part)) return undefined;
    return part[0] === '.' ? questions[index] : questions.find((each) => part[0] === 'ref' && each?.name === part[1]);
  };
  for (const [operator, ...operands] of partsOf(['and', tree])) {
    const [left, right] = operands;
    const fault = operator === 'ref' && answers(String(left));
    if (fault) refuse(...fault);
    if (operator === '.' && field === 'relevant')
      refuse('"." is the answer to this question, which "relevant" cannot know.', `Name an earlier one, as \${name}.`);
    const bare =
      ['and', 'or', 'not'].includes(operator) && operands.find((each) => typeof each === 'string' || questionAt(each));
    if (bare)
      refuse('An answer or a text alone is not a condition.', `Compare it with something, as in \${name} = 'yes'.`);
    if (!['=', '!=', 'selected'].includes(operator)) continue;
    const [question, value] = questionAt(left) ? [questionAt(left), right] : [questionAt(right), left];
    const choices = question?.type === 'yes_no' ? ['yes', 'no'] : question?.choices?.map((choice) => choice?.name);
    if (!choices || choices.includes(undefined as never) || Array.isArray(value) || value === '') continue;
    const named = question?.type === 'select_multiple' ? String(value).split(' ') : [String(value)];
    const unknown = named.find((name) => !choices.some((each) => each === name || Number(each) === value));
    if (unknown !== undefined)
      refuse(`${quote(unknown)} is not a choice of ${quote(question?.name)}.`, suggest(unknown, choices));
  }
}
