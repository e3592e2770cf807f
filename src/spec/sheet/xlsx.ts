import { posix } from 'node:path';
import { BotwrightError } from '../../problem.js';
import { refusal } from '../findings.js';
import { limitCells, limitFilledRows } from './size.js';
import type { Grid, GridRow } from './types.js';
import { unzipParts } from './unzip.js';
import { builtInFormat, unescapeText, workbookCell } from './xlsx-cell.js';
import { walkXml } from './xml.js';

interface Workbook {
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  cellsRead: number;
}

/**
 * Reads every tab of a workbook. We read the XML ourselves because the usual readers hide what tells a sound id from a
 * damaged one: number formats, error cells and merges.
 */
export function readXlsx(bytes: Uint8Array): Grid[] {
  try {
    return readTabs(unzipParts(bytes));
  } catch (error) {
    if (error instanceof BotwrightError) throw error;
    const detail = `The file is not an xlsx workbook, or is damaged (${String((error as Error).message).slice(0, 80)}).`;
    throw refusal({ detail, remedy: 'Open it, and save it again as xlsx or CSV.' });
  }
}

function readTabs(parts: Map<string, Buffer>): Grid[] {
  if (!parts.has('xl/workbook.xml')) throw new Error('it has no xl/workbook.xml');
  const byId = new Map<string | undefined, Buffer | undefined>();
  const byType = new Map<string, Buffer | undefined>();
  walkXml(parts.get('xl/_rels/workbook.xml.rels'), {
    open(tag, attribute) {
      if (tag !== 'Relationship') return;
      const part = parts.get(
        posix
          .resolve('/xl', attribute('Target') ?? '')
          .slice(1)
          .toLowerCase(),
      );
      byId.set(attribute('Id'), part);
      byType.set(posix.basename(attribute('Type') ?? ''), part);
    },
  });
  const workbook = {
    strings: readStrings(byType.get('sharedStrings') ?? parts.get('xl/sharedstrings.xml')),
    formats: readFormats(byType.get('styles') ?? parts.get('xl/styles.xml')),
    cellsRead: 0,
  };
  const grids: Grid[] = [];
  const done = new Set<Buffer>();
  walkXml(parts.get('xl/workbook.xml'), {
    open(tag, attribute) {
      if (tag !== 'sheet') return;
      const part = byId.get(attribute('id'));
      if (!part || done.has(part)) throw new Error('a tab has no part of its own');
      done.add(part);
      const hidden = (attribute('state') ?? 'visible') !== 'visible';
      grids.push({ name: attribute('name'), hidden, rows: readRows(part, workbook) });
    },
  });
  return grids;
}

/** Joins the runs of a rich text, leaving out its pronunciation guides. */
class RichText {
  private runs = '';
  private last = '';

  close(tag: string, text: string): void {
    if (tag === 'rPh') this.last = '';
    if (tag !== 't') return;
    this.runs += this.last;
    this.last = text;
  }

  take(): string {
    const text = unescapeText(this.runs + this.last);
    this.runs = '';
    this.last = '';
    return text;
  }
}

function readStrings(part: Buffer | undefined): string[] {
  const strings: string[] = [];
  const rich = new RichText();
  walkXml(part, {
    close: (tag, text) => (tag === 'si' ? limitCells(strings.push(rich.take())) : rich.close(tag, text)),
  });
  return strings;
}

function readFormats(part: Buffer | undefined): string[] {
  const custom = new Map<string | undefined, string | undefined>();
  const formats: string[] = [];
  walkXml(part, {
    open(tag, attribute) {
      // Named styles come first and use the same tag, but cells do not count them.
      if (tag === 'cellXfs') formats.length = 0;
      if (tag === 'numFmt') custom.set(attribute('numFmtId'), attribute('formatCode')?.slice(0, 255));
      if (tag === 'xf') formats.push(custom.get(attribute('numFmtId')) ?? builtInFormat(Number(attribute('numFmtId'))));
    },
  });
  return formats;
}

/** `C7` is column 2 of row 7. */
function addressOf(reference = ''): { column: number; row: number } | undefined {
  const [, letters, digits] = /^([A-Z]{1,3})(\d+)$/.exec(reference) ?? [];
  if (letters === undefined) return undefined;
  return {
    column: [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1,
    row: Number(digits),
  };
}

function readRows(part: Buffer, workbook: Workbook): GridRow[] {
  const rows = new Map<number, GridRow>();
  const rich = new RichText();
  let row: GridRow = { number: 0, cells: [] };
  let column = -1;
  let cell = { type: 'n', style: 0, value: undefined as string | undefined, isFormula: false };
  walkXml(part, {
    open(tag, attribute) {
      if (tag === 'row') {
        row = { number: Number(attribute('r') ?? row.number + 1), cells: [] };
        column = -1;
      } else if (tag === 'c') {
        const next = addressOf(attribute('r'))?.column ?? column + 1;
        // A lone cell far to the right costs as much as the empty ones before it.
        workbook.cellsRead += Math.max(1, (next - column) >> 4);
        limitCells(workbook.cellsRead);
        column = next;
        cell = { type: attribute('t') ?? 'n', style: Number(attribute('s') ?? 0), value: undefined, isFormula: false };
      } else if (tag === 'mergeCell') fillMerge(attribute('ref') ?? '', rows, workbook);
    },
    close(tag, text) {
      if (tag === 'v') cell.value = cell.type === 's' && text !== '' ? workbook.strings[Number(text)] : text;
      else if (tag === 'is') cell.value = rich.take();
      else if (tag === 'f') cell.isFormula = true;
      else if (tag === 'c') {
        const isUncalculated = cell.isFormula && (cell.value === undefined || (cell.value === '' && cell.type === 'n'));
        const read = isUncalculated
          ? workbookCell('e', 'a formula that was never calculated', '')
          : workbookCell(cell.type, cell.value ?? '', workbook.formats[cell.style] ?? 'General');
        if (read) row.cells[column] = read;
      } else if (tag === 'row' && row.cells.length > 0) limitFilledRows(rows.set(row.number, row).size);
      else rich.close(tag, text);
    },
  });
  return [...rows.values()];
}

/** A cell that is merged down over several rows, such as a cohort's id, belongs to each of them. */
function fillMerge(range: string, rows: Map<number, GridRow>, workbook: Workbook): void {
  const [first, last] = range.split(':').map((reference) => addressOf(reference));
  const cell = first && rows.get(first.row)?.cells[first.column];
  if (!first || !last || !cell) return;
  for (let number = first.row + 1; number <= last.row; number++) {
    limitCells(++workbook.cellsRead);
    const row = rows.get(number);
    if (row) row.cells[first.column] = cell;
  }
}
