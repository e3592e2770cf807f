import type { Cell } from '../types.js';

/** The built-in number formats that matter here. Workbooks name them only by id. */
export function builtInFormat(id: number): string {
  const isDate = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
  if (isDate) return 'yyyy-mm-dd';
  return { 2: '0.00', 9: '0%', 10: '0.00%', 11: '0.00E+00', 48: '##0.0E+0' }[id] ?? 'General';
}

/** Days from Excel's day zero to 1970. */
const UNIX_EPOCH = 25_569;

/** A format's quoted and escaped text, its [brackets], its padding, and its other characters one by one. */
const FORMAT_PART = /"[^"]*"|\\.|\[[^\]]*\]|[_*].|General|./gi;

function literalOf(part: string): string {
  if (part.startsWith('"')) return part.slice(1, -1);
  if (part.startsWith('[')) return /^\[\$([^-\]]*)/.exec(part)?.[1] ?? '';
  return part.startsWith('\\') ? part.slice(1) : /^[_*]./.test(part) ? '' : part;
}

function sectionsOf(format: string): string[][] {
  const sections: string[][] = [[]];
  for (const [part] of format.matchAll(FORMAT_PART)) part === ';' ? sections.push([]) : sections.at(-1)?.push(part);
  return sections;
}

/** What a format such as `00"TRS"` or `0000-00` shows of a whole number. Undefined for a format of amounts. */
function showDigits(digits: string, parts: string[]): string | undefined {
  const isPlace = (part: string): boolean => /^([0#?@]|General)$/i.test(part);
  const first = parts.findIndex(isPlace);
  if (first < 0 || parts.some((part) => part === '.' || part === ',')) return undefined;
  let rest = digits;
  const shown = parts.toReversed().map((part, fromEnd) => {
    if (!isPlace(part)) return literalOf(part);
    const taken = parts.length - 1 - fromEnd === first ? rest : rest.slice(-1);
    rest = rest.slice(0, rest.length - taken.length);
    return taken || (part === '0' ? '0' : '');
  });
  return shown.reverse().join('').trim();
}

function wholeCell(text: string, format: string): Cell {
  if (format === 'General' || text.startsWith('-')) return { text, kind: 'number' };
  const [parts = [], ...others] = sectionsOf(format);
  const isConditional = parts.some((part) => /^\[[<>=]/.test(part));
  const shown = isConditional ? undefined : showDigits(text, parts);
  // A format such as 000 shows the zeros, so they are meant.
  if (shown !== undefined)
    return shown === text && !parts.join('').includes('00')
      ? { text, kind: 'number' }
      : { text, kind: 'number', shown };
  const hasLetters = [parts, ...(isConditional ? others : [])]
    .flat()
    .some((part) => !/^General$/i.test(part) && /\p{L}/u.test(literalOf(part)));
  return { text, kind: hasLetters ? 'rounded' : 'number' };
}

/** Text has a format too: `"te"@` shows 001 as te001. */
function textCell(text: string, format: string): Cell {
  const parts = format.includes('@') ? sectionsOf(format).find((section) => section.includes('@')) : undefined;
  const shown = parts?.map((part) => (part === '@' ? text : literalOf(part))).join('');
  return shown === undefined || shown.trim() === text.trim() ? { text, kind: 'text' } : { text, kind: 'text', shown };
}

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
  return wholeCell(String(value), format);
}

/** A cell from its type attribute, its value (for a shared string, the string) and its number format. */
export function workbookCell(type: string, raw: string, format: string): Cell | undefined {
  if (raw.trim() === '') return undefined;
  if (type === 'n') return numberCell(raw, format);
  if (type === 'e') return { text: raw, kind: 'error' };
  if (type === 'd') return { text: raw.slice(0, 10), kind: 'date' };
  if (type === 'b') return { text: raw === '1' ? 'TRUE' : 'FALSE', kind: 'text' };
  return textCell(raw, format);
}

/** Workbooks write control characters as `_x000D_`. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_whole, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}
