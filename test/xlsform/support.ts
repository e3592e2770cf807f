import { importForm } from '../../src/app/import.js';
import type { BotwrightError, Mistake } from '../../src/problem.js';
import type { Question } from '../../src/spec/types.js';
import { pack, partsOf, type Tab, type Value } from '../spec/workbook.js';

export type Rows = Record<string, Value>[];

export function tab(name: string, rows: Rows): Tab {
  const headers = [...new Set(rows.flatMap(Object.keys))];
  return { name, rows: [headers, ...rows.map((row) => headers.map((header) => row[header] ?? ''))] };
}

/** With the namespaces and the list of parts, which pyxform's reader of workbooks insists on. */
export function workbook(...tabs: Tab[]): Uint8Array {
  const open = 'http://schemas.openxmlformats.org';
  const [office, links] = [
    'application/vnd.openxmlformats-officedocument.spreadsheetml',
    `${open}/officeDocument/2006/relationships`,
  ];
  const { 'xl/styles.xml': _, ...parts } = partsOf(...tabs);
  const named = Object.entries(parts).map(([path, xml]) => [
    path,
    xml
      .replace(/^<(workbook|worksheet|sst)/, `$& xmlns="${open}/spreadsheetml/2006/main" xmlns:r="${links}"`)
      .replace(/<sheet (?=name="[^"]*" state="\w+" r:id="r(\d+)")/g, '$&sheetId="1$1" ')
      .replaceAll('<Relationship ', `$&Type="${links}/worksheet" `),
  ]);
  const types =
    `<Override PartName="/xl/workbook.xml" ContentType="${office}.sheet.main+xml"/>` +
    `<Override PartName="/xl/sharedStrings.xml" ContentType="${office}.sharedStrings+xml"/>`;
  return pack({ '[Content_Types].xml': `<Types>${types}</Types>`, ...Object.fromEntries(named) });
}

export function form(survey: Rows, choices: Rows = [], settings: Rows[number] = {}): Uint8Array {
  return workbook(tab('survey', survey), tab('choices', choices), tab('settings', [settings]));
}

/** A row whose label is its name. */
export const row = (type: string, name: string, more: Rows[number] = {}) => ({ type, name, label: name, ...more });
export const END = { type: 'end group' };
export const list = (list_name: string, ...names: string[]): Rows =>
  names.map((name) => ({ list_name, name, label: name.replace(/^./, (first) => first.toUpperCase()) }));

export const lineOf = ({ sheet, row, column, detail }: Mistake) =>
  `${[sheet, row, column].filter(Boolean).join(' ')}: ${detail}`;

export async function imported(bytes: Uint8Array, options = {}) {
  const { spec, yaml, warnings } = await importForm(bytes, options);
  const questions = spec.interviews[0]?.questions as Question[];
  const byName = Object.fromEntries(questions.map((question) => [question.name, question]));
  return { spec, yaml, questions, byName, names: Object.keys(byName), said: warnings.map(lineOf) };
}

export async function refused(bytes: Uint8Array, options = {}): Promise<string[]> {
  const error = await importForm(bytes, options).then(
    () => new Error('The form was imported.'),
    (thrown) => thrown,
  );
  if (error.code !== 'invalid-input') throw error;
  return ((error as BotwrightError).facts.mistakes ?? []).map(lineOf);
}
