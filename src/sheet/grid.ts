import type { Mistake } from '../problem.js';
import { refusal } from '../spec/findings.js';
import { columnOf, NEEDED_COLUMNS } from './columns.js';
import { columnLetter, findHeader, ignoredColumn, isRead, type Layout, matchHeaders, positionsOf } from './headers.js';
import { isXlsForm } from './other-formats.js';
import { addRow, headersOf } from './rows.js';
import type { Grid, GridRow, Sheet, SheetRow } from './types.js';

type Place = SheetRow['place'];

const HQ_TABLE = 'interview_schedule';
const NAME_THE_COLUMNS = `Name the columns in a row near the top: ${NEEDED_COLUMNS.join(', ')}.`;
const MOST_RANGES = 20;
const XLSFORM = {
  detail: 'This is an XLSForm, not a sheet of cohorts.',
  remedy: 'In the console, choose "Add an interview from a form". At a command line, use `botwright import`.',
};
/** The tabs that the console's workbook has beside the one to fill in. */
export const HELP_TABS = { columns: 'How to fill it in', bots: 'Your bots' };

/** Adds the rows of HQ's table if the workbook has it, or else of every visible tab that has our header. */
export function addGrids(grids: Grid[], file: Place, sheet: Sheet): void {
  const placeOf = ({ name }: Grid): Place => (name === undefined ? file : { ...file, sheet: name });
  const filled = grids.filter(({ rows }) => rows.length > 0);
  const ours = filled.filter(({ name, rows }) => name !== 'types' && neededIn(rows) >= 2);
  if (ours.length === 0 && isXlsForm(grids)) throw refusal(XLSFORM);
  const types = grids.find(({ name }) => name === 'types');
  const table = types && grids.find(({ name }) => name === HQ_TABLE);
  const visible = ours.filter(({ hidden }) => !hidden);
  const chosen = table ? [table] : visible.length > 0 ? visible : filled.filter(({ hidden }) => !hidden).slice(0, 1);
  const hqTabs = new Set(table && ['types', ...types.rows.flatMap(({ cells }) => cells.map((cell) => cell?.text))]);

  for (const grid of filled.filter((each) => !chosen.includes(each) && !hqTabs.has(each.name))) {
    const warn = (why: string, remedy: string): void =>
      void sheet.warnings.push({
        ...placeOf(grid),
        detail: `The tab ${JSON.stringify(grid.name)} ${why}, so it is not read.`,
        remedy,
      });
    if (grid.hidden) warn('is hidden', 'Show it to use it.');
    else if (table) warn("is not part of HQ's table", `If it holds cohorts, move its rows to the tab ${HQ_TABLE}.`);
    else if (!Object.values(HELP_TABS).includes(grid.name ?? ''))
      warn('has no header that Botwright knows', `If it holds cohorts, give it one. ${NAME_THE_COLUMNS}`);
  }
  for (const grid of chosen) addGrid(grid, placeOf(grid), sheet);
}

function neededIn(rows: GridRow[]): number {
  const { columns } = findHeader(rows);
  return NEEDED_COLUMNS.filter((column) => columns.has(column)).length;
}

/** Tables that are pasted one under another each bring their header, whose columns may stand in another order. */
function tablesOf(rows: GridRow[]): GridRow[][] {
  const tables: GridRow[][] = [];
  for (const row of rows) {
    const mayBeHeader = row.cells.some((cell) => cell && /cohort/i.test(cell.text.slice(0, 40)) && columnOf(cell.text));
    if (tables.length === 0 || (mayBeHeader && neededIn([row]) >= 2)) tables.push([]);
    tables.at(-1)?.push(row);
  }
  return tables;
}

function addGrid(grid: Grid, tab: Place, sheet: Sheet): void {
  const { index } = findHeader(grid.rows);
  const added: GridRow[] = [];
  const remarks = new Map<string, Mistake>();
  const remark = (warning: Mistake): void => void remarks.set(warning.detail, remarks.get(warning.detail) ?? warning);
  const remarkRows = (rows: GridRow[], state: string, remedy: string): void => {
    const detail = `${rows.length === 1 ? 'Row' : 'Rows'} ${rangesOf(rows)} ${rows.length === 1 ? 'is' : 'are'} ${state}.`;
    if (rows[0]) remark({ row: rows[0].number, detail, remedy });
  };

  for (const [order, [header, ...rows]] of tablesOf(grid.rows.slice(index)).entries()) {
    if (!header) continue;
    const refuse = (mistake: Mistake): void => void sheet.mistakes.push({ ...tab, row: header.number, ...mistake });
    const names = header.cells.map((cell) => cell?.text.trim());
    const layout = matchHeaders(
      names,
      rows.map(({ cells }) => cells),
      refuse,
    );
    const missing = NEEDED_COLUMNS.filter((column) => !layout.positions.has(column));
    for (const column of missing)
      refuse({ column, detail: `The column ${column} is missing.`, remedy: NAME_THE_COLUMNS });
    if (missing.length > 0) continue;

    if (order === 0) {
      const stray = grid.rows.slice(0, index).filter((row) => looksLikeData(row, layout));
      remarkRows(stray, 'above the header, and not read', 'Move any row of a cohort below the header.');
    }
    const headers = headersOf(layout);
    for (const row of rows) {
      if (grid.name === undefined && row.cells.slice(names.length).some(Boolean)) {
        const remedy = 'Put quotes around a cell that holds the separator, or give the extra column a header.';
        refuse({ row: row.number, detail: 'The row has more cells than the header.', remedy });
      }
      if (!addRow({ place: { ...tab, row: row.number }, headers }, layout, row.cells, sheet)) continue;
      added.push({ ...row, cells: row.cells.filter((cell, position) => cell?.struck && isRead(layout, position)) });
    }
    for (const warning of columnWarnings(grid, layout, rows)) remark({ row: header.number, ...warning });
  }
  const leaveOut = 'Delete what should be left out.';
  remarkRows(
    added.filter(({ hidden }) => hidden),
    'hidden, but read like any other',
    `Show all rows, and clear any filter. ${leaveOut}`,
  );
  remarkRows(
    added.filter(({ cells }) => cells.length > 0),
    'struck through, wholly or in part, but read like any other',
    leaveOut,
  );
  for (const warning of remarks.values()) sheet.warnings.push({ ...tab, ...warning });
}

function looksLikeData({ cells }: GridRow, { positions }: Layout): boolean {
  const [cohort, next, days] = NEEDED_COLUMNS.map((column) => cells[positions.get(column) ?? -1]?.text.trim());
  if (cohort === undefined || next === undefined) return false;
  return days === undefined ? !/[\s:]/.test(cohort + next) : /^[\d.,]+$/.test(days);
}

/** The columns that hold something and are not read, or are read and cannot be seen. */
function columnWarnings({ hiddenColumns = [] }: Grid, layout: Layout, rows: GridRow[]): Mistake[] {
  return [...positionsOf(rows.map(({ cells }) => cells))]
    .sort((a, b) => a - b)
    .flatMap((position): Mistake[] => {
      const column = layout.names[position];
      if (!column) {
        const detail = `Column ${columnLetter(position)} has no header, so what it holds is not used.`;
        return [{ column: columnLetter(position), detail, remedy: 'If it should be used, give it a header.' }];
      }
      // HQ's download has the id of each row.
      if (!isRead(layout, position)) return column === 'UID' ? [] : [ignoredColumn(column)];
      if (!hiddenColumns.some(([first, last]) => position >= first && position <= last)) return [];
      const detail = `The column ${JSON.stringify(column)} is hidden, but read like any other.`;
      return [{ column, detail, remedy: 'Show it. Delete it if it should be left out.' }];
    });
}

/** Such as "3, 5 to 9". */
export function rangesOf(rows: Pick<GridRow, 'number'>[]): string {
  const ranges: [number, number][] = [];
  for (const { number } of rows) {
    const last = ranges.at(-1);
    if (last?.[1] === number - 1) last[1] = number;
    else ranges.push([number, number]);
  }
  const named = ranges
    .slice(0, MOST_RANGES)
    .map(([first, last]) => (first === last ? first : `${first}${last - first > 1 ? ' to' : ','} ${last}`));
  return named.join(', ') + (ranges.length > MOST_RANGES ? ` and more, ${rows.length} in all,` : '');
}
