import * as z from 'zod';
import { hashOf } from '../blueprint/marker.js';
import { refusal } from '../spec/findings.js';

/** Some clients refuse a result of more than 25,000 tokens. */
export const PAGE_CHARACTERS = 30_000;
const MAX_KEPT = 8;

export const cursorInput = z
  .string()
  .max(64)
  .optional()
  .describe('The next_cursor of the page before. Give the other arguments unchanged.');

export const cursorOutput = z.string().optional().describe('Set if the lists go on. Call again with it as `cursor`.');

/** Whole results that have pages left, by their hash. The pages of one result are thus of one moment, and cost no reads. */
const kept = new Map<string, object>();

/**
 * One page of a result. Its lists are filled one after the other, and every page has its other fields. A cursor also
 * works in another process, if the result is still the same.
 */
export async function paged<T extends object>(
  tool: string,
  cursor: string | undefined,
  load: () => Promise<T>,
): Promise<T & { next_cursor?: string }> {
  const [, wanted, offset = '0'] = /^([0-9a-f]{12})\.(\d+)$/.exec(cursor ?? '') ?? [];
  const known = kept.get(`${tool} ${wanted}`) as T | undefined;
  const whole = known ?? (await load());
  const hash = known ? wanted : hashOf(whole);
  if (cursor !== undefined && hash !== wanted) {
    const detail = 'The cursor is not one of this result, which may have changed since.';
    throw refusal({ pointer: '/cursor', detail, remedy: 'Call again without it.' });
  }

  const from = Number(offset);
  let [index, end, room] = [0, from, PAGE_CHARACTERS];
  const fits = (item: unknown): boolean => {
    if (index++ !== end) return false;
    room -= JSON.stringify(item).length;
    // Every page has at least one item.
    if (room < 0 && end > from) return false;
    end += 1;
    return true;
  };
  const entries = Object.entries(whole).map(([name, value]) => [
    name,
    Array.isArray(value) ? value.filter(fits) : value,
  ]);
  const page = Object.fromEntries(entries) as T;
  if (end >= index) return page;
  kept.set(`${tool} ${hash}`, whole);
  if (kept.size > MAX_KEPT) kept.delete(kept.keys().next().value ?? '');
  return { ...page, next_cursor: `${hash}.${end}` };
}
