// From a workbook to the rows of its three tabs, with their text cleaned as pyxform cleans it.
import { columnLetter, TITLE_ROWS } from '../sheet/headers.js';
import { otherFormat } from '../sheet/other-formats.js';
import type { Cell, Grid, GridRow } from '../sheet/types.js';
import { readXlsx } from '../sheet/xlsx/read.js';
import { nearest, quote, refusal } from '../spec/findings.js';
import { LIMITS, megabytes } from '../spec/limits.js';
import { trimPasted } from '../spec/text/ids.js';
import { isZip } from '../spec/workbooks.js';
import { type Column, columnOf, isRead, type Tab, whyUnread } from './columns.js';
import type { Place, Remarks } from './remarks.js';
import { Row, type Value } from './row.js';

export interface Tabs {
  survey: Row[];
  choices: Row[];
  settings: Row;
}

/** The columns by which a tab's header is known. */
const NEEDED: Record<Tab, string[]> = { survey: ['type', 'name'], choices: ['list_name', 'name'], settings: [] };
const TABS = Object.keys(NEEDED) as Tab[];

export function readTabs(bytes: Uint8Array, remarks: Remarks): Tabs {
  const grids = gridsOf(bytes);
  const [survey, choices, settings] = TABS.map((tab) => gridOf(tab, grids));
  if (!survey) {
    const names = grids.map(({ name }) => quote(name)).join(', ');
    const remedy = 'Name the tab of questions "survey". A sheet of cohorts is onboarded, not imported.';
    throw refusal({ detail: `This is not an XLSForm: it has no tab "survey", only ${names}.`, remedy });
  }
  if (survey.rows.length > LIMITS.formRows)
    throw refusal({ sheet: survey.name, detail: `The tab has over ${LIMITS.formRows} rows.`, remedy: 'Split it.' });
  for (const { name = '', rows } of grids.filter((grid) => ![survey, choices, settings].includes(grid))) {
    const near = nearest(name, TABS);
    if (rows.length > 0) remarks.warn({ sheet: name }, 'This tab is not read.', near && `Did you mean "${near}"?`);
  }

  const [first = new Row('settings', 2, []), ...more] = rowsOf('settings', settings, remarks);
  for (const row of more) remarks.warn(row.place(), 'Only the first row of settings is read.');
  const rows = rowsOf('survey', survey, remarks);
  if (first.flag('clean_text_values') !== false)
    for (const value of rows.flatMap(({ values }) => values)) value.text = value.text.replace(/ {2,}/g, ' ');
  return { survey: rows, choices: rowsOf('choices', choices, remarks), settings: first };
}

function gridsOf(bytes: Uint8Array): Grid[] {
  if (bytes.length > LIMITS.sheetBytes)
    throw refusal({
      detail: `The file is larger than ${megabytes(LIMITS.sheetBytes)}.`,
      remedy: 'Remove its pictures.',
    });
  if (isZip(bytes)) return readXlsx(bytes);
  const detail = bytes.length === 0 ? 'is empty' : (otherFormat(bytes)?.detail ?? 'is not an xlsx workbook');
  throw refusal({ detail: `The file ${detail}.`, remedy: 'Give the XLSForm itself, as xlsx with no password.' });
}

/** A workbook's only tab is its survey, whatever its name. */
function gridOf(tab: Tab, grids: Grid[]): Grid | undefined {
  const filled = grids.filter(({ rows }) => rows.length > 0);
  const only = tab === 'survey' && filled.length === 1 ? filled.find((grid) => headerOf(tab, grid)) : undefined;
  return grids.find(({ name = '' }) => trimPasted(name).toLowerCase() === tab) ?? only;
}

function columnsIn(tab: Tab, { cells }: GridRow): (Column | undefined)[] {
  return Array.from(cells, (cell) => cell && columnOf(tab, cleaned(cell.text).replace(/\s+/g, ' ')));
}

function headerOf(tab: Tab, { rows }: Grid): GridRow | undefined {
  return rows.slice(0, TITLE_ROWS).find((row) => {
    const read = columnsIn(tab, row).flatMap((column) => (column && isRead(tab, column) ? column.field : []));
    return read.length > 0 && NEEDED[tab].every((field) => read.includes(field));
  });
}

function rowsOf(tab: Tab, grid: Grid | undefined, remarks: Remarks): Row[] {
  const [first] = grid?.rows ?? [];
  if (!grid || !first) return [];
  const sheet = grid.name ?? tab;
  const header = headerOf(tab, grid) ?? (tab === 'settings' ? first : undefined);
  if (!header) {
    const detail = `No row near the top names the columns ${NEEDED[tab].map(quote).join(' and ')}.`;
    throw refusal({ sheet, row: first.number, detail, remedy: 'Name them in the first row.' });
  }
  const columns = columnsIn(tab, header);
  return grid.rows.flatMap((row) => {
    const place = { sheet, row: row.number };
    if (row.number < header.number) remarks.warn(place, 'The row is above the header, and is not read.');
    if (row.number <= header.number) return [];
    const values = valuesOf(tab, row, columns, place, remarks);
    if (values.length === 0) return [];
    if (row.hidden) remarks.warn(place, 'The row is hidden, but read like any other.', 'Delete it to leave it out.');
    return new Row(sheet, row.number, values);
  });
}

function valuesOf(tab: Tab, row: GridRow, columns: (Column | undefined)[], at: Place, remarks: Remarks): Value[] {
  const values = new Map<string, Value>();
  // Unlike a loop, this passes over the gaps between cells.
  row.cells.forEach((cell, position) => {
    const [column, text] = [columns[position], cell && cleaned(cell.text)];
    if (!cell || !text) return;
    const place = { ...at, column: column?.header || columnLetter(position) };
    if (!column?.header) remarks.warn(place, `Column ${place.column} has no header, so it is not used.`);
    else if (isRead(tab, column)) checkCell(cell, place, remarks);
    else remarks.warn(place, ...whyUnread(tab, column));
    if (!column?.field) return;
    const key = [column.field, column.language].join('\n');
    const twin = values.get(key);
    if (!twin) values.set(key, { ...column, text });
    else if (twin.text !== text)
      remarks.refuse(place, `An earlier column, ${quote(twin.header)}, means the same.`, 'Keep one of the two.');
  });
  return [...values.values()];
}

function checkCell({ kind, text, shown, struck, doubt }: Cell, place: Place, remarks: Remarks): void {
  const asText = 'If that is wrong, format the cell as Text, and type it again.';
  if (kind === 'error') remarks.refuse(place, `The cell holds ${text}.`, doubt?.remedy ?? 'Type its text again.');
  else if (doubt) remarks.warn(place, doubt.detail, doubt.remedy);
  else if (kind === 'date' || kind === 'rounded' || (shown ?? text) !== text)
    remarks.warn(place, `The cell is read as ${quote(text)}, which the spreadsheet may show otherwise.`, asText);
  if (struck) remarks.warn(place, 'The cell is struck through, but read like any other.', 'Delete what should go.');
}

function cleaned(text: string): string {
  return trimPasted(text).replace(/\r\n?/g, '\n').replaceAll('\xa0', ' ').replace(/[‘’]/g, "'").replace(/[“”]/g, '"');
}
