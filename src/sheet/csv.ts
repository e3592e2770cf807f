import { decodeText } from '../spec/decode.js';
import { refusal } from '../spec/findings.js';
import { findHeader } from './headers.js';
import { limitCells, limitFilledRows, tooManyRows } from './size.js';
import type { Cell, Grid, GridRow } from './types.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_LENGTH = 65_536;

/** Empty rows cost time too. No spreadsheet writes more lines than this. */
const MOST_LINES = 1_048_576;

export function readCsv(input: Uint8Array | string): Grid {
  // A table that is copied from a chat has ``` lines around it.
  const whole = decodeText(input).replace(/^```\w*(\n.*\n)```\s*$/s, '$1');
  // Excel's own hint, which it does not show as a row.
  const [hint = '', named] = /^"?sep=([^\n"])"?[,;\t]*\n/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  const delimiter = named ?? detectDelimiter(text.slice(0, SAMPLE_LENGTH));
  limitCells(occurrences(text, delimiter));
  if (occurrences(text, '\n') > MOST_LINES) throw tooManyRows();
  const { rows, brokenRow } = split(text, delimiter);
  if (brokenRow === undefined) return { rows };
  const remedy = 'Close the quote. A quote inside a quoted cell is written twice.';
  throw refusal({ row: brokenRow, detail: 'A cell opens a quote and never closes it.', remedy });
}

function occurrences(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

/** The one that reveals our header. Counting would be misled by the commas in questions. */
function detectDelimiter(sample: string): string {
  const scores = DELIMITERS.map((delimiter) => findHeader(split(sample, delimiter).rows).columns.size);
  return DELIMITERS[scores.indexOf(Math.max(...scores))] ?? ',';
}

function cellOf(field: string): Cell | undefined {
  if (field.trim() === '') return undefined;
  // How exports keep a spreadsheet from rewriting a value.
  const guarded = /^="([^"]*)"\s*$/.exec(field)?.[1] ?? /^'(\d[^']*)$/.exec(field)?.[1];
  return guarded === undefined ? { text: field, kind: 'untyped' } : { text: guarded, kind: 'text', guarded: true };
}

/** The field that starts here, and where it ends. Undefined if it opens a quote that is never closed. */
function fieldAt(text: string, start: number, delimiter: string): { field: string; end: number } | undefined {
  const endFrom = (from: number): number => {
    let end = from;
    while (end < text.length && text[end] !== delimiter && text[end] !== '\n') end++;
    return end;
  };
  let open = start;
  while (text[open] === ' ') open++;
  if (text[open] !== '"') return { field: text.slice(open, endFrom(open)), end: endFrom(open) };
  let close = text.indexOf('"', open + 1);
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  if (close < 0) return undefined;
  const end = endFrom(close + 1);
  if (text.slice(close + 1, end).trim() === '')
    return { field: text.slice(open + 1, close).replaceAll('""', '"'), end };
  // Text after the quote is fine in `"Why?" she asked`. Across lines, it shows that we met another cell's opening quote.
  return text.slice(open, close).includes('\n') ? undefined : { field: text.slice(open, end), end };
}

/** By hand, since csv-parse builds an error for each row of another length, and a title makes that every row. */
function split(text: string, delimiter: string): { rows: GridRow[]; brokenRow?: number } {
  const rows: GridRow[] = [];
  let row: GridRow = { number: 1, cells: [] };
  for (let start = 0; start <= text.length; ) {
    const next = fieldAt(text, start, delimiter);
    if (!next) return { rows, brokenRow: row.number };
    row.cells.push(cellOf(next.field));
    start = next.end + 1;
    if (text[next.end] === delimiter) continue;
    if (row.cells.some(Boolean)) limitFilledRows(rows.push(row));
    row = { number: row.number + 1, cells: [] };
  }
  return { rows };
}
