import type { Mistake } from '../problem.js';

function placeOf({ file, line, sheet, row, column, pointer }: Mistake): string {
  const inFile = file === undefined ? line && `line ${line}` : [file, line].filter(Boolean).join(':');
  const inSheet = [sheet && `sheet ${sheet}`, row && `row ${row}`, column && `column ${column}`];
  return [inFile, ...inSheet, row === undefined && pointer].filter(Boolean).join(', ');
}

/** Users' text must not move the cursor or recolour a terminal. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Mistakes for a terminal: the place and the cause on one line, and the remedy under it. */
export function formatMistakes(mistakes: readonly Mistake[]): string {
  return mistakes
    .flatMap((mistake) => {
      const cause = [placeOf(mistake), mistake.detail].filter(Boolean).join(': ');
      return mistake.remedy ? [cause, `  ${mistake.remedy}`] : [cause];
    })
    .map(printable)
    .join('\n');
}
