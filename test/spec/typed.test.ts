// Times and ids as people type and paste them.
import { expect, test } from 'vitest';
import { checkTiming } from '../../activities/sessions/timing.js';
import { inspectSpec } from '../../src/spec/check.js';
import { momentOf } from '../../src/spec/moment.js';
import { idFilter, similarIds } from '../../src/spec/text/search.js';

const NOW = Date.parse('2026-12-25T12:00Z');

test.each([
  ['7d', '2026-12-18T12:00Z'],
  ['1H 30M', '2026-12-25T10:30Z'],
  ['2026', '2026-01-01T00:00Z'],
  ['2026-12', '2026-12-01T00:00Z'],
  ['20261220', '2026-12-20T00:00Z'],
  [' 2026-12-20 ', '2026-12-20T00:00Z'],
  ['2026-12-25 04:07', '2026-12-25T04:07Z'],
  ['2026-12-25 04:07:09 UTC', '2026-12-25T04:07:09Z'],
  ['2026-12-25T04:07:00', '2026-12-25T04:07Z'],
  ['2026-12-25T04:07:00.250Z', '2026-12-25T04:07:00.250Z'],
  ['2026-12-25T04:07:00+0300', '2026-12-25T01:07Z'],
  ['2026-12-25 04:07 -05', '2026-12-25T09:07Z'],
  ['2026-12-25T04:07:00 05:30', '2026-12-24T22:37Z'],
])('%j is %s', (text, time) => expect(momentOf('since', text, NOW)).toBe(Date.parse(time)));

test.each([
  ['1M', 'minutes or months'],
  ['18 M', 'minutes or months'],
  ['90', 'no unit'],
  ['20261320', 'no unit'],
  ['2026-02-30', 'neither'],
  ['2026-12-25 25:00', 'neither'],
  ['2026 04:07', 'neither'],
  ['12/11/2026', 'neither'],
])('%j is refused: %s', (text, why) => expect(() => momentOf('since', text, NOW)).toThrow(why));

test('a job or a watch that an earlier release took keeps its options', () => {
  for (const timing of [{ since: '90' }, { since: '1M' }, { grace: '1M' }]) {
    expect(() => checkTiming(timing)).toThrow();
    expect(checkTiming(timing, true)).toMatchObject(timing);
  }
});

test.each([
  ['/expiry/after', (after: string) => ({ expiry: { url: 'https://hq.example.org/', via: 'code', after } })],
  ['/reminder/after', (after: string) => ({ reminder: { after, message: 'Hello?' } })],
  ['/events/0/after', (after: string) => ({ events: [{ after, action: 'end_conversation' }] })],
])('1M at %s is refused, and in a stored spec warned of', (pointer, part) => {
  const spec = (after: string) => ({
    key: 'k',
    name: 'K',
    interviews: [{ id: 'a', questions: ['Why?'] }],
    ...part(after),
  });
  const doubt = { pointer, detail: expect.stringContaining('months'), remedy: expect.stringContaining('30d') };
  expect(inspectSpec(spec('1M')).mistakes).toEqual([doubt]);
  expect(inspectSpec(spec('1M'), { stored: true }).warnings).toContainEqual(doubt);
  for (const clear of ['1m', '90M', '1H 5M']) expect(inspectSpec(spec(clear)).mistakes).toEqual([]);
});

test.each([
  ['\u202a+255700111222\u202c', '+255700111222'],
  ['+255 700 111 222', '+255700111222'],
  ['+255\u00a0700\u2011111\u2011222', '255700111222'],
  ["'+255700111222", '+255700111222'],
  [' 255700111222', '+255700111222'],
  ['+255700111222', '+255 700 111 222'],
  ['amina tz@example.org', 'Amina+TZ@example.org'],
  ["'t Hart", "'t hart"],
  ['', 'anyone'],
  [' \u200e', 'anyone'],
])('%j finds %j', (typed, id) => expect(idFilter(typed)(id)).toBe(true));

test.each([
  ['104', '1045'],
  ['12-34567', '1234567'],
  ['007', '7'],
  ["'", ''],
])('%j does not find %j', (typed, id) => expect(idFilter(typed)(id)).toBe(false));

test('similar ids are the others that hold what was typed', () =>
  expect(similarIds('104', ['21040', null, '1045', '104', '1045', '99'])).toEqual(['1045', '21040']));
