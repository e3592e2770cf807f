/** Rows of cells as lines, with each column as wide as its widest cell. */
export function columns(rows: string[][]): string {
  const widths: number[] = [];
  for (const row of rows) widen(widths, row);
  return rows.map((row) => aligned(widths, row)).join('\n');
}

export function widen(widths: number[], row: string[]): void {
  for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
}

export function aligned(widths: number[], row: string[]): string {
  return row
    .map((cell, column) => cell.padEnd(widths[column] ?? 0))
    .join('  ')
    .trimEnd();
}
