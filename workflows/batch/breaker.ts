import type { BotResult } from '../../src/job.js';
import { codeOf, type Problem, type ProblemCode } from '../../src/problem.js';

/** Certain to meet every bot of the same team and HQ domain. */
const DENIALS: ProblemCode[] = ['permission', 'invalid-settings'];
/** As likely to be the server's fault as the bot's. */
const SUSPECT: ProblemCode[] = [...DENIALS, 'unavailable', 'publish-failed', 'rehearsal-failed', 'unexpected-reply'];
/** One bot's own, unless bot after bot gets the same words: then the mistake is in what they were made from. */
const OWN: ProblemCode[] = ['refused', 'unknown-reference', 'internal'];
const MAX_IN_A_ROW = 5;
const MAX_ALIKE = 20;

export interface Suspicion {
  /** Suspect failures since the last success. */
  inARow: number;
  /** Failures since the last success that had the words of `last`. */
  alike?: number;
  last?: Problem;
  certain?: boolean;
}

/** Tells a failure that all bots would share from one bot's own. `uniform`: all have one team and one HQ domain. */
export function suspicionAfter(before: Suspicion, { status, error }: BotResult, uniform: boolean): Suspicion {
  if (before.certain) return before;
  if (status === 'succeeded') return { inARow: 0 };
  if (!error) return before;
  const code = codeOf(error);
  const certain = code === 'authentication' || (uniform && DENIALS.includes(code));
  if (certain || SUSPECT.includes(code)) return { inARow: before.inARow + 1, last: error, certain };
  if (!OWN.includes(code) || before.inARow > 0) return before;
  return { inARow: 0, alike: error.detail === before.last?.detail ? (before.alike ?? 0) + 1 : 1, last: error };
}

/** While there is doubt, bots go one at a time, until one succeeds or there is no doubt left. */
export function widthUnder({ inARow, alike = 0, certain }: Suspicion, concurrency: number): number {
  if (certain || inARow >= MAX_IN_A_ROW || alike >= MAX_ALIKE) return 0;
  return inARow > 0 ? 1 : concurrency;
}
