import { CsvError, parse } from 'csv-parse/sync';
import { decodeText } from '../decode.js';
import { refusal } from '../findings.js';
import { findHeader } from './columns.js';
import { limitCells, limitFilledRows, tooManyRows } from './size.js';
import type { Cell, Grid, GridRow } from './types.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_LENGTH = 65_536;

/** Empty rows cost time too. No spreadsheet writes more lines than this. */
const MOST_LINES = 1_048_576;

export function readCsv(bytes: Uint8Array): Grid {
  const whole = decodeText(bytes);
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
  if (guarded !== undefined) return { text: guarded, kind: 'text' };
  return { text: field, kind: /^#(REF!|N\/A|VALUE!|NAME\?|DIV\/0!|NUM!|NULL!|##+)$/.test(field) ? 'error' : 'untyped' };
}

function split(text: string, delimiter: string): { rows: GridRow[]; brokenRow?: number } {
  const rows: GridRow[] = [];
  let records = 0;
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      ltrim: true,
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      on_record: (record: string[], { empty_lines: skipped }): null => {
        const cells = record.map(cellOf);
        records++;
        if (cells.some(Boolean)) limitFilledRows(rows.push({ number: records + skipped, cells }));
        return null;
      },
    });
    return { rows };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return { rows, brokenRow: records + Number(error.empty_lines ?? 0) + 1 };
  }
}
