// Whether HQ may have a report that it did not acknowledge, and how often such a report is sent again.
import type { Bounds } from './bot.js';
import type { Outline } from './standing.js';
import type { Attempt, Claim } from './state.js';

/** After this many tries that HQ may have stored, a report is held for a person. */
export const MAX_UNCERTAIN_TRIES = 10;
/** A watch waits this long after the first such try, and twice as long after each. The ten span three and a half days. */
const FIRST_WAIT_MS = 10 * 60_000;
/** Far longer than a report takes, so only the claim of a run that has died lapses. */
const CLAIM_MS = 5 * 60_000;

/**
 * The errors of a bot's own try which show that nothing was stored. A 503 is how a server says that it is not serving,
 * whereas a 500, 502 or 504 can follow the work. The bot's Python uses this pattern too.
 */
export const NOT_DELIVERED = /^(HTTP ([1-4]|503)|Http(Connection|InvalidURL|AuthProvider|RequestTooLarge))/;
/** The answers in release 0.2.0's notes that leave it open. */
const UNCERTAIN_IN_OLD_NOTE = /^the reply was HTTP 5(?!03)|^it was being sent|no whole reply|side closed|ECONNRESET/;

/** Botwright's tries that HQ may have stored. With none, it was one of the bot's. */
export interface Uncertainty {
  tries: number;
  lastAt: number;
}

/** What a Session has recorded of the tries at its report. */
export interface Tries {
  attempt?: Attempt;
  uncertain?: Uncertainty;
  claim?: Claim;
}

export function triesIn(state: Outline): Tries {
  const { report_attempt: attempt, report_claim: claim, approved_completion: approval } = state;
  const tries = attempt?.uncertain_tries ?? Number(UNCERTAIN_IN_OLD_NOTE.test(attempt?.answer ?? ''));
  const lastAt = Date.parse(attempt?.uncertain_at ?? attempt?.at ?? '') || 0;
  // An approval's completion is another report than the one that the bot tried.
  const unsent = approval ? undefined : (state.unsent_completion ?? state.unsent_expiry);
  const byBot = unsent?.uncertain || (unsent?.error && !NOT_DELIVERED.test(unsent.error));
  return { attempt, claim, uncertain: tries > 0 || byBot ? { tries, lastAt } : undefined };
}

export function isOutOfTries({ uncertain }: Tries): boolean {
  return (uncertain?.tries ?? 0) >= MAX_UNCERTAIN_TRIES;
}

/** Whether the tries so far leave room for one in this run. */
export function mayTry(session: Tries, bounds: Bounds): boolean {
  const { attempt, uncertain: { tries = 0, lastAt = 0 } = {} } = session;
  const { asOf, sessions: named, retryRefusedBefore = named ? asOf : 0 } = bounds;
  if (bounds.receivedBy !== undefined) return true;
  if (attempt?.refused && !(Date.parse(attempt.at) < retryRefusedBefore)) return false;
  if (isOutOfTries(session) && !named) return false;
  if (tries === 0 || bounds.repeats === 'at-once') return true;
  return lastAt + (bounds.repeats === 'spaced' ? FIRST_WAIT_MS * 2 ** (tries - 1) : 0) < asOf;
}

/** Whether a run is sending the report now. Runs of one `claimant` take turns, so its own claim is one that was left. */
export function isClaimed({ claim }: Tries, now: number, claimant?: string): boolean {
  return claim !== undefined && claim.by !== claimant && Math.abs(now - Date.parse(claim.at)) < CLAIM_MS;
}
