import type { Bounds } from '../../src/interview/bot.js';
import { DURATION_REMEDY, parseDuration } from '../../src/spec/duration.js';
import { quote, refusal } from '../../src/spec/findings.js';

/** Which reports `reconcile` sends. */
export interface Timing {
  /** How long the bot is given to send a report itself. A duration, or `0`. */
  grace: string;
  /** Older interviews are left alone. A duration, a date or a time. */
  since: string;
  /** Also sends again what HQ has refused. */
  retry_refused: boolean;
  /** A time. What fell due after it is left, so that a job sends no more than a person was shown. */
  as_of?: string;
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$/;

/** Fills in the defaults, and refuses what cannot be read. */
export function checkTiming({ grace = '10m', since = '30d', retry_refused = false, as_of }: Partial<Timing>): Timing {
  const timing = { grace, since, retry_refused, ...(as_of !== undefined && { as_of }) };
  boundsOf(timing, Date.now());
  return timing;
}

export function boundsOf({ grace, since, retry_refused, as_of }: Timing, now: number): Bounds {
  const graceSeconds = /^0\s*[smhd]?$/.test(grace.trim()) ? 0 : parseDuration(grace);
  if (graceSeconds === undefined) {
    const detail = `"grace" is ${quote(grace)}, which is not a duration.`;
    throw refusal({ parameter: 'grace', detail, remedy: `${DURATION_REMEDY} Or write 0.` });
  }
  return {
    graceMs: graceSeconds * 1000,
    since: momentOf('since', since, now),
    asOf: as_of === undefined ? now : Math.min(now, momentOf('as_of', as_of, now)),
    ...(retry_refused && { retryRefusedBefore: now }),
  };
}

/** A time with its zone, the start of a date in UTC, or a duration before `now`. */
export function momentOf(parameter: string, text: string, now: number): number {
  const ago = parseDuration(text);
  if (ago !== undefined) return now - ago * 1000;
  const [time, day = ''] = ISO_TIME.exec(text.trim()) ?? [];
  const moment = Date.parse(time ?? '');
  // JavaScript takes the 30th of February for a day in March.
  if (!Number.isNaN(moment) && new Date(day).toISOString().startsWith(day)) return moment;
  throw refusal({
    parameter,
    detail: `"${parameter}" is ${quote(text)}, which is neither a duration nor a date.`,
    remedy: 'Write a duration of up to 365 days, such as 30d, or 2026-05-22, or 2026-05-22T08:00Z.',
  });
}
