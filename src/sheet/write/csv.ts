import { stringify } from 'csv-stringify/sync';
import { CHUNK_CHARACTERS, type Table, type Value, type WholeTable } from './table.js';

/** Excel needs it to read UTF-8. */
const BYTE_ORDER_MARK = '\ufeff';

/** A spreadsheet runs a cell that starts so, unless an apostrophe comes first. */
const FORMULA = /^([\t\r\n]|\s*[=+\-@＝＋－＠])/;
/** A phone number, or a number with its sign, has nothing to run. */
const SIGNED_NUMBER = /^[+-]\d[\d ]*(\.\d+)?$/;
/** This gets an apostrophe too, so that whoever takes ours off again loses none that was typed. */
const LOOKS_GUARDED = /^'['\s=+\-@＝＋－＠]/;

function textOf(value: Value): string {
  if (typeof value !== 'string') return String(value ?? '');
  return (FORMULA.test(value) && !SIGNED_NUMBER.test(value)) || LOOKS_GUARDED.test(value) ? `'${value}` : value;
}

function linesOf(rows: string[][]): string {
  // Where the separator is a semicolon or a tab, one left unquoted would start a new cell.
  return stringify(rows, { quoted_match: /[;\t\r]/ });
}

/** It has the byte order mark only if it needs one, as other tools are better off without. */
export function csvText({ columns, rows }: WholeTable): string {
  const csv = linesOf([columns.map(({ name }) => name), ...rows].map((row) => row.map(textOf)));
  return /\P{ASCII}/u.test(csv) ? BYTE_ORDER_MARK + csv : csv;
}

/** Rows that are still to come may need the byte order mark, so a table of those has it unless it `isAscii`. */
export async function* csvChunks({ name, columns, rows, isAscii }: Table): AsyncGenerator<string> {
  if (Array.isArray(rows)) return yield csvText({ name, columns, rows });
  yield (isAscii ? '' : BYTE_ORDER_MARK) + linesOf([columns.map((column) => textOf(column.name))]);
  let [batch, characters] = [[] as string[][], 0];
  for await (const row of rows) {
    const cells = row.map(textOf);
    batch.push(cells);
    for (const cell of cells) characters += cell.length + 1;
    if (characters < CHUNK_CHARACTERS) continue;
    yield linesOf(batch);
    [batch, characters] = [[], 0];
  }
  if (batch.length > 0) yield linesOf(batch);
}
