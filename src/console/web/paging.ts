import { inPages } from '../../requests/pages.js';
import type { Visit } from './visit.js';

export interface Page<T> {
  items: T[];
  /** The query parameter that holds its number. */
  parameter: string;
  number: number;
  isLast: boolean;
  /** How many items come before it. */
  skipped: number;
  total?: number;
}

/** Long texts make a page end sooner, which keeps it light on a slow link. */
const PAGE_BYTES = 24_000;

export function pageNumber({ query }: Visit, parameter = 'page'): number {
  const number = Number(query.get(parameter));
  return Number.isSafeInteger(number) && number > 0 ? number : 1;
}

/** The page that the address asks for, or the last one if it asks for too much. */
export function pageOf<T>(
  visit: Visit,
  all: { length: number; slice(from: number, to: number): T[] },
  size: number,
  parameter = 'page',
): Page<T> {
  const pages = Math.max(1, Math.ceil(all.length / size));
  const number = Math.min(pageNumber(visit, parameter), pages);
  const skipped = (number - 1) * size;
  const items = all.slice(skipped, skipped + size);
  return { items, parameter, number, isLast: number === pages, skipped, total: all.length };
}

/** The same, for items whose length varies widely. */
export function lightPageOf<T>(visit: Visit, all: T[], size: number, parameter = 'page'): Page<T> {
  const pages = inPages(all, PAGE_BYTES).flatMap((light) =>
    Array.from({ length: Math.ceil(light.length / size) }, (_, index) => light.slice(index * size, (index + 1) * size)),
  );
  const { items, number, isLast } = pageOf(visit, pages, 1, parameter);
  const skipped = pages.slice(0, number - 1).reduce((sum, { length }) => sum + length, 0);
  return { items: items[0] ?? [], parameter, number, isLast, skipped, total: all.length };
}

/** Neighbours with the same key, together. */
export function runsOf<T>(items: T[], keyOf: (item: T) => string): [T, ...T[]][] {
  const runs: [T, ...T[]][] = [];
  for (const item of items) {
    const last = runs.at(-1);
    if (last && keyOf(last[0]) === keyOf(item)) last.push(item);
    else runs.push([item]);
  }
  return runs;
}
