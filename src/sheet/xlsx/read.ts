import { posix } from 'node:path';
import querystring from 'node:querystring';
import { BotwrightError } from '../../problem.js';
import { refusal } from '../../spec/findings.js';
import { otherArchive } from '../other-formats.js';
import { limitCells, limitFilledRows } from '../size.js';
import type { Cell, Grid, GridRow } from '../types.js';
import { builtInFormat, unescapeText, workbookCell } from './cell.js';
import { Formulas } from './formulas.js';
import { unzipParts } from './unzip.js';
import { type Attributes, walkXml } from './xml.js';

interface Workbook {
  strings: Words[];
  styles: Style[];
  formulas: Formulas;
  cellsRead: number;
}

type Words = Pick<Cell, 'text' | 'struck'>;

interface Style {
  format: string;
  struck: boolean;
}

type Parts = Map<string, Buffer>;

const isOn = (flag: string | undefined): boolean => flag === '1' || flag === 'true';
const isStrike = (tag: string, attribute: Attributes): boolean => tag === 'strike' && isOn(attribute('val') ?? '1');

/**
 * Reads every tab of a workbook. We read the XML ourselves because the usual readers hide what tells an intact id from a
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

/** The parts that a part links to, by each link's id and by its type. The package itself has the name "". */
function linksOf(name: string, parts: Parts): { byId: Map<string | undefined, string>; byType: Map<string, string> } {
  const folder = posix.dirname(`/${name}`);
  const links = { byId: new Map<string | undefined, string>(), byType: new Map<string, string>() };
  walkXml(parts.get(posix.join(folder, '_rels', `${posix.basename(name)}.rels`).slice(1)), {
    open(tag, attribute) {
      if (tag !== 'Relationship') return;
      const target = posix
        .resolve(folder, (attribute('Target') ?? '').replaceAll('\\', '/'))
        .slice(1)
        .toLowerCase();
      const part = parts.has(target) ? target : querystring.unescape(target).toLowerCase();
      links.byId.set(attribute('Id'), part);
      links.byType.set(posix.basename(attribute('Type') ?? ''), part);
    },
  });
  return links;
}

function readTabs(parts: Parts): Grid[] {
  const named = linksOf('', parts).byType.get('officeDocument') ?? '';
  const main = parts.has(named) ? named : 'xl/workbook.xml';
  const other = otherArchive([...parts.keys()]);
  if (other && !parts.has('xl/workbook.xml'))
    throw refusal({ detail: `The file ${other.detail}.`, remedy: other.remedy });
  if (!parts.has(main)) throw new Error('it is a zip archive with no workbook in it');
  const { byId, byType } = linksOf(main, parts);
  const partOf = (type: string): Buffer | undefined =>
    parts.get(byType.get(type) ?? '') ?? parts.get(posix.join(posix.dirname(main), `${type.toLowerCase()}.xml`));

  const formulas = new Formulas(partOf('calcChain') !== undefined);
  const tabs: (Omit<Grid, 'rows'> & { part: Buffer })[] = [];
  const done = new Set<Buffer>();
  walkXml(parts.get(main), {
    open(tag, attribute) {
      if (tag === 'calcPr') formulas.note(isOn(attribute('fullCalcOnLoad')), attribute('calcMode') === 'manual');
      // Old macros are listed as tabs, with no part.
      if (tag !== 'sheet' || attribute('id') === '') return;
      const part = parts.get(byId.get(attribute('id')) ?? '');
      if (!part || done.has(part)) throw new Error('a tab has no part of its own');
      done.add(part);
      tabs.push({ name: attribute('name'), hidden: (attribute('state') ?? 'visible') !== 'visible', part });
    },
  });
  const workbook = {
    strings: readStrings(partOf('sharedStrings')),
    styles: readStyles(partOf('styles')),
    formulas,
    cellsRead: 0,
  };
  return tabs.map(({ part, ...tab }) => ({ ...tab, ...readRows(part, workbook) }));
}

/** Joins the runs of a rich text, leaving out its pronunciation guides. */
class RichText {
  private runs = '';
  private last = '';
  private struck = false;

  open(tag: string, attribute: Attributes): void {
    this.struck ||= isStrike(tag, attribute);
  }

  close(tag: string, text: string): void {
    if (tag === 'rPh') this.last = '';
    if (tag !== 't') return;
    this.runs += this.last;
    this.last = text;
  }

  take(): Words {
    const words = { text: unescapeText(this.runs + this.last), struck: this.struck };
    this.runs = '';
    this.last = '';
    this.struck = false;
    return words;
  }
}

function readStrings(part: Buffer | undefined): Words[] {
  const strings: Words[] = [];
  const rich = new RichText();
  walkXml(part, {
    open: (tag, attribute) => rich.open(tag, attribute),
    close: (tag, text) => (tag === 'si' ? limitCells(strings.push(rich.take())) : rich.close(tag, text)),
  });
  return strings;
}

function readStyles(part: Buffer | undefined): Style[] {
  const custom = new Map<string | undefined, string | undefined>();
  const struckFonts: boolean[] = [];
  const styles: Style[] = [];
  walkXml(part, {
    open(tag, attribute) {
      // Named styles come first and use the same tag, but cells do not count them.
      if (tag === 'cellXfs') styles.length = 0;
      if (tag === 'numFmt') custom.set(attribute('numFmtId'), attribute('formatCode')?.slice(0, 255));
      if (tag === 'font') struckFonts.push(false);
      if (isStrike(tag, attribute)) struckFonts[struckFonts.length - 1] = true;
      if (tag !== 'xf') return;
      const format = custom.get(attribute('numFmtId')) ?? builtInFormat(Number(attribute('numFmtId')));
      styles.push({ format, struck: struckFonts[Number(attribute('fontId'))] === true });
    },
  });
  return styles;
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

function readRows(part: Buffer, workbook: Workbook): Pick<Grid, 'rows' | 'hiddenColumns'> {
  const hiddenColumns: [number, number][] = [];
  const rows = new Map<number, GridRow>();
  const rich = new RichText();
  let row: GridRow = { number: 0, cells: [] };
  let column = -1;
  let cell: { type: string; style?: Style; value?: Words; formula?: string } = { type: 'n' };
  walkXml(part, {
    open(tag, attribute) {
      if (tag === 'row') {
        const hidden = isOn(attribute('hidden')) || Number(attribute('ht')) < 1;
        row = { number: Number(attribute('r') ?? row.number + 1), hidden, cells: [] };
        column = -1;
      } else if (tag === 'c') {
        const next = addressOf(attribute('r'))?.column ?? column + 1;
        // A lone cell far to the right costs as much as the empty ones before it.
        workbook.cellsRead += Math.max(1, (next - column) >> 4);
        limitCells(workbook.cellsRead);
        column = next;
        cell = { type: attribute('t') ?? 'n', style: workbook.styles[Number(attribute('s') ?? 0)] };
      } else if (tag === 'col' && isOn(attribute('hidden'))) {
        hiddenColumns.push([Number(attribute('min')) - 1, Number(attribute('max')) - 1]);
      } else if (tag === 'mergeCell') fillMerge(attribute('ref') ?? '', rows, workbook);
      else rich.open(tag, attribute);
    },
    close(tag, text) {
      if (tag === 'v')
        cell.value = cell.type === 's' && text !== '' ? workbook.strings[Number(text)] : { text: unescapeText(text) };
      else if (tag === 'is') cell.value = rich.take();
      else if (tag === 'f') cell.formula = text;
      else if (tag === 'c') {
        const { type, style, value, formula } = cell;
        const saved = workbookCell(type, value?.text ?? '', style?.format ?? 'General');
        const read = formula === undefined ? saved : workbook.formulas.judge(formula, type, value?.text, saved);
        if (read) row.cells[column] = style?.struck || value?.struck ? { ...read, struck: true } : read;
      } else if (tag === 'row' && row.cells.length > 0) limitFilledRows(rows.set(row.number, row).size);
      else rich.close(tag, text);
    },
  });
  return { rows: [...rows.values()], hiddenColumns };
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
