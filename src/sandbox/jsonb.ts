function reorder(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(reorder);
  return typeof value === 'object' && value !== null ? asJsonb(value) : value;
}

/** A copy with its keys as PostgreSQL hands them back, shortest first, to catch code that counts on their order. */
export function asJsonb<T extends object>(value: T): T {
  const entries = Object.entries(value).sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, item]) => [key, reorder(item)])) as T;
}
