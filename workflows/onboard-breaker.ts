import type { BotResult } from '../src/job.js';
import { codeOf, type Problem, type ProblemCode } from '../src/problem.js';

/** Certain to meet every bot of the same team and HQ domain. */
const DENIALS: ProblemCode[] = ['permission', 'invalid-settings'];
/** As likely to be the server's fault as the bot's. */
const SUSPECT: ProblemCode[] = [...DENIALS, 'unavailable', 'publish-failed', 'unexpected-reply'];
const MAX_IN_A_ROW = 5;

export interface Suspicion {
  /** Suspect failures since the last success. */
  inARow: number;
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
  return certain || SUSPECT.includes(code) ? { inARow: before.inARow + 1, last: error, certain } : before;
}

/** While there is doubt, bots go one at a time, until one succeeds or there is no doubt left. */
export function widthUnder({ inARow, certain }: Suspicion, concurrency: number): number {
  if (certain || inARow >= MAX_IN_A_ROW) return 0;
  return inARow > 0 ? 1 : concurrency;
}
