import type { Params } from './state.js';

function reorder(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(reorder);
  return typeof value === 'object' && value !== null ? asJsonb(value) : value;
}

/** A copy with its keys as PostgreSQL hands them back, shortest first, to catch a client that hashes JSON as text. */
export function asJsonb(value: object): Params {
  const entries = Object.entries(value).sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, item]) => [key, reorder(item)]));
}
