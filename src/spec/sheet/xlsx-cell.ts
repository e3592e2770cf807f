import type { Cell } from './types.js';

/** The built-in number formats that matter here. Workbooks name them only by id. */
export function builtInFormat(id: number): string {
  const isDate = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
  if (isDate) return 'yyyy-mm-dd';
  return { 2: '0.00', 9: '0%', 10: '0.00%', 11: '0.00E+00', 48: '##0.0E+0' }[id] ?? 'General';
}

/** Days from Excel's day zero to 1970. */
const UNIX_EPOCH = 25_569;

function numberCell(raw: string, format: string): Cell {
  const value = Number(raw);
  if (!Number.isFinite(value)) return { text: raw, kind: 'error' };
  const codes = format.replace(/"[^"]*"|\\.|\[[^\]]*\]|[_*].|General/gi, '');
  if (/[ymdhs]/i.test(codes)) {
    const date = new Date((value - UNIX_EPOCH) * 86_400_000);
    return { text: date.toJSON()?.slice(0, 10) ?? raw, kind: 'date' };
  }
  if (/E[+-]/i.test(codes)) return { text: value.toExponential().toUpperCase(), kind: 'rounded' };
  // A spreadsheet keeps 15 digits, and cannot tell 1.1 from 1.10.
  if (!Number.isInteger(value) || Math.abs(value) >= 1e15 || codes.includes('%')) {
    return { text: String(value), kind: 'rounded' };
  }
  // A format such as 000 shows the zeros, so they are meant.
  if (/^00+$/.test(format) && value >= 0) return { text: String(value).padStart(format.length, '0'), kind: 'text' };
  return { text: String(value), kind: 'number' };
}

/** A cell from its type attribute, its value (for a shared string, the string) and its number format. */
export function workbookCell(type: string, raw: string, format: string): Cell | undefined {
  if (raw.trim() === '') return undefined;
  if (type === 'n') return numberCell(raw, format);
  if (type === 'e') return { text: raw, kind: 'error' };
  if (type === 'd') return { text: raw.slice(0, 10), kind: 'date' };
  if (type === 'b') return { text: raw === '1' ? 'TRUE' : 'FALSE', kind: 'text' };
  return { text: raw, kind: 'text' };
}

/** Workbooks write control characters as `_x000D_`. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_whole, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}
