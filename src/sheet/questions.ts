import { quote } from '../spec/findings.js';
import type { CellReader } from './cells.js';
import type { SheetRow } from './types.js';

const PLACEHOLDER = /^(n\/?a|nan|none|null|nil|tb[cd]|0|false|same( as above)?|ditto|[-–—"”.x]+)$/i;

/** Each line of a cell is a question. This warns of lines that were hardly meant as one. */
export function warnOfOddQuestions(questions: string[], row: SheetRow, cells: CellReader): void {
  const filler = questions.find((question) => PLACEHOLDER.test(question));
  if (filler !== undefined)
    cells.warn(row, 'questions', `${quote(filler)} is read as a question.`, 'Leave the cell empty if there is none.');
  const part = questions.find((question, index) => {
    const before = questions[index - 1];
    if (before === undefined || question === filler || !/^\p{Lu}/u.test(before)) return false;
    const isOption = /^(\(?[a-z]\)|[-•*]) /.test(question) && !question.endsWith('?');
    return isOption || (/^\p{Ll}/u.test(question) && /[\p{L},:]$/u.test(before));
  });
  if (part === undefined) return;
  const detail = `${quote(part)} is read as a question of its own, since it starts a new line.`;
  cells.warn(row, 'questions', detail, 'Keep each question, with its choices, on one line.');
}
