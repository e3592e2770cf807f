import { strToU8, zipSync } from 'fflate';
import { HELP_TABS } from '../../sheet/grid.js';
import type { Spec } from '../../spec/types.js';

/** The columns of the sheet to fill in, and what goes in each. */
export const COLUMN_HELP = {
  bot: 'The short name of the bot that interviews this cohort.',
  cohort_id: 'The cohort, as HQ knows it.',
  next_interview: 'The id of one interview. List a cohort’s interviews in the order in which they happen.',
  frequency_days: 'The days until the following interview. Leave it empty in a cohort’s last row.',
  title: 'Only for an interview of your own: a short name for it.',
  questions: 'Only for a new interview of your own, or to reword one: one question on each line of the cell.',
};

export const XLSX = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';

const MAIN = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main';
const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const PACKAGE = 'http://schemas.openxmlformats.org/package/2006';
const OFFICE_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml';
/** Positions in `cellXfs`. Both have number format 49, Text, so that a spreadsheet leaves an id such as 08 or 1-3 alone. */
const [TEXT, HEADER] = [1, 2];
const STYLES =
  '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>' +
  '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
  '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="3"><xf/>' +
  '<xf numFmtId="49" applyNumberFormat="1" applyAlignment="1"><alignment vertical="top" wrapText="1"/></xf>' +
  '<xf numFmtId="49" fontId="1" applyNumberFormat="1" applyFont="1"/></cellXfs>' +
  '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>';

export function blankCsv(): string {
  return `${Object.keys(COLUMN_HELP).join(',')}\r\n`;
}

/** A tab to fill in, and two to look things up in. It has no example rows, which could be onboarded by mistake. */
export function blankWorkbook(bots: Spec[]): Buffer {
  const known = bots.map(({ key, name, interviews }) => [key, name, interviews.map(({ id }) => id).join(', ')]);
  const tabs = Object.entries({
    Cohorts: worksheet([18, 18, 18, 18, 28, 70], [Object.keys(COLUMN_HELP)]),
    [HELP_TABS.columns]: worksheet([18, 90], [['Column', 'What goes in it'], ...Object.entries(COLUMN_HELP)]),
    [HELP_TABS.bots]: worksheet(
      [22, 40, 60],
      [['Short name', 'Full name', 'Interviews that need no questions'], ...known],
    ),
  });
  const each = (part: (number: number, name: string) => string): string =>
    tabs.map(([name], index) => part(index + 1, name)).join('');
  const override = (path: string, type: string): string =>
    `<Override PartName="/xl/${path}" ContentType="${OFFICE_TYPE}.${type}+xml"/>`;
  const relation = (id: string, type: string, target: string): string =>
    `<Relationship Id="${id}" Type="${RELATIONS}/${type}" Target="${target}"/>`;
  const relations = (list: string): string => `<Relationships xmlns="${PACKAGE}/relationships">${list}</Relationships>`;
  const parts = {
    '[Content_Types].xml':
      `<Types xmlns="${PACKAGE}/content-types">` +
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
      `${override('workbook.xml', 'sheet.main')}${override('styles.xml', 'styles')}` +
      `${each((number) => override(`worksheets/sheet${number}.xml`, 'worksheet'))}</Types>`,
    '_rels/.rels': relations(relation('book', 'officeDocument', 'xl/workbook.xml')),
    'xl/workbook.xml':
      `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><sheets>` +
      `${each((number, name) => `<sheet name="${name}" sheetId="${number}" r:id="rId${number}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations(
      each((number) => relation(`rId${number}`, 'worksheet', `worksheets/sheet${number}.xml`)) +
        relation('styles', 'styles', 'styles.xml'),
    ),
    'xl/styles.xml': `<styleSheet xmlns="${MAIN}">${STYLES}</styleSheet>`,
    ...Object.fromEntries(tabs.map(([, xml], index) => [`xl/worksheets/sheet${index + 1}.xml`, xml])),
  };
  const files = Object.entries(parts).map(([path, xml]) => [
    path,
    strToU8(`<?xml version="1.0" encoding="UTF-8"?>${xml}`),
  ]);
  return Buffer.from(zipSync(Object.fromEntries(files)));
}

function worksheet(widths: number[], rows: string[][]): string {
  const columns = widths.map(
    (width, index) => `<col min="${index + 1}" max="${index + 1}" width="${width}" customWidth="1" style="${TEXT}"/>`,
  );
  const lines = rows.map((cells, index) => {
    const cell = (text: string, column: number): string =>
      `<c r="${'ABCDEF'[column]}${index + 1}" t="inlineStr" s="${index === 0 ? HEADER : TEXT}"><is><t>${escaped(text)}</t></is></c>`;
    return `<row r="${index + 1}">${cells.map(cell).join('')}</row>`;
  });
  return `<worksheet xmlns="${MAIN}"><cols>${columns.join('')}</cols><sheetData>${lines.join('')}</sheetData></worksheet>`;
}

/** XML has no way to write most control characters, and a cell holds 32,767 characters. */
function escaped(text: string): string {
  const plain = text.slice(0, 30_000).replace(/[\p{Cc}\ufffe\uffff]/gu, ' ');
  return plain.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}
