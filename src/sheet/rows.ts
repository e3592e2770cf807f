import { trimPasted } from '../spec/text/ids.js';
import type { Column } from './columns.js';
import type { Layout } from './headers.js';
import { isSpreadsheetError } from './rewritten.js';
import type { Cell, Sheet, SheetRow } from './types.js';

/** Spaces and invisible marks at a cell's ends come from pasting, and are never meant. */
export function tidy(cell: Cell | undefined, column: Column): Cell | undefined {
  // A format such as `0 "days"` only decorates a number of days. Anywhere else, what is shown is what is meant.
  const isShown = cell?.shown !== undefined && column !== 'frequency_days';
  const text = trimPasted((isShown ? cell.shown : cell?.text) ?? '');
  if (!cell || text === '') return undefined;
  const isError = !cell.guarded && isSpreadsheetError(text);
  return { ...cell, text, kind: isError ? 'error' : isShown ? 'text' : cell.kind };
}

/** Several columns of questions are read as one cell with a question on each line, or as the first that is faulty. */
function joinQuestions({ names, questions }: Layout, cells: (Cell | undefined)[]): Cell | undefined {
  const filled = questions.flatMap((position) => {
    const cell = tidy(cells[position], 'questions');
    return cell ? [{ ...cell, place: { column: names[position] ?? 'questions' } }] : [];
  });
  const faulty = filled.find(({ kind }) => kind === 'error' || kind === 'date');
  if (faulty || filled.length < 2) return faulty ?? filled[0];
  const column = `${filled[0]?.place.column} to ${filled.at(-1)?.place.column}`;
  const doubt = filled.find((cell) => cell.doubt)?.doubt;
  return { text: filled.map(({ text }) => text).join('\n'), kind: 'text', doubt, place: { column } };
}

export function headersOf({ names, positions, questions }: Layout): SheetRow['headers'] {
  const all: [Column, number][] = [
    ...positions,
    ...questions.slice(0, 1).map((at): [Column, number] => ['questions', at]),
  ];
  return Object.fromEntries(all.map(([column, position]) => [column, names[position]]));
}

/** Adds a row, unless it is empty or marked for deletion. Gives whether it was added. */
export function addRow(
  { place, headers }: Omit<SheetRow, 'cells'>,
  layout: Layout,
  given: (Cell | undefined)[],
  sheet: Sheet,
): boolean {
  const cells: SheetRow['cells'] = {};
  for (const [column, position] of layout.positions) {
    const cell = tidy(given[position], column);
    if (cell) cells[column] = cell;
  }
  const questions = joinQuestions(layout, given);
  if (questions) cells.questions = questions;
  if (Object.keys(cells).every((column) => column === 'delete')) return false;
  const isKept = !/^y(es)?$/i.test(cells.delete?.text ?? '');
  if (isKept) sheet.rows.push({ place, headers, cells });
  else {
    const remedy = 'Put N under Delete(Y/N) to keep it.';
    sheet.warnings.push({ ...place, detail: 'The row is marked for deletion, so it is left out.', remedy });
  }
  return isKept;
}
