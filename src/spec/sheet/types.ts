import type { Mistake } from '../../problem.js';
import type { Column } from './columns.js';

export interface Cell {
  text: string;
  /**
   * `text` is known to be as it was typed. `untyped` is from a CSV file, which a spreadsheet may have rewritten. `rounded`
   * is a number whose digits may not be the ones typed, and `error` is such as #REF!.
   */
  kind: 'text' | 'untyped' | 'number' | 'rounded' | 'date' | 'error';
}

/** One tab of a workbook, or a CSV file, without its empty rows. */
export interface Grid {
  name?: string;
  hidden?: boolean;
  rows: GridRow[];
}

export interface GridRow {
  /** As a spreadsheet numbers it. */
  number: number;
  cells: (Cell | undefined)[];
}

export interface SheetRow {
  place: Pick<Mistake, 'file' | 'sheet' | 'row' | 'pointer'>;
  /** Each column's header, as the sheet spells it. */
  headers: Partial<Record<Column, string>>;
  /** Empty cells are left out. */
  cells: Partial<Record<Column, Cell>>;
}

/** The rows under a sheet's header, not yet judged. */
export interface Sheet {
  rows: SheetRow[];
  /** Found while reading. `onboardSpecs` throws them along with its own. */
  mistakes: Mistake[];
  warnings: Mistake[];
}
