import type { Form } from '../../interview/answers.js';
import type { Column, Value, WholeTable } from '../../sheet/write/index.js';
import type { AnswerColumn, CommonColumn } from './columns.js';

/** One tab's columns, and the forms that its bots have now. */
export interface Described {
  forms: Form[];
  columns: AnswerColumn[];
}

const YES_NO = ['yes', 'no'].map((name) => ({ name, label: {} }));
const SET_ASIDE = 'An answer that an edit of the questions set aside. It does not count.';
const RETIRED = 'A question of an earlier version, which has since been removed, renamed or changed.';

/** A row for each column, and for each choice that a column can hold. */
export function codebook(tabs: Described[], common: Omit<CommonColumn, 'value'>[]): WholeTable {
  const languages = [...new Set(tabs.flatMap(({ forms }) => forms.flatMap((form) => form.languages)))];
  const columns: Column[] = [
    ...['interview_id', 'version'].map((name) => ({ name })),
    ...['column', 'question'].map((name) => ({ name, width: 28 })),
    { name: 'type', width: 16 },
    { name: 'choice' },
    ...languages.map((code): Column => ({ name: `label:${code}`, type: 'prose', width: 50 })),
    { name: 'required' },
    ...['relevant', 'constraint'].map((name) => ({ name, width: 28 })),
    { name: 'note', width: 80 },
  ];
  const entries = [
    ...tabs.flatMap(({ forms, columns: own }) =>
      // Bots that were made from one template have the same questions.
      [...new Map(forms.map((form) => [form.version, form])).values()].flatMap((form) =>
        own.flatMap((column) => entriesOf(form, column)),
      ),
    ),
    ...common.map(({ name, meaning }): Entry => ({ column: name, note: meaning })),
  ];
  return { name: 'codebook', columns, rows: entries.map((entry) => columns.map(({ name }) => entry[name] ?? null)) };
}

type Entry = Record<string, Value | undefined>;

function entriesOf({ interview_id, version, questions }: Form, column: AnswerColumn): Entry[] {
  const { name, question, choice, meaning } = column;
  const asked = questions.find((each) => each.name === question);
  const base = { interview_id, version, column: name, question, choice, note: meaning };
  if (!asked) return [{ ...base, version: null, note: meaning ?? (/:set_aside/.test(question) ? SET_ASIDE : RETIRED) }];
  const { type, label, required, relevant, constraint, choices = type === 'yes_no' ? YES_NO : [] } = asked;
  if (choice !== undefined) {
    const offered = choices.find((each) => each.name === choice);
    return [{ ...base, ...(offered ? labels(offered.label) : { note: 'A choice that is no longer offered.' }) }];
  }
  if (meaning) return [base];
  return [
    { ...base, type, ...labels(label), required, relevant, constraint },
    ...(type === 'select_multiple' ? [] : choices).map((each) => ({
      ...base,
      choice: each.name,
      ...labels(each.label),
    })),
  ];
}

function labels(label: Record<string, string>): Entry {
  return Object.fromEntries(Object.entries(label).map(([code, text]) => [`label:${code}`, text]));
}
