import { jsonBytes } from '../spec/limits.js';

/** Temporal warns of a payload from 256 KB, and refuses one of 2 MB. */
export const PAGE_BYTES = 200_000;

/** Splits a list into pages that Temporal takes with ease. An item that is larger than a page has one to itself. */
export function inPages<T>(items: readonly T[], maxBytes: number = PAGE_BYTES): T[][] {
  const pages: T[][] = [];
  let bytes = Number.POSITIVE_INFINITY;
  for (const item of items) {
    const size = jsonBytes(item) + 1;
    if (bytes + size > maxBytes) {
      pages.push([]);
      bytes = 0;
    }
    pages.at(-1)?.push(item);
    bytes += size;
  }
  return pages;
}

/** As many of the first items as fit. */
export function firstThatFit<T>(items: readonly T[], maxBytes: number): T[] {
  const [first = []] = inPages(items, maxBytes);
  return jsonBytes(first) <= maxBytes + 1 ? first : [];
}
