import type { Mistake } from '../problem.js';
import type { Fault } from '../spec/url.js';
import type { Column } from './columns.js';

export interface Cell {
  text: string;
  /**
   * `text` is known to be as it was typed. `untyped` is from a CSV file, which a spreadsheet may have rewritten. `rounded`
   * is a number whose digits may not be the ones typed, and `error` is such as #REF!.
   */
  kind: 'text' | 'untyped' | 'number' | 'rounded' | 'date' | 'error';
  /** What a workbook shows, where its number format adds letters or marks to `text`. */
  shown?: string;
  /** Written as `="..."`, which vouches for it. */
  guarded?: boolean;
  struck?: boolean;
  /** A reason to check the cell, if it is read. */
  doubt?: Fault;
  /** Where it is, if its row and column do not tell. */
  place?: Pick<Mistake, 'column' | 'line' | 'pointer'>;
}

/** One tab of a workbook, or a CSV file, without its empty rows. */
export interface Grid {
  name?: string;
  hidden?: boolean;
  /** The first and last position of each run of hidden columns. */
  hiddenColumns?: [number, number][];
  rows: GridRow[];
}

export interface GridRow {
  /** As a spreadsheet numbers it. */
  number: number;
  hidden?: boolean;
  cells: (Cell | undefined)[];
}

export interface SheetRow {
  place: Pick<Mistake, 'file' | 'sheet' | 'row' | 'line' | 'pointer'>;
  /** Each column's header, as the sheet spells it. */
  headers: Partial<Record<Column, string>>;
  /** Empty cells are left out. */
  cells: Partial<Record<Column, Cell>>;
  /** Set for a row of a cohort file: the number of the Chatbot that the file names, and where. */
  target?: { chatbot: string | undefined; place: SheetRow['place'] };
}

/** The rows under a sheet's header, not yet judged. */
export interface Sheet {
  rows: SheetRow[];
  /** Found while reading. `onboardSpecs` throws them along with its own. */
  mistakes: Mistake[];
  warnings: Mistake[];
}
