import type { BotwrightError } from '../problem.js';
import { refusal } from '../spec/findings.js';
import { LIMITS } from '../spec/limits.js';
import { TITLE_ROWS } from './headers.js';

export function tooLarge(what: string): BotwrightError {
  return refusal({
    detail: `The sheet ${what}.`,
    remedy: 'Split it, and remove the tabs and columns that are not needed.',
  });
}

export function tooManyRows(): BotwrightError {
  return tooLarge(`has more than ${LIMITS.sheetRows.toLocaleString('en')} rows`);
}

/** Stops a reader as soon as it has more filled rows than any title and header could account for. */
export function limitFilledRows(count: number): void {
  if (count > LIMITS.sheetRows + TITLE_ROWS) throw tooManyRows();
}

export function limitCells(count: number): void {
  if (count > LIMITS.sheetCells) throw tooLarge(`has more than ${LIMITS.sheetCells.toLocaleString('en')} cells`);
}
