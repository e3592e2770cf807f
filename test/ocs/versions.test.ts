import { expect, test } from 'vitest';
import { djangoTime } from '../../src/ocs/versions.js';

test.each([
  ['Sept. 3, 2026, 2:05 p.m.', '2026-09-03T14:05Z'],
  ['March 31, 2026, 9 a.m.', '2026-03-31T09:00Z'],
  ['May 1, 2026, noon', '2026-05-01T12:00Z'],
  ['Jan. 1, 2027, midnight', '2027-01-01T00:00Z'],
  ['Dec. 25, 2026, 12:30 a.m.', '2026-12-25T00:30Z'],
  ['3 septembre 2026 14:05', undefined],
])('the time %s in the table of versions is %s', (text, time) => {
  expect(djangoTime(text)).toBe(time && Date.parse(time));
});
