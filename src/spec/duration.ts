import { BotwrightError } from '../problem.js';
import type { Duration } from './types.js';

const SECOND = 1000;
const DAY = 86_400 * SECOND;
const LONGEST = 365 * DAY;
const UNITS: [RegExp, number][] = [
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(m|mins?|minutes?)$/, 60 * SECOND],
  [/^(h|hrs?|hours?)$/, 3600 * SECOND],
  [/^(d|days?)$/, DAY],
  [/^(w|weeks?)$/, 7 * DAY],
];
const PART = /(\d+(?:\.\d+)?)\s*([a-z]+)\s*/g;

export const DURATION_REMEDY = 'Write a number and a unit, such as 24h, 90m, 8s or 2 days, from 1 second to 365 days.';

/**
 * The one reader of durations, for specs, settings and flags: `250ms`, `2 days`, `1h 30m`, or a bare number of seconds.
 * Each caller sets its own bounds.
 */
export function parseMilliseconds(duration: string): number | undefined {
  if (duration.trim().length > 64) return undefined;
  const text = duration.trim().toLowerCase() + (hasNoUnit(duration) ? 's' : '');
  if (text === '' || text.replace(PART, '') !== '') return undefined;
  let total = 0;
  for (const [, amount, unit = ''] of text.matchAll(PART)) {
    total += Number(amount) * (UNITS.find(([names]) => names.test(unit))?.[1] ?? Number.NaN);
  }
  return Number.isNaN(total) ? undefined : total;
}

export function hasNoUnit(duration: string): boolean {
  return /^[\d.]+$/.test(duration.trim());
}

/** The number before a capital M, which many write for months. Beside hours or seconds it can only be minutes. */
export function monthsIn(duration: string): number | undefined {
  const amount = /([\d.]+)\s*M(?![a-zA-Z])/.exec(duration)?.[1];
  return amount === undefined || /\d\s*[hs]/i.test(duration) ? undefined : Number(amount);
}

/** For a length of time, which is at most a year. The detail follows the name of what holds it. */
export function unitDoubt(duration: string): { detail: string; remedy: string } | undefined {
  const months = monthsIn(duration);
  if (months === undefined || months > 12) return undefined;
  return {
    detail: `is "${duration.trim()}", which is read as minutes, though M could mean months`,
    remedy: `Write ${months}m for minutes, or ${months * 30}d for months.`,
  };
}

/** The whole seconds in a duration of a spec, or undefined if it is not one. */
export function parseDuration(duration: string): number | undefined {
  const total = parseMilliseconds(duration) ?? 0;
  // `after: 24` means hours to its writer. As seconds, it would end every interview.
  if (hasNoUnit(duration) && total < 60 * SECOND) return undefined;
  const whole = Math.round(total / SECOND);
  return Math.abs(total - whole * SECOND) < 1e-3 && whole >= 1 && total <= LONGEST ? whole : undefined;
}

export function seconds(duration: Duration): number {
  const total = parseDuration(duration);
  if (total !== undefined) return total;
  throw new BotwrightError('invalid-input', `"${duration}" is not a duration. ${DURATION_REMEDY}`);
}
