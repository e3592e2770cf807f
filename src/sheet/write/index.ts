import { csvChunks } from './csv.js';
import type { Table } from './table.js';
import { workbookChunks } from './workbook.js';

export { csvText } from './csv.js';
export type { Column, Table, Value, WholeTable } from './table.js';

export const FORMATS = ['xlsx', 'csv'] as const;
export type Format = (typeof FORMATS)[number];

export const MEDIA_TYPES: Record<Format, string> = {
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  csv: 'text/csv; charset=utf-8',
};

/** A file, piece by piece. Its rows are read only as fast as the pieces are taken. */
export type Chunks = AsyncIterable<string | Uint8Array>;

/** A workbook has a tab for each table. A CSV file has only the first. */
export function fileOf(format: Format, ...tables: [Table, ...Table[]] | [...Table[], Table]): Chunks {
  return format === 'xlsx' ? workbookChunks(tables) : csvChunks(tables[0]);
}
