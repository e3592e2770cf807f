// What the `type` of a survey's row means, in today's spelling and in the old ones.
import type { QuestionType } from '../spec/types.js';

export type Kind =
  | { is: 'question'; type: QuestionType; constraint?: string; hint?: string }
  | { is: 'select'; type: 'select_one' | 'select_multiple'; list: string; orOther: boolean }
  | { is: 'begin' | 'end'; of: 'group' | 'repeat' }
  | { is: 'setting'; field: 'form_title' | 'form_id' }
  | { is: 'unsupported'; what: string }
  | { is: 'range' | 'acknowledge' | 'calculate' | 'today' | 'metadata' | 'file' };

const question = (type: QuestionType, constraint?: string, hint?: string): Kind => ({
  is: 'question',
  type,
  constraint,
  hint,
});
const days = (most: number): Kind => question('integer', `0 <= . and . <= ${most}`, `Enter a number 0-${most}.`);
const unsupported = (what: string): Kind => ({ is: 'unsupported', what });

const KINDS: [types: string, Kind][] = [
  ['text, string', question('text')],
  ['integer, int', question('integer')],
  ['decimal', question('decimal')],
  ['date', question('date')],
  ['note', question('note')],
  ['phone number', question('text', String.raw`regex(., '^\d*$')`, 'Enter numbers only.')],
  ['percentage', question('integer', '0 <= . and . <= 100')],
  ['number of days in last month', days(31)],
  ['number of days in last six months', days(183)],
  ['number of days in last year', days(365)],
  ['range', { is: 'range' }],
  ['acknowledge, trigger', { is: 'acknowledge' }],
  ['calculate, hidden', { is: 'calculate' }],
  ['today, get today', { is: 'today' }],
  ['start, end, start time, end time, audit, username, email, phonenumber, get phone number', { is: 'metadata' }],
  ['deviceid, device id, imei, simserial, sim id, subscriberid, subscriber id', { is: 'metadata' }],
  ['start geopoint, background geopoint, background audio', { is: 'metadata' }],
  ['xml external, csv external', { is: 'file' }],
  ['form title, set form title', { is: 'setting', field: 'form_title' }],
  ['form id, set form id', { is: 'setting', field: 'form_id' }],
  ['image, photo, picture', unsupported('take a photo')],
  ['audio', unsupported('record sound')],
  ['video', unsupported('record a video')],
  ['file', unsupported('take a file')],
  ['barcode', unsupported('scan a barcode')],
  ['geopoint, geotrace, geoshape, gps, location', unsupported('take a location')],
  ['time, datetime, date time', unsupported('read a time of day')],
];
const BY_TYPE = new Map(KINDS.flatMap(([types, kind]) => types.split(', ').map((type) => [type, kind])));

/** For "Did you mean". */
export const USUAL_TYPES = [
  ...'text integer decimal date note select_one select_multiple range acknowledge calculate'.split(' '),
  ...['begin_group', 'end_group'],
];

const GROUP = /^(begin|end) (?:(group)|repeat|lgroup|looped group|loop(?: .*)?)$/;
const SELECT =
  /^(?:add )?select[ _]?(?:(one|1)|multiple|all that apply)(?: prompt using| using| from)? (\S+)( or[ _](?:specify )?other)?$/i;
const OUTSIDE = /^select[ _](one|multiple)([ _]from[ _]file |_external | \$\{| \S+\.(csv|xml|geojson)$)/i;

/** Undefined for a type that XLSForm does not have. */
export function kindOf(written: string): Kind | undefined {
  const type = written
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[-_\s]+/g, ' ');
  const [, edge, group] = GROUP.exec(type) ?? [];
  if (edge) return { is: edge === 'begin' ? 'begin' : 'end', of: group ? 'group' : 'repeat' };
  if (OUTSIDE.test(written)) return unsupported('take its choices from a file or from earlier answers');
  const [, one, list, orOther] = SELECT.exec(written.replace(/\s+/g, ' ')) ?? [];
  if (list) return { is: 'select', type: one ? 'select_one' : 'select_multiple', list, orOther: Boolean(orOther) };
  if (/^rank /.test(type)) return unsupported('put choices in order');
  if (/^osm( |$)/.test(type)) return unsupported('show a map');
  return BY_TYPE.get(type) ?? BY_TYPE.get(type.replace(/^(q |get |uri:)|^add (.*) prompt$/, '$2'));
}
