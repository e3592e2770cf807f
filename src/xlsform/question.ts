// One row of the survey, as a spec's question.
import { quote } from '../spec/findings.js';
import type { Question, QuestionType } from '../spec/types.js';
import type { ChoiceList, ChoiceLists } from './choices.js';
import { MEDIA } from './columns.js';
import type { Languages } from './languages.js';
import { allOf, type References, type Use } from './references.js';
import { FaultyRow, type Remarks, UnsupportedRow } from './remarks.js';
import type { Row } from './row.js';
import type { Entry } from './survey.js';

export interface Reading {
  languages: Languages;
  lists: ChoiceLists;
  references: References;
  remarks: Remarks;
}

/** What a row's type alone says of its question. */
type Shape = Pick<Question, 'choices' | 'constraint' | 'hint'> & {
  type: QuestionType;
  list?: ChoiceList;
  bounds?: string;
};

const REMOVE = 'Remove the row, or ask for it in words, as a text.';

/** Its `relevant` is the row's own, without those of its groups. Throws a `FaultyRow`. */
export function questionOf(use: Use, reading: Reading): { question: Question; list?: ChoiceList } {
  const [{ row }, { references, remarks }] = [use.by, reading];
  const { type, choices, list, bounds, hint, constraint: implied } = shapeOf(use.by, reading);
  const relevant = references.condition(use, 'relevant');
  const texts = textsOf(use, reading);
  const required = isRequired(row);
  warnOfUnused(use.by, remarks);

  if (type === 'note') {
    if (required && relevant) {
      const detail = 'A required note stops a form until an answer is changed, which a chat cannot do.';
      throw new UnsupportedRow(row.place('required'), detail, 'Give that question a constraint instead.');
    }
    for (const field of ['constraint', 'constraint_message', ...(required ? ['required'] : [])])
      if (row.text(field)) remarks.warn(row.place(field), `A note has no answer, so ${quote(field)} is not used.`);
    return { question: { type, ...texts, relevant } };
  }
  const own = references.condition(use, 'constraint');
  // A form's own constraint replaces that of an old type such as `percentage`, but not the bounds of a range.
  const constraint = bounds ? allOf([implied, own]) : (own ?? implied);
  const message = references.wording(use, 'constraint_message', reading.languages.wording(row, 'constraint_message'));
  if (message && !constraint)
    remarks.warn(row.place('constraint_message'), 'There is no constraint, so its message is not used.');
  const question = {
    type,
    label: texts.label,
    hint: texts.hint ?? hint ?? bounds,
    choices,
    required,
    relevant,
    constraint,
    constraint_message: constraint && (message ?? (texts.hint && bounds)),
  };
  return { question, list };
}

/** A row with only a hint shows that. */
export function textsOf(use: Use, { languages, references }: Reading): Pick<Question, 'label' | 'hint'> {
  const { row } = use.by;
  const [label, hint] = ['label', 'hint'].map((field) => references.wording(use, field, languages.wording(row, field)));
  if (label) return { label, hint };
  if (hint) return { label: hint };
  if (MEDIA.some((field) => row.text(field)))
    throw new UnsupportedRow(row.place('label'), 'The row has no words, and a chat sends only text.', 'Add a label.');
  throw new FaultyRow(row.place('label'), 'The row has no label.', 'Write the question there.');
}

function shapeOf({ kind, row, name }: Entry, { lists, remarks }: Reading): Shape {
  const refuse = (field: string, what: string, remedy: string): never => {
    throw new UnsupportedRow(
      row.place(field),
      `A chat cannot ${what}, as ${quote(name)} (${row.text('type')}) would need.`,
      remedy,
    );
  };
  if (kind?.is === 'unsupported') refuse('type', kind.what, REMOVE);
  if (row.text('calculation') && !row.text('trigger')) refuse('calculation', 'show a calculated value', 'Remove it.');
  if (row.text('read_only') && row.flag('read_only') !== false) {
    const isNote = kind?.is === 'question' && row.flag('read_only') && !row.text('default') && !row.text('calculation');
    return isNote ? { type: 'note' } : refuse('read_only', 'show an answer that is read-only', 'Make it a note.');
  }
  if (kind?.is === 'question') return kind;
  if (kind?.is === 'range') return rangeOf(row, remarks);
  if (kind?.is !== 'select') return { type: 'select_one', choices: ['OK'] };

  const appearance = row.text('appearance') ?? '';
  if (row.text('choice_filter'))
    refuse('choice_filter', 'filter choices', 'Ask one question for each set of choices, each with a "relevant".');
  if (/\bsearch\s*\(/.test(appearance)) refuse('appearance', 'take its choices from a file', 'List them in the form.');
  const list = lists.get(kind.list, row);
  // The top line of a grid, which shows the choices and takes no answer.
  if (appearance.split(' ').includes('label')) return { type: 'note' };
  return { type: kind.type, choices: list.choices, list };
}

function rangeOf(row: Row, remarks: Remarks): Shape {
  const given = new Map(
    [...(row.text('parameters') ?? '').matchAll(/(\w+) ?= ?([^\s,;]+)/g)].map(([, name = '', value]) => [
      name.toLowerCase(),
      Number(value),
    ]),
  );
  const [start = 1, end = 10, step = 1] = ['start', 'end', 'step'].map((name) => given.get(name));
  const place = row.place('parameters');
  if (![start, end, step].every((each) => /^-?[\d.]+$/.test(String(each))) || step === 0)
    throw new FaultyRow(place, 'The range cannot be read.', 'Write it as: start=1 end=10 step=1');
  const [least, most, size] = [Math.min(start, end), Math.max(start, end), Math.abs(step)];
  const isWhole = [start, end, step].every(Number.isInteger);
  const from = start === 0 ? '.' : `(. ${start < 0 ? '+' : '-'} ${Math.abs(start)})`;
  const steps = isWhole && size > 1 ? ` and ${from} mod ${size} = 0` : '';
  const bounds = steps ? `${start}, ${start + Math.sign(end - start) * size} … ${end}` : `${least} – ${most}`;
  remarks.warn(row.place('type'), 'A chat has no slider, so it shows the bounds of the range and asks for a number.');
  if (!isWhole) remarks.warn(place, 'A step that is not a whole number is not checked.');
  return { type: isWhole ? 'integer' : 'decimal', constraint: `. >= ${least} and . <= ${most}${steps}`, bounds };
}

/** In XLSForm, unlike in a spec, a question is optional unless it says otherwise. */
function isRequired(row: Row): boolean {
  const [text, flag] = [row.text('required'), row.flag('required')];
  if (text === undefined || flag !== undefined) return flag ?? false;
  if (!/[$(]/.test(text))
    throw new FaultyRow(row.place('required'), `${quote(text)} is neither yes nor no.`, 'Write yes, or no.');
  // A question that is not relevant is not required either.
  if (text === row.text('relevant')) return true;
  const detail = 'A chat cannot require an answer only after certain others.';
  throw new UnsupportedRow(row.place('required'), detail, 'Write yes or no.');
}

export function warnOfUnused({ row, kind }: Entry, remarks: Remarks): void {
  const unused = {
    default: 'A chat offers no answer in advance',
    calculation: 'A chat offers no answer in advance',
    trigger: 'A chat offers no answer in advance',
    appearance: 'A chat shows every question in one way',
    ...(kind?.is !== 'range' && { parameters: 'A chat shows every question in one way, with its choices in order' }),
    ...(kind?.is !== 'select' && { choice_filter: 'The row has no choices' }),
    repeat_count: 'The row is not a repeat',
    ...(kind?.is === 'begin' && { required: 'A group has no answer', constraint: 'A group has no answer' }),
  };
  for (const [field, why] of Object.entries(unused))
    if (row.text(field)) remarks.warn(row.place(field), `${why}, so ${quote(field)} is not used.`);
}
