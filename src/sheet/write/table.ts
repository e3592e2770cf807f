/** Null is an empty cell. Text is never read as anything else, unless its column is of dates or times. */
export type Value = string | number | boolean | null;

export interface Column {
  name: string;
  /** `date` and `time`: its text is in ISO 8601, and a workbook stores it as a date, in UTC. `prose` wraps. */
  type?: 'date' | 'time' | 'prose';
  /** In characters. Default: enough for the name. */
  width?: number;
}

/** What is written as a CSV file, or as a tab of a workbook. */
export interface Table {
  name: string;
  columns: Column[];
  /** Read once, as the file is written. */
  rows: Iterable<Value[]> | AsyncIterable<Value[]>;
  /** It is known beforehand that every cell is. */
  isAscii?: boolean;
}

/** A table that is small enough to be held in memory. */
export type WholeTable = Table & { rows: Value[][] };

/** How many characters are gathered before they are handed on. */
export const CHUNK_CHARACTERS = 65_536;
