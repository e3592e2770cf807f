import { markerFor } from '../../src/blueprint/marker.js';
import type { Leftover } from '../../src/job.js';
import { BotwrightError } from '../../src/problem.js';
import type { Ledger } from '../types.js';

/** Runs one removal. A lasting refusal becomes a leftover, so that the others still run; the rest is retried. */
export async function orLeftover(what: Omit<Leftover, 'reason'>, remove: () => Promise<unknown>): Promise<Leftover[]> {
  try {
    await remove();
    return [];
  } catch (error) {
    if (!(error instanceof BotwrightError) || error.retryable) throw error;
    return [{ ...what, reason: error.message }];
  }
}

/** Whether the marker in this text makes the object one that the ledger's undos remove. */
export function shouldRemove(text: string, { key, job, anyJob, onlyOf }: Ledger): boolean {
  const marker = markerFor(key, text);
  if (!marker) return false;
  return anyJob ? (onlyOf?.includes(marker.bot ?? 0) ?? true) : marker.job === job;
}
