import * as z from 'zod';
import type { Mistake } from '../problem.js';
import { readText } from '../spec/decode.js';
import { invalidInput, mistakesOf, pointerTo, quote, refusal } from '../spec/findings.js';
import { LIMITS, megabytes } from '../spec/limits.js';
import { isZip } from '../spec/workbooks.js';
import { addCohortFile, looksLikeCohortFile } from './cohort-file.js';
import { addGrids } from './grid.js';
import { ignoredColumn, isRead, matchHeaders } from './headers.js';
import { otherFormat } from './other-formats.js';
import { addRow, headersOf } from './rows.js';
import { tooLarge, tooManyRows } from './size.js';
import type { Cell, Sheet, SheetRow } from './types.js';

/** Reads CSV, TSV, xlsx or a cohort file, judging by content. Throws only if no rows can be made out. */
export async function readSheet(bytes: Uint8Array, fileName?: string): Promise<Sheet> {
  const file = fileName === undefined ? {} : { file: fileName };
  try {
    const sheet: Sheet = { rows: [], mistakes: [], warnings: [] };
    await addFile(bytes, file, sheet);
    if (sheet.rows.length > LIMITS.sheetRows) throw tooManyRows();
    return requireRows(sheet, {});
  } catch (error) {
    throw invalidInput(
      'The sheet',
      mistakesOf(error).map((mistake) => ({ ...file, ...mistake })),
    );
  }
}

async function addFile(bytes: Uint8Array, file: SheetRow['place'], sheet: Sheet): Promise<void> {
  if (bytes.length > LIMITS.sheetBytes) throw tooLarge(`is larger than ${megabytes(LIMITS.sheetBytes)}`);
  if (isZip(bytes)) return addGrids((await import('./xlsx/read.js')).readXlsx(bytes), file, sheet);
  const other = otherFormat(bytes);
  if (other) throw refusal({ detail: `The file ${other.detail}.`, remedy: other.remedy });
  const { text, misread } = readText(bytes);
  if (misread?.certain) throw refusal(misread.mistake);
  if (misread) sheet.warnings.push({ ...file, ...misread.mistake });
  if (looksLikeCohortFile(text)) return addCohortFile(text, file, sheet);
  addGrids([(await import('./csv.js')).readCsv(text)], file, sheet);
}

function requireRows(sheet: Sheet, place: SheetRow['place']): Sheet {
  if (sheet.rows.length > 0) return sheet;
  const empty = { ...place, detail: 'The sheet has no rows.', remedy: 'Add a row for each interview of each cohort.' };
  throw invalidInput('The sheet', sheet.mistakes.length > 0 ? sheet.mistakes : [empty]);
}

const rowSchema = z.record(z.string(), z.unknown());
const valueSchema = z.union([z.string(), z.number(), z.array(z.string())]).nullish();

function jsonCell(value: z.output<typeof valueSchema>): Cell | undefined {
  if (typeof value === 'number')
    return { text: String(value), kind: Number.isSafeInteger(value) ? 'number' : 'rounded' };
  return value ? { text: Array.isArray(value) ? value.join('\n') : value, kind: 'text' } : undefined;
}

/** The `rows` of a request: objects with the columns as keys. `questions` may be a list. */
export function sheetFromRows(rows: unknown): Sheet {
  const remedy = 'Send a list of objects, with the columns as keys.';
  if (!Array.isArray(rows)) throw refusal({ pointer: '/rows', detail: '"rows" is not a list.', remedy });
  if (rows.length > LIMITS.sheetRows) throw tooManyRows();
  const sheet: Sheet = { rows: [], mistakes: [], warnings: [] };
  const ignored = new Set<string>();
  for (const [index, item] of rows.entries()) {
    const place = { row: index + 1, pointer: `/rows/${index}` };
    const refuse = (mistake: Mistake): void => {
      const pointer = place.pointer + pointerTo(mistake.column === undefined ? [] : [mistake.column]);
      sheet.mistakes.push({ ...place, pointer, ...mistake });
    };
    const { data } = rowSchema.safeParse(item);
    if (!data) refuse({ detail: 'The row is not an object.', remedy });
    const names = Object.keys(data ?? {});
    const values = names.map((name) => valueSchema.safeParse(data?.[name]));
    const cells = values.map((value) => jsonCell(value.data));
    const layout = matchHeaders(names, [cells], refuse);
    for (const [position, name] of names.entries()) {
      const isValid = values[position]?.success;
      if (isRead(layout, position)) {
        if (!isValid)
          refuse({ column: name, detail: `${quote(name)} is neither text nor a number.`, remedy: 'Send it as text.' });
      } else if ((cells[position] || !isValid) && !ignored.has(name)) {
        ignored.add(name);
        sheet.warnings.push({ ...place, pointer: place.pointer + pointerTo([name]), ...ignoredColumn(name) });
      }
    }
    addRow({ place, headers: headersOf(layout) }, layout, cells, sheet);
  }
  return requireRows(sheet, { pointer: '/rows' });
}
