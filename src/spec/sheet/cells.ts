import type { Mistake } from '../../problem.js';
import { pointerTo, quote } from '../findings.js';
import { LIMITS } from '../limits.js';
import type { Column } from './columns.js';
import type { Sheet, SheetRow } from './types.js';

const MONTH = '(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)';

/** What a spreadsheet leaves in a CSV file of ids such as 3-1, MAR1 and 1E5. */
const REWRITTEN_DATE = new RegExp(
  `^(\\d\\d?-${MONTH}(-\\d\\d(\\d\\d)?)?|${MONTH}-\\d\\d|\\d\\d?/\\d\\d?/\\d\\d(\\d\\d)?|\\d\\d\\.\\d\\d\\.\\d{4}|\\d{4}-\\d\\d-\\d\\d(?= ))( \\d\\d?:[\\d:]+)?$`,
  'i',
);
const REWRITTEN_NUMBER = /^\d([.,]\d+)?E\+\d+$/i;

const AS_TEXT = 'Format the column as Text and type the id again. If it is right, write it in a CSV file as ="...".';

/** Reads cells as what their columns mean, and gathers what is wrong with them: one mistake a cell. */
export class CellReader {
  readonly mistakes: Mistake[];
  readonly warnings: Mistake[];
  private readonly refused = new Set<string>();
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
    if (this.warnings.length < LIMITS.mistakes) this.warnings.push({ ...placeOf(row, column), detail, remedy });
  }

  text(row: SheetRow, column: Column): string | undefined {
    const cell = row.cells[column];
    if (cell?.kind === 'error')
      this.refuse(row, column, `The cell holds ${cell.text}.`, 'Mend the formula, or type the value.');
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
    if (id === undefined || isKnown(id)) return id;
    if (kind === 'rounded' || (kind === 'untyped' && REWRITTEN_NUMBER.test(id))) {
      this.refuse(row, column, `The id has been made a number (${id}), so what was typed is lost.`, AS_TEXT);
    } else if (kind === 'untyped' && REWRITTEN_DATE.test(id)) {
      this.refuse(row, column, `${quote(id)} looks like an id that a spreadsheet has made a date.`, AS_TEXT);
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
    const text = this.text(row, 'frequency_days')?.normalize('NFKC');
    if (text === undefined || isDash(text)) return undefined;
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
  return place.sheet === undefined ? `row ${place.row}` : `row ${place.row} of ${quote(place.sheet)}`;
}

function placeOf({ place, headers }: SheetRow, column: Column): Omit<Mistake, 'detail'> {
  const header = headers[column] ?? column;
  return {
    ...place,
    column: header,
    ...(place.pointer !== undefined && { pointer: place.pointer + pointerTo([header]) }),
  };
}

function cellKey({ sheet, row, column }: Mistake): string {
  return [sheet, row, column].join('\n');
}
