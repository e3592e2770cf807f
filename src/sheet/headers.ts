import type { Mistake } from '../problem.js';
import { quote } from '../spec/findings.js';
import { type Column, columnOf, misspeltColumn } from './columns.js';
import type { Cell, GridRow } from './types.js';

/** Where each column stands among the headers. */
export interface Layout {
  names: (string | undefined)[];
  positions: Map<Column, number>;
  /** The columns of questions, in the order of asking. */
  questions: number[];
}

const NUMBERED =
  /^(?:field\s*:\s*)?(?:interview[\s_-]*)?(?:questions?|(q))[\s_.#:(-]*(?:n[o°r]\.?|number)?[\s_#]*(\d{1,3})[\s.:)]*$/i;
const ORDINAL = /^()(\d{1,3})(?:st|nd|rd|th)[\s_-]*question$/i;
/** These words may also head a column of the user's own. */
const SHORT_NAME = /^\W*(previous|next)\W*$/i;

/** `Q1` may be a quarter of the year, so it counts only if it has words under it. */
function questionNumber(name: string, hasWords: () => boolean): number | undefined {
  if (columnOf(name) === 'questions') return -1;
  const plain = name.slice(0, 100).normalize('NFKC');
  const [, short, number] = NUMBERED.exec(plain) ?? ORDINAL.exec(plain) ?? [];
  return number === undefined || (short && !hasWords()) ? undefined : Number(number);
}

/** The columns in which some cell passes the test. */
export function positionsOf(rows: (Cell | undefined)[][], passes: (cell: Cell) => boolean = () => true): Set<number> {
  const positions = new Set<number>();
  for (const cells of rows) cells.forEach((cell, position) => void (cell && passes(cell) && positions.add(position)));
  return positions;
}

/** Matches headers to columns. Others are the user's own, unless one looks like a slip that would lose a column. */
export function matchHeaders(
  names: (string | undefined)[],
  rows: (Cell | undefined)[][],
  refuse: (mistake: Mistake) => void,
): Layout {
  const positions = new Map<Column, number>();
  const questions = new Map<number, number>();
  const unknown: string[] = [];
  let wordy: Set<number> | undefined;
  const hasWords = (position: number): boolean => {
    wordy ??= positionsOf(rows, ({ text }) => /\?|\p{L}\s+\p{L}/u.test(text));
    return wordy.has(position);
  };
  const named = names.flatMap((name, position) => (name ? [{ name, position, isShort: SHORT_NAME.test(name) }] : []));
  for (const { name, position, isShort } of named.sort((a, b) => Number(a.isShort) - Number(b.isShort))) {
    const number = questionNumber(name, () => hasWords(position));
    const column = number === undefined ? columnOf(name) : 'questions';
    if (column === undefined) unknown.push(name);
    else if (number !== undefined && !questions.has(number)) questions.set(number, position);
    else if (number === undefined && !positions.has(column)) positions.set(column, position);
    else if (!isShort) {
      const remedy = number === undefined ? 'Remove or rename one.' : 'Number them: Question 1, Question 2 and so on.';
      refuse({ column: name, detail: `Two columns stand for ${column}.`, remedy });
    }
  }
  for (const name of unknown) {
    const meant = misspeltColumn(name);
    if (!meant || (meant === 'questions' ? questions.size > 0 : positions.has(meant))) continue;
    refuse({ column: name, detail: `${quote(name)} is not a known column.`, remedy: `Did you mean ${meant}?` });
  }
  return { names, positions, questions: [...questions].sort(([a], [b]) => a - b).map(([, position]) => position) };
}

export function isRead({ positions, questions }: Layout, position: number): boolean {
  return questions.includes(position) || [...positions.values()].includes(position);
}

/** As a spreadsheet names it: A, B, … AA. */
export function columnLetter(position: number): string {
  return (position < 26 ? '' : columnLetter(Math.floor(position / 26) - 1)) + String.fromCharCode(65 + (position % 26));
}

export function ignoredColumn(name: string): Mistake {
  return {
    column: name,
    detail: `The column ${quote(name)} is not one that Botwright knows, so what it holds is not used.`,
    remedy: 'If it should be used, give it a header from docs/cohorts.md, such as "title" or "Question 2".',
  };
}

/** How many filled rows may lie above the header. */
export const TITLE_ROWS = 50;

/** The first of the top rows that names the most columns, and how many it names. */
export function findHeader(rows: GridRow[]): { index: number; columns: Set<Column> } {
  let best = { index: 0, columns: new Set<Column>() };
  for (const [index, { cells }] of rows.slice(0, TITLE_ROWS).entries()) {
    const columns = new Set(cells.flatMap((cell) => (cell && columnOf(cell.text)) ?? []));
    if (columns.size > best.columns.size) best = { index, columns };
  }
  return best;
}
