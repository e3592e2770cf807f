// pyxform as the judge of what an XLSForm means. Both its XForm and our spec are put in one shape, to be compared.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { type Expression, parseExpression } from '../../src/spec/expression.js';
import { wordsIn } from '../../src/spec/messages.js';
import { languagesOf, questionsOf, wordingIn } from '../../src/spec/questions.js';
import type { Interview, Spec, Wording } from '../../src/spec/types.js';

interface Control {
  name: string;
  control: string;
  type: string | null;
  required: boolean;
  readonly: boolean;
  relevant: string[];
  constraint: string | null;
  label: Wording | null;
  hint: Wording | null;
  constraint_message: Wording | null;
  choices: [string, Wording][];
}

export interface XForm {
  error?: string;
  title: string;
  default: string | null;
  questions: Control[];
}

export async function xformsOf(files: string[]): Promise<XForm[]> {
  const script = fileURLToPath(new URL('xform_of.py', import.meta.url));
  const env = { ...process.env, PYTHONPATH: process.env.BOTWRIGHT_TEST_PYXFORM ?? process.env.PYTHONPATH };
  const { stdout } = await promisify(execFile)('python3', [script, ...files], { env, maxBuffer: 1e8 });
  return JSON.parse(stdout);
}

/** The conditions that must all hold, however they are bracketed. */
function conditions(texts: (string | null | undefined)[]): string[] {
  const parts = (tree: Expression): string[] =>
    Array.isArray(tree) && tree[0] === 'and' ? tree.slice(1).flatMap(parts) : [JSON.stringify(tree)];
  return [...new Set(texts.flatMap((text) => (text ? parts(parseExpression(text)) : [])))];
}

/** What `or_other` adds is not relevant when its question is not, so it need not repeat its groups' conditions. */
const ownIfOther = (name: string, all: string[]) => (name.endsWith('_other') ? all.slice(-1) : all);

const TYPES: Record<string, string> = {
  string: 'text',
  int: 'integer',
  select1: 'select_one',
  select: 'select_multiple',
};

/** `languages` has the names that the form gives them, the default first. ODK shows "-" for a missing text. */
export function byPyxform(question: Control, languages: string[]) {
  const { name, control, required, readonly, relevant, constraint, choices } = question;
  const inEach = (text: Wording | null) => {
    if (text === null) return undefined;
    const given = languages.map((each) => (typeof text === 'string' ? text : text[each]?.replace(/^-$/, '')));
    return given.map((each) => each || given.find(Boolean));
  };
  const type =
    control === 'group' || readonly ? 'note' : (TYPES[control] ?? TYPES[question.type ?? ''] ?? question.type);
  return {
    name: type === 'note' ? undefined : name,
    type,
    required: required && type !== 'note',
    relevant: ownIfOther(name, conditions(relevant)),
    constraint: conditions([constraint]),
    label: inEach(question.label),
    hint: inEach(question.hint),
    constraint_message: inEach(question.constraint_message),
    choices: choices.map(([choice, label]) => [choice, inEach(label)]),
  };
}

export function byBotwright(spec: Spec) {
  const languages = languagesOf(spec);
  const inEach = (text: Wording | undefined) => text && languages.map((language) => wordingIn(text, language));
  const yesNo = (['yes', 'no'] as const).map((name) => [name, languages.map((each) => wordsIn(spec, each, name)[0])]);
  return questionsOf(spec.interviews[0] as Interview).map(({ name, type, required, choices = [], ...question }) => ({
    name: type === 'note' ? undefined : name,
    type: type === 'yes_no' ? 'select_one' : type,
    required,
    relevant: ownIfOther(name, conditions([question.relevant])),
    constraint: conditions([question.constraint]),
    label: inEach(question.label),
    hint: inEach(question.hint),
    constraint_message: inEach(question.constraint_message),
    choices: type === 'yes_no' ? yesNo : choices.map((choice) => [choice.name, inEach(choice.label)]),
  }));
}
