import * as z from 'zod';
import type { Mistake } from '../../problem.js';
import { invalidInput, mistakesOf, pointerTo, quote, refusal } from '../findings.js';
import { LIMITS, megabytes } from '../limits.js';
import { type Column, columnOf, findHeader, misspeltColumn, NEEDED_COLUMNS } from './columns.js';
import { tooLarge, tooManyRows } from './size.js';
import type { Cell, Grid, Sheet, SheetRow } from './types.js';

const HQ_TABLE = 'interview_schedule';
const NAME_THE_COLUMNS = `Name the columns in a row near the top: ${NEEDED_COLUMNS.join(', ')}.`;

/** Reads CSV, TSV or xlsx, judging by content. Throws only if no rows can be made out. */
export async function readSheet(bytes: Uint8Array, fileName?: string): Promise<Sheet> {
  const file = fileName === undefined ? {} : { file: fileName };
  try {
    const sheet: Sheet = { rows: [], mistakes: [], warnings: [] };
    for (const grid of chooseTabs(await readGrids(bytes), file, sheet)) addGrid(grid, file, sheet);
    if (sheet.rows.length > LIMITS.sheetRows) throw tooManyRows();
    return requireRows(sheet, {});
  } catch (error) {
    throw invalidInput(
      'The sheet',
      mistakesOf(error).map((mistake) => ({ ...file, ...mistake })),
    );
  }
}

async function readGrids(bytes: Uint8Array): Promise<Grid[]> {
  if (bytes.length > LIMITS.sheetBytes) throw tooLarge(`is larger than ${megabytes(LIMITS.sheetBytes)}`);
  const signature = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (signature === '504b0304') return (await import('./xlsx.js')).readXlsx(bytes);
  if (signature !== 'd0cf11e0') return [(await import('./csv.js')).readCsv(bytes)];
  const detail = 'The file is an old .xls workbook, or is protected by a password.';
  throw refusal({ detail, remedy: 'Save it as xlsx or CSV, without a password.' });
}

function tabPlace(grid: Grid, file: Pick<Mistake, 'file'>): SheetRow['place'] {
  return grid.name === undefined ? file : { ...file, sheet: grid.name };
}

/** HQ's table if the workbook has it, or else every visible tab that has our header. */
function chooseTabs(grids: Grid[], file: Pick<Mistake, 'file'>, sheet: Sheet): Grid[] {
  const table = grids.find(({ name }) => name === HQ_TABLE);
  if (table && grids.some(({ name }) => name === 'types')) return [table];
  const ours = grids.filter(({ name, rows }) => {
    const { columns } = findHeader(rows);
    return name !== 'types' && NEEDED_COLUMNS.filter((column) => columns.has(column)).length >= 2;
  });
  for (const grid of ours.filter(({ hidden }) => hidden)) {
    const place = tabPlace(grid, file);
    sheet.warnings.push({ ...place, detail: 'The tab is hidden, so it is not read.', remedy: 'Show it to use it.' });
  }
  const visible = ours.filter(({ hidden }) => !hidden);
  return visible.length > 0 ? visible : grids.filter(({ hidden, rows }) => !hidden && rows.length > 0).slice(0, 1);
}

/** Matches headers to columns. Others are the user's own, unless one looks like a slip that would lose a column. */
function matchHeaders(names: (string | undefined)[], refuse: (mistake: Mistake) => void): Map<Column, number> {
  const positions = new Map<Column, number>();
  names.forEach((name, position) => {
    const column = name === undefined ? undefined : columnOf(name);
    if (column === undefined) return;
    if (!positions.has(column)) positions.set(column, position);
    else refuse({ column: name, detail: `Two columns stand for ${column}.`, remedy: 'Remove or rename one.' });
  });
  names.forEach((name) => {
    const meant = name && !columnOf(name) && misspeltColumn(name);
    if (!meant || positions.has(meant)) return;
    refuse({ column: name, detail: `${quote(name)} is not a known column.`, remedy: `Did you mean ${meant}?` });
  });
  return positions;
}

function addGrid(grid: Grid, file: Pick<Mistake, 'file'>, sheet: Sheet): void {
  const { index } = findHeader(grid.rows);
  const header = grid.rows[index];
  if (!header) return;
  const tab = tabPlace(grid, file);
  const refuse = (mistake: Mistake): void => void sheet.mistakes.push({ ...tab, row: header.number, ...mistake });
  const names = header.cells.map((cell) => cell?.text.trim());
  const positions = matchHeaders(names, refuse);
  const missing = NEEDED_COLUMNS.filter((column) => !positions.has(column));
  for (const column of missing)
    refuse({ column, detail: `The column ${column} is missing.`, remedy: NAME_THE_COLUMNS });
  if (missing.length > 0) return;

  const headers = Object.fromEntries([...positions].map(([column, position]) => [column, names[position]]));
  for (const { number, cells } of grid.rows.slice(index + 1)) {
    if (grid.name === undefined && cells.slice(names.length).some(Boolean)) {
      const remedy = 'Put quotes around a cell that holds the separator, or give the extra column a header.';
      refuse({ row: number, detail: 'The row has more cells than the header.', remedy });
    }
    const row: SheetRow = { place: { ...tab, row: number }, headers, cells: {} };
    for (const [column, position] of positions) put(row, column, cells[position]);
    addRow(row, sheet);
  }
}

/** Spaces and invisible marks at a cell's ends come from pasting, and are never meant. */
function put(row: SheetRow, column: Column, cell: Cell | undefined): void {
  if (!cell) return;
  const isFiller = (character: string): boolean => /[\s\u200b\u200e\u200f\u202a-\u202e\u2060]/.test(character);
  let start = 0;
  let end = cell.text.length;
  while (start < end && isFiller(cell.text.charAt(start))) start++;
  while (start < end && isFiller(cell.text.charAt(end - 1))) end--;
  if (start < end) row.cells[column] = { ...cell, text: cell.text.slice(start, end) };
}

function addRow(row: SheetRow, sheet: Sheet): void {
  const { delete: mark, ...cells } = row.cells;
  const isHeader = cells.next_interview && columnOf(cells.next_interview.text) === 'next_interview';
  if (Object.keys(cells).length === 0 || isHeader) return;
  if (!/^y(es)?$/i.test(mark?.text ?? '')) sheet.rows.push(row);
  else {
    const remedy = 'Put N under Delete(Y/N) to keep it.';
    sheet.warnings.push({ ...row.place, detail: 'The row is marked for deletion, so it is left out.', remedy });
  }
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
  for (const [index, item] of rows.entries()) {
    const place = { row: index + 1, pointer: `/rows/${index}` };
    const refuse = (mistake: Mistake): void => {
      const pointer = place.pointer + pointerTo(mistake.column === undefined ? [] : [mistake.column]);
      sheet.mistakes.push({ ...place, pointer, ...mistake });
    };
    const { data } = rowSchema.safeParse(item);
    if (!data) refuse({ detail: 'The row is not an object.', remedy });
    const names = Object.keys(data ?? {});
    const row: SheetRow = { place, headers: {}, cells: {} };
    for (const [column, position] of matchHeaders(names, refuse)) {
      const name = names[position] ?? column;
      const value = valueSchema.safeParse(data?.[name]);
      row.headers[column] = name;
      if (value.success) put(row, column, jsonCell(value.data));
      else refuse({ column: name, detail: `${quote(name)} is neither text nor a number.`, remedy: 'Send it as text.' });
    }
    addRow(row, sheet);
  }
  return requireRows(sheet, { pointer: '/rows' });
}
