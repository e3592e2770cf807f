import type { Bounds } from '../../src/interview/bot.js';
import { DURATION_REMEDY, parseDuration, unitDoubt } from '../../src/spec/duration.js';
import { quote, refusal } from '../../src/spec/findings.js';
import { momentOf } from '../../src/spec/moment.js';

/** Which reports `reconcile` sends. */
export interface Timing {
  /** How long the bot is given to send a report itself. A duration, or `0`. */
  grace: string;
  /** What fell due before this is not sent. A duration, a date or a time. */
  since: string;
  /** Also sends again what HQ has refused. */
  retry_refused: boolean;
  /** A time. What fell due after it is left, so that a job sends no more than a person was shown. */
  as_of?: string;
}

/** Fills in the defaults, and refuses what cannot be read. Unless it is `stored`, also what can be read in two ways. */
export function checkTiming(
  { grace = '10m', since = '30d', retry_refused = false, as_of }: Partial<Timing>,
  stored = false,
): Timing {
  const timing = { grace, since, retry_refused, ...(as_of !== undefined && { as_of }) };
  boundsOf(timing, Date.now());
  if (stored) return timing;
  for (const [name, text] of Object.entries({ since, as_of })) if (text) momentOf(name, text, Date.now());
  refuseUnitDoubt('grace', grace);
  return timing;
}

export function refuseUnitDoubt(parameter: string, duration: string): void {
  const doubt = unitDoubt(duration);
  if (doubt) throw refusal({ parameter, ...doubt, detail: `"${parameter}" ${doubt.detail}.` });
}

export function boundsOf({ grace, since, retry_refused, as_of }: Timing, now: number): Bounds {
  const graceSeconds = /^0\s*[smhd]?$/.test(grace.trim()) ? 0 : parseDuration(grace);
  if (graceSeconds === undefined) {
    const detail = `"grace" is ${quote(grace)}, which is not a duration.`;
    throw refusal({ parameter: 'grace', detail, remedy: `${DURATION_REMEDY} Or write 0.` });
  }
  return {
    graceMs: graceSeconds * 1000,
    since: momentOf('since', since, now, true),
    asOf: as_of === undefined ? now : Math.min(now, momentOf('as_of', as_of, now, true)),
    ...(retry_refused && { retryRefusedBefore: now }),
  };
}
