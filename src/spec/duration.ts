import { BotwrightError } from '../problem.js';
import type { Duration } from './types.js';

const DAY = 86_400;
const LONGEST = 365 * DAY;
const UNITS: [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, DAY],
  [/^(w|weeks?)$/, 7 * DAY],
];
const PART = /(\d+(?:\.\d+)?)\s*([a-z]+)\s*/g;

export const DURATION_REMEDY = 'Write a number and a unit, such as 24h, 90m, 8s or 2 days, from 1 second to 365 days.';

/** The whole seconds in a duration, or undefined if it is not one. */
export function parseDuration(duration: string): number | undefined {
  const text = duration.trim().toLowerCase();
  if (text.length > 64 || text.replace(PART, '') !== '') return undefined;
  let total = 0;
  for (const [, amount, unit = ''] of text.matchAll(PART)) {
    total += Number(amount) * (UNITS.find(([names]) => names.test(unit))?.[1] ?? Number.NaN);
  }
  const whole = Math.round(total);
  return Math.abs(total - whole) < 1e-6 && whole >= 1 && whole <= LONGEST ? whole : undefined;
}

export function seconds(duration: Duration): number {
  const total = parseDuration(duration);
  if (total !== undefined) return total;
  throw new BotwrightError('invalid-input', `"${duration}" is not a duration. ${DURATION_REMEDY}`);
}
