import { LRUCache } from 'lru-cache';

const WINDOW_MS = 15 * 60_000;
/** An office shares one address, and a stranger should not lock a name with ease, so those two limits are wider. */
const MAX_WRONG = { pair: 5, address: 50, name: 100 };

/** Limits wrong passwords. Each process counts for itself. */
export class Attempts {
  readonly #counts = new LRUCache<string, { wrong: number; endsAt: number }>({ max: 100_000 });

  /**
   * Counts an attempt as wrong before it is judged, so that many at once cannot pass the limit together.
   * Gives how long to wait if there have been too many, or else a way to take this one back.
   */
  begin(address: string, name: string): { waitMs: number } | { wasRight(): void } {
    const now = Date.now();
    const short = name.slice(0, 100);
    const keys = { pair: `${address} ${short}`, address, name: short };
    const counters = (['pair', 'address', 'name'] as const).map((kind) => {
      const key = `${kind} ${keys[kind]}`;
      const known = this.#counts.get(key);
      return { kind, key, count: known && known.endsAt > now ? known : { wrong: 0, endsAt: now + WINDOW_MS } };
    });
    const full = counters.filter(({ kind, count }) => count.wrong >= MAX_WRONG[kind]);
    if (full.length > 0) return { waitMs: Math.max(...full.map(({ count }) => count.endsAt)) - now };
    for (const { key, count } of counters) {
      count.wrong += 1;
      this.#counts.set(key, count);
    }
    return {
      wasRight(): void {
        for (const { kind, count } of counters) count.wrong = kind === 'pair' ? 0 : count.wrong - 1;
      },
    };
  }
}
