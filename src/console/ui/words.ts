import { seconds } from '../../spec/duration.js';

const NUMBER = new Intl.NumberFormat('en-GB');
const LIST = new Intl.ListFormat('en-GB');
const DATE = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short', timeZone: 'UTC' });
const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const;

export function number(value: number): string {
  return NUMBER.format(value);
}

export function count(value: number, noun: string, plural = `${noun}s`): string {
  return `${number(value)} ${value === 1 ? noun : plural}`;
}

/** Such as "a, b and 3 more". */
export function listOf(items: string[], most = items.length): string {
  const shown = items.slice(0, most).map((item) => clip(item, 80));
  return LIST.format(items.length > most ? [...shown, `${number(items.length - most)} more`] : shown);
}

/** A page must stay light whatever a cell or a server's error holds. */
export function clip(text: string, most = 400): string {
  return text.length > most ? `${text.slice(0, most - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

export function dateText(time: string | number): string {
  return `${DATE.format(new Date(time))} UTC`;
}

export function agoText(time: string | number): string {
  const elapsed = (Date.now() - new Date(time).getTime()) / 1000;
  const [unit, size] = UNITS.find(([, each]) => elapsed >= each) ?? ['second', 1];
  return unit === 'second' ? 'just now' : `${count(Math.floor(elapsed / size), unit)} ago`;
}

/** `24h` as "1 day". */
export function durationText(duration: string | number): string {
  const length = typeof duration === 'number' ? duration : seconds(duration);
  const [unit, size] = UNITS.find(([, each]) => length % each === 0) ?? ['second', 1];
  return count(length / size, unit);
}

export function includesText(whole: string | null, part: string): boolean {
  return (whole ?? '').toLowerCase().includes(part.trim().toLowerCase());
}
