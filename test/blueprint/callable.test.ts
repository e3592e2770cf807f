import { expect, test } from 'vitest';
import { uncallableReports } from '../../activities/bot/callable.js';
import { completion } from './content-support.js';

const faults = (ocs: string, url: string) =>
  uncallableReports(ocs, { completion: completion('code', { url }) }).map(({ detail }) => detail);

test.each([
  ['http://hq.example.org/', 'is not https'],
  ...['10.1.2.3', '2130706433', '[::1]', '[::ffff:192.168.0.1]', '[fd00::1]', 'localhost', 'hq.internal.'].map(
    (host) => [`https://${host}/report/`, 'private address'],
  ),
])('an OCS on https would never call %s, and one on http may', (url, why) => {
  expect(faults('https://ocs.example.org', url)).toEqual([expect.stringContaining(why)]);
  expect(faults('http://ocs.example.org', url)).toEqual([]);
});

test.each(['hq.example.org', '172.32.0.1', '[2a00::1]', 'notlocal'])('it calls https://%s/', (host) => {
  expect(faults('https://ocs.example.org', `https://${host}/`)).toEqual([]);
});
