import type { Cell } from '../types.js';

const RECALCULATE =
  'Open the workbook in a spreadsheet program, recalculate it (Ctrl+Shift+F9 in LibreOffice), and save it. Or type the value.';

const UNCALCULATED: Cell = {
  text: 'a formula that was never calculated',
  kind: 'error',
  doubt: { detail: 'The formula was never calculated.', remedy: RECALCULATE },
};

/** Sums and products of numbers above zero, such as 2*7. */
const NEVER_ZERO = /^[(\s]*[1-9][\d.]*(?:[)\s]*[*+/][(\s]*[1-9][\d.]*)*[)\s]*$/;

/**
 * Judges the results that a workbook has saved for its formulas. Programs that write workbooks cannot calculate: they
 * save nothing or 0, and most ask the spreadsheet to calculate when it opens the file.
 */
export class Formulas {
  private awaitsCalculation = false;
  private isManual = false;

  /** Excel lists the order in which it has calculated the cells. */
  constructor(private readonly hasCalculationChain: boolean) {}

  note(awaitsCalculation: boolean, isManual: boolean): void {
    this.awaitsCalculation = awaitsCalculation;
    this.isManual = isManual;
  }

  judge(formula: string, type: string, result: string | undefined, cell: Cell | undefined): Cell | undefined {
    if (result === undefined || (result === '' && type === 'n')) return UNCALCULATED;
    const isZero = /^0(\.0*)?$/.test(result);
    if ((isZero || result === '') && (this.awaitsCalculation || NEVER_ZERO.test(formula.slice(0, 200))))
      return UNCALCULATED;
    const doubt = (detail: string): Cell | undefined => cell && { ...cell, doubt: { detail, remedy: RECALCULATE } };
    if (isZero && !this.hasCalculationChain)
      return doubt('The saved result of the formula is 0, as it would be if it was never calculated.');
    return this.isManual
      ? doubt('The workbook is set to calculate by hand, so the result of this formula may be old.')
      : cell;
  }
}
