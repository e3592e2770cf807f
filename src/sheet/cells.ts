import type { Mistake } from '../problem.js';
import { pointerTo, quote } from '../spec/findings.js';
import { LIMITS } from '../spec/limits.js';
import { LOST_LETTERS } from '../spec/text/damage.js';
import { plainDigits } from '../spec/text/digits.js';
import type { Column } from './columns.js';
import { isRewrittenDate, isRewrittenNumber } from './rewritten.js';
import type { Sheet, SheetRow } from './types.js';

const AS_TEXT = 'Format the column as Text and type the id again. If it is right, write it in a CSV file as ="...".';

/** Reads cells as what their columns mean, and gathers what is wrong with them: one mistake a cell. */
export class CellReader {
  readonly mistakes: Mistake[];
  readonly warnings: Mistake[];
  private readonly refused = new Set<string>();
  private readonly warned = new Set<string>();
  private hasWarnedOfNumbers = false;

  constructor(sheet: Sheet) {
    this.mistakes = [...sheet.mistakes];
    this.warnings = sheet.warnings.slice(0, LIMITS.mistakes);
    for (const mistake of sheet.mistakes) this.refused.add(cellKey(mistake));
  }

  get isFull(): boolean {
    return this.mistakes.length > LIMITS.mistakes;
  }

  refuse(row: SheetRow, column: Column, detail: string, remedy: string | undefined): undefined {
    const mistake = { ...placeOf(row, column), detail, remedy };
    if (!this.isFull && !this.refused.has(cellKey(mistake))) this.mistakes.push(mistake);
    this.refused.add(cellKey(mistake));
    return undefined;
  }

  warn(row: SheetRow, column: Column, detail: string, remedy: string | undefined): void {
    // A cohort's id stands in each of its rows, and one warning is enough.
    const key = [column, row.cells[column]?.text, detail].join('\n');
    if (this.warnings.length >= LIMITS.mistakes || this.warned.has(key)) return;
    this.warned.add(key);
    this.warnings.push({ ...placeOf(row, column), detail, remedy });
  }

  text(row: SheetRow, column: Column): string | undefined {
    const cell = row.cells[column];
    if (cell?.kind === 'error')
      this.refuse(
        row,
        column,
        `The cell holds ${cell.text}.`,
        cell.doubt?.remedy ?? 'Mend the formula, or type the value.',
      );
    else if (cell?.doubt) this.warn(row, column, cell.doubt.detail, cell.doubt.remedy);
    if (cell?.kind === 'untyped' && /^=(\$?[A-Z]{1,3}\$?\d+(&|$)|[A-Z]{2,}\()/.test(cell.text))
      this.warn(
        row,
        column,
        `${quote(cell.text)} is read as text, not as a formula.`,
        'Write its result in its place.',
      );
    if (cell?.kind === 'date')
      this.refuse(
        row,
        column,
        `The spreadsheet has made this a date (${cell.text}).`,
        'Format the column as Text, and type the value again.',
      );
    return cell?.text;
  }

  /** An id as it was typed. One that the spec defines is right, however it looks. */
  id(row: SheetRow, column: Column, isKnown: (id: string) => boolean = () => false): string | undefined {
    const id = this.text(row, column);
    const kind = row.cells[column]?.kind;
    // Taken for an id, an error would also show as a gap in its schedule.
    if (kind === 'error' && !isKnown(id ?? '')) return undefined;
    if (id === undefined || isKnown(id)) return id;
    const isDate = kind === 'untyped' ? isRewrittenDate(id) : undefined;
    if (kind === 'rounded' || (kind === 'untyped' && isRewrittenNumber(id))) {
      this.refuse(row, column, `The id has been made a number (${id}), so what was typed is lost.`, AS_TEXT);
    } else if (isDate) {
      const detail = `${quote(id)} looks like an id that a spreadsheet has made a date.`;
      this[isDate === 'surely' ? 'refuse' : 'warn'](row, column, detail, AS_TEXT);
    } else if (kind === 'untyped' && id.includes('?')) {
      const remedy = `${LOST_LETTERS.remedy} If the ? is right, write the id as ="...".`;
      this.refuse(row, column, `The id ${quote(id)} ${LOST_LETTERS.detail}.`, remedy);
    } else if (kind === 'number' && !this.hasWarnedOfNumbers) {
      this.hasWarnedOfNumbers = true;
      this.warn(
        row,
        column,
        `The id ${id} is stored as a number, which drops any zeros before it.`,
        'Store ids as text.',
      );
    }
    return id;
  }

  days(row: SheetRow): number | undefined {
    const text = plainDigits(this.text(row, 'frequency_days') ?? '').normalize('NFKC');
    if (text === '' || isDash(text)) return undefined;
    const shown = row.cells.frequency_days?.shown;
    if (shown && /w(ee)?k|month|hour|sem|mois|mes|woche|monat/i.test(shown)) {
      const detail = `The cell shows ${quote(shown)}, but would be read as ${text} days.`;
      return this.refuse(row, 'frequency_days', detail, 'Give the number of days, and format the column as Number.');
    }
    // Only 9999 is taken with a thousands mark: "2,000" could be two days.
    if (/^9[,.' ’]999([.,]00?)?$/.test(text)) return 9999;
    if (/^\+?\d+([.,](0{1,2}|0{4,}))?$/.test(text)) return Number.parseInt(text, 10);
    if (/^\d([.,]\d+)?e\+?\d+$/i.test(text)) return Number(text.replace(',', '.'));
    const detail = /^\d+[.,]\d{3}$/.test(text)
      ? 'could have a decimal mark or a thousands mark'
      : 'is not a whole number of days';
    return this.refuse(row, 'frequency_days', `${quote(text)} ${detail}.`, 'Write only digits, such as 2.');
  }
}

/** HQ's `--`, and what autocorrection makes of it. */
export function isDash(text: string): boolean {
  return /^'?(--?|[–—])$/.test(text);
}

export function describeRow({ place }: SheetRow): string {
  if (place.row === undefined) return `line ${place.line}`;
  return place.sheet === undefined ? `row ${place.row}` : `row ${place.row} of ${quote(place.sheet)}`;
}

function placeOf({ place, headers, cells }: SheetRow, column: Column): Omit<Mistake, 'detail'> {
  const own = cells[column]?.place;
  const header = headers[column] ?? column;
  const pointer = place.pointer === undefined ? undefined : place.pointer + pointerTo([header]);
  // A cohort file has lines and fields, where a sheet has rows and columns.
  return { ...place, ...(place.row !== undefined && { column: header }), ...(pointer && { pointer }), ...own };
}

function cellKey({ sheet, row, column, line, pointer }: Omit<Mistake, 'detail'>): string {
  return (row === undefined ? [line, pointer] : [sheet, row, column]).join('\n');
}
