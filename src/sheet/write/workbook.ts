// Written here because write-excel-file and SheetJS hold every row in memory, and exceljs is no longer kept up.
import { constants, deflateRawSync } from 'node:zlib';
import { Zip, ZipPassThrough } from 'fflate';
import { BotwrightError } from '../../problem.js';
import { CHUNK_CHARACTERS, type Table } from './table.js';
import { cutTo, escaped, MAIN, STYLES, Worksheet } from './worksheet.js';

const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const PACKAGE = 'http://schemas.openxmlformats.org/package/2006';
const OFFICE_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml';
const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';

/** Excel's limits. */
const [TAB_ROWS, TAB_COLUMNS, NAME_CHARACTERS] = [1_048_576, 16_384, 31];
/** A zip file counts a part's bytes in 32 bits, and a character takes up to three. */
const TAB_CHARACTERS = 1e9;

/** Node's zlib is several times as fast as fflate's. A piece that ends in a flush can be followed by the next. */
class Part extends ZipPassThrough {
  override compression = 8;

  protected override process(bytes: Uint8Array, isLast: boolean): void {
    const finishFlush = isLast ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    this.ondata(null, deflateRawSync(bytes, { level: 3, finishFlush }), isLast);
  }
}

/** A workbook with a tab for each table. Rows that one tab cannot hold go on in the next. */
export async function* workbookChunks(tables: Table[], tabRows: number = TAB_ROWS): AsyncGenerator<Uint8Array> {
  const wide = tables.find(({ columns }) => columns.length > TAB_COLUMNS);
  if (wide) {
    const detail = `"${wide.name}" has ${wide.columns.length} columns, and a workbook holds ${TAB_COLUMNS}. Ask for CSV.`;
    throw new BotwrightError('too-large', detail);
  }
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    ready.push(bytes);
  });
  const open = (path: string): ((xml: string, isLast: boolean) => void) => {
    const part = new Part(path);
    zip.add(part);
    return (xml, isLast) => part.push(Buffer.from(xml), isLast);
  };
  const tabs: string[] = [];
  const openTab = (name: string): ReturnType<typeof open> =>
    open(`xl/worksheets/sheet${tabs.push(freeName(name, tabs))}.xml`);

  for (const { name, columns, rows } of tables) {
    const sheet = new Worksheet(columns);
    const start = DECLARATION + sheet.start();
    let [write, xml, count, written] = [openTab(name), start, 1, 0];
    for await (const row of rows) {
      if (count === tabRows || written > TAB_CHARACTERS) {
        write(xml + sheet.end(count), true);
        [write, xml, count, written] = [openTab(name), start, 1, 0];
      }
      xml += sheet.row(row, ++count);
      if (xml.length < CHUNK_CHARACTERS) continue;
      write(xml, false);
      [xml, written] = ['', written + xml.length];
      yield* ready.splice(0);
    }
    write(xml + sheet.end(count), true);
  }
  for (const [path, xml] of Object.entries(partsAround(tabs))) open(path)(DECLARATION + xml, true);
  zip.end();
  yield Buffer.concat(ready);
}

/** Excel refuses some characters in a tab's name, two names that differ only in case, and the name History. */
function freeName(wanted: string, others: string[]): string {
  const taken = new Set(['history', ...others.map((name) => name.toLowerCase())]);
  for (let number = 1; ; number++) {
    const ending = number === 1 ? '' : ` (${number})`;
    const name = (cutTo(wanted, NAME_CHARACTERS - ending.length) || '_').replace(/[\\/?*[\]:\p{Cc}]|^'|'$/gu, '_');
    if (!taken.has((name + ending).toLowerCase())) return name + ending;
  }
}

/** What makes these tabs a workbook, by path. */
function partsAround(tabs: string[]): Record<string, string> {
  const each = (part: (number: number, name: string) => string): string =>
    tabs.map((name, index) => part(index + 1, name)).join('');
  const override = (path: string, type: string): string =>
    `<Override PartName="/xl/${path}" ContentType="${OFFICE_TYPE}.${type}+xml"/>`;
  const relation = (id: string, type: string, target: string): string =>
    `<Relationship Id="${id}" Type="${RELATIONS}/${type}" Target="${target}"/>`;
  const relations = (list: string): string => `<Relationships xmlns="${PACKAGE}/relationships">${list}</Relationships>`;
  return {
    '[Content_Types].xml':
      `<Types xmlns="${PACKAGE}/content-types">` +
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
      `${override('workbook.xml', 'sheet.main')}${override('styles.xml', 'styles')}` +
      `${each((number) => override(`worksheets/sheet${number}.xml`, 'worksheet'))}</Types>`,
    '_rels/.rels': relations(relation('book', 'officeDocument', 'xl/workbook.xml')),
    'xl/workbook.xml':
      `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><bookViews><workbookView/></bookViews><sheets>` +
      `${each((number, name) => `<sheet name="${escaped(name)}" sheetId="${number}" r:id="rId${number}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations(
      each((number) => relation(`rId${number}`, 'worksheet', `worksheets/sheet${number}.xml`)) +
        relation('styles', 'styles', 'styles.xml'),
    ),
    'xl/styles.xml': STYLES,
  };
}
