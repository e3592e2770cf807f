import type { Place, Repeat } from '../../activities/job/repeats.js';

/** In characters of JSON. A smaller part is cheaper to store again than to look up. */
const LARGE = 32_000;
/** Deep enough for `work.design.spec.cohorts`. */
const MAX_DEPTH = 4;

export interface Shortened {
  /** The input, with null for each part that is repeated. */
  input: unknown;
  repeats: Repeat[];
  /** Says that the input is in the history, so that later steps may point to it. */
  stored(): void;
}

/** Where each large part of this run's inputs is stored, by its JSON. Each run has its own copy of a module's state. */
const places = new Map<string, Place>();

/**
 * Temporal stores every step's input, and terminates a job whose history passes 50 MB. Most steps take the whole spec,
 * and every undo the snapshot. So a large part is stored by the first step that takes it, and later ones point there.
 */
export function shorten(step: string, whole: unknown): Shortened {
  const repeats: Repeat[] = [];
  const fresh = new Map<string, Place>();
  const visit = (value: unknown, path: string[]): unknown => {
    const json = JSON.stringify(value) ?? '';
    if (json.length < LARGE) return value;
    const from = path.length > 0 ? places.get(json) : undefined;
    if (from) {
      repeats.push({ path, from });
      return null;
    }
    const before = repeats.length;
    const hasParts = typeof value === 'object' && value !== null && !Array.isArray(value) && path.length < MAX_DEPTH;
    const parts = hasParts && Object.entries(value).map(([key, part]) => [key, visit(part, [...path, key])]);
    if (parts && repeats.length > before) return Object.fromEntries(parts);
    fresh.set(json, { step, path });
    return value;
  };
  const input = visit(whole, []);
  const stored = (): void => {
    for (const [json, place] of fresh) places.set(json, place);
  };
  return { input, repeats, stored };
}
