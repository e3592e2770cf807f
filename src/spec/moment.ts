import { hasNoUnit, monthsIn, parseDuration } from './duration.js';
import { quote, refusal } from './findings.js';

const DATE = /^(20\d\d)(?:-(\d\d))?$|^(\d{4})-(\d\d)-(\d\d)$|^(20\d\d)(\d\d)(\d\d)$/;
/** A `+` that was left raw in a URL's query arrives as a space, so an offset may lack its sign. */
const TIME = /^(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(?: ?(?:Z|UTC|GMT)|(?: ?([+-])| )(\d\d)(?::?(\d\d))?)?$/i;
const REMEDY = 'Write a duration of up to 365 days, such as 30d, or 2026-05-22, or 2026-05-22 08:00.';

/**
 * The one reader of a point in time: the start of a year, month or date, a time, or a duration before `now`. It is in
 * UTC unless it has an offset. A `stored` job or watch keeps the meaning that it had, where new input is refused.
 */
export function momentOf(parameter: string, text: string, now: number, stored = false): number {
  const moment = timeIn(text.trim());
  if (moment !== undefined) return moment;
  const doubt = doubtAbout(text);
  if (doubt && !stored) throw refusal({ parameter, ...doubt, detail: `"${parameter}" ${doubt.detail}.` });
  const ago = parseDuration(text);
  if (ago !== undefined) return now - ago * 1000;
  const detail = `"${parameter}" is ${quote(text)}, which is neither a duration nor a date.`;
  throw refusal({ parameter, detail, remedy: REMEDY });
}

function doubtAbout(text: string): { detail: string; remedy: string } | undefined {
  const months = monthsIn(text);
  if (months !== undefined) {
    const remedy = `Write ${months}m for minutes. For months, write the days, such as 30d, or a date.`;
    return { detail: `is ${quote(text)}, and M could mean minutes or months`, remedy };
  }
  return hasNoUnit(text)
    ? { detail: `is ${quote(text)}, which has no unit and is not a date`, remedy: REMEDY }
    : undefined;
}

function timeIn(text: string): number | undefined {
  const [, date = '', clock] = /^([\d-]+)(?:(?:T| +)(.+))?$/i.exec(text) ?? [];
  const [year, month = '01', day] = DATE.exec(date)?.slice(1).filter(Boolean) ?? [];
  const [, time, sign = '+', hours = '00', minutes = '00'] = TIME.exec(clock ?? '00:00') ?? [];
  if (!year || !time || (clock && !day)) return undefined;
  const iso = `${year}-${month}-${day ?? '01'}`;
  const moment = Date.parse(`${iso}T${time}${sign}${hours}:${minutes}`);
  // JavaScript takes the 30th of February for a day in March.
  return !Number.isNaN(moment) && new Date(iso).toISOString().startsWith(iso) ? moment : undefined;
}
