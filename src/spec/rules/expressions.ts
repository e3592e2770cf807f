import { type Expression, ExpressionError, ISO_DATE, parseExpression, partsOf } from '../expression.js';
import { type Path, quote, suggest } from '../findings.js';
import type { FullQuestion } from '../questions.js';
import type { Context } from './context.js';
import type { Lookup } from './wording.js';

/** What is known of a question once its faulty parts are taken out. */
export type Known = Omit<FullQuestion, 'name' | 'type'> & Partial<Pick<FullQuestion, 'name' | 'type'>>;

type Fault = ReturnType<Lookup>;

const ORDERINGS = ['<', '<=', '>', '>='];
const COMPARISONS = ['=', '!=', ...ORDERINGS];

/** A question's `relevant` or `constraint`. What XPath allows is still refused if no answer could change its result. */
export function checkExpression(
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
    const unknown = operator === 'ref' && answers(String(left));
    if (unknown) refuse(...unknown);
    if (operator === '.' && field === 'relevant')
      refuse('"." is the answer to this question, which "relevant" cannot know.', `Name an earlier one, as \${name}.`);
    // A form may hide a question with a 0, which an import joins to its group's condition by "and".
    const isBare = (each: Expression): unknown =>
      typeof each === 'string' || (typeof each === 'number' && operator === 'or') || questionAt(each);
    if (['and', 'or', 'not'].includes(operator) && operands.some(isBare))
      refuse('An answer or a value alone is not a condition.', `Compare it with something, as in \${name} = 'yes'.`);
    if (ORDERINGS.includes(operator) && Array.isArray(left) && ORDERINGS.includes(left[0]))
      refuse('It compares the result of a comparison.', 'Join two comparisons with "and", as in . >= 0 and . <= 9.');
    if (![...COMPARISONS, 'selected'].includes(operator)) continue;
    const [question, value] = questionAt(left) ? [questionAt(left), right] : [questionAt(right), left];
    const fault = question && value !== undefined && comparisonFault(operator, question, value);
    if (fault) refuse(...fault);
  }
}

function comparisonFault(operator: string, question: Known, value: Expression): Fault {
  const { name, type } = question;
  const isOrdering = ORDERINGS.includes(operator);
  if (Array.isArray(value)) {
    const isTruth = type === 'yes_no' && ['true', 'false'].includes(value[0]);
    return isTruth ? ['Any answer counts as true(), even no.', "Compare it with 'yes' or 'no'."] : undefined;
  }
  if (value === '') return undefined;
  if ((isOrdering || type === 'integer' || type === 'decimal' || type === 'date') && !isQuantity(value))
    return [`${quote(value)} is not a number or a date.`, "Write one such as 2.5 or '2026-03-25'."];

  const choices = type === 'yes_no' ? ['yes', 'no'] : question.choices?.map((choice) => choice?.name);
  if (!choices || choices.includes(undefined as never)) return undefined;
  if (isOrdering) {
    const detail = `The choices of ${quote(name)} are not numbers, so none is more or less.`;
    return choices.some(isQuantity) ? undefined : [detail, 'Compare it by = or selected().'];
  }
  const named = type === 'select_multiple' ? String(value).split(' ') : [String(value)];
  const unknown = named.find((one) => !choices.some((each) => each === one || Number(each) === value));
  if (unknown !== undefined) return [`${quote(unknown)} is not a choice of ${quote(name)}.`, suggest(unknown, choices)];
  const longer =
    operator === 'selected' && choices.find((each) => each !== String(value) && ` ${each} `.includes(` ${value} `));
  return longer ? [`selected() also finds ${quote(value)} in ${quote(longer)}.`, 'Compare it by =.'] : undefined;
}

function isQuantity(value: string | number): boolean {
  return !Number.isNaN(Number(value)) || ISO_DATE.test(String(value));
}
