import type { Mistake } from '../problem.js';
import { rangesOf } from '../sheet/grid.js';

export type Place = Pick<Mistake, 'sheet' | 'row' | 'column'>;

/** A row that ODK would refuse too, or whose meaning is in doubt. Someone must mend it. */
export class FaultyRow extends Error {
  readonly mistake: Mistake;

  constructor(place: Place, detail: string, remedy?: string) {
    super(detail);
    this.mistake = { ...place, detail, remedy };
  }
}

/** A row that may be sound in ODK, but asks for what a chat cannot do. It can be left out on request. */
export class UnsupportedRow extends FaultyRow {}

/** All that is said of a form. A warning that holds for many rows is given once, and names them all. */
export class Remarks {
  readonly mistakes: Mistake[] = [];
  readonly #warnings = new Map<string, { first: Mistake; rows: Set<number> }>();

  refuse(place: Place, detail: string, remedy?: string): void {
    this.mistakes.push({ ...place, detail, remedy });
  }

  warn(place: Place, detail: string, remedy?: string): void {
    const key = [place.sheet, detail].join('\n');
    const known = this.#warnings.get(key) ?? { first: { ...place, detail, remedy }, rows: new Set() };
    if (place.row !== undefined) known.rows.add(place.row);
    this.#warnings.set(key, known);
  }

  get warnings(): Mistake[] {
    return [...this.#warnings.values()].map(({ first, rows }) => {
      const others = [...rows].filter((row) => row !== first.row).sort((a, b) => a - b);
      if (others.length === 0) return first;
      const more = `${others.length === 1 ? 'row' : 'rows'} ${rangesOf(others.map((number) => ({ number })))}`;
      return { ...first, detail: `${first.detail} The same goes for ${more}.` };
    });
  }
}

/** By tab and row, each once. The survey comes first, and what concerns no tab comes last. */
export function inFormOrder(remarks: Mistake[]): Mistake[] {
  const tabs = ['survey', 'choices', 'settings'];
  const rank = ({ sheet }: Mistake): number => (sheet ? (tabs.indexOf(sheet.trim().toLowerCase()) + 4) % 4 : 4);
  const unique = new Map(remarks.map((each) => [[each.sheet, each.row, each.column, each.detail].join('\n'), each]));
  return [...unique.values()].sort((a, b) => rank(a) - rank(b) || (a.row ?? 0) - (b.row ?? 0));
}
