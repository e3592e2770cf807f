import { expect, test } from 'vitest';
import { SET_UP, UPDATE } from '../support/scenarios.js';
import { covering, inFewJobs } from '../support/share.js';
import { PASSING, pairs } from '../support/trials.js';

test.each([
  ['the steps of a new bot', SET_UP.writes],
  ['its undos', SET_UP.undoWrites],
  ['the steps of a change', UPDATE.writes],
  ['the undos of that', UPDATE.undoWrites],
])("CI's share has every write and every fault that passes, and few trials besides: %s", (_, writes) => {
  const share = inFewJobs(covering(pairs(writes, PASSING)))
    .flat()
    .map(([, trial]) => trial);
  expect(new Set(share.map(({ write }) => write))).toEqual(new Set(writes));
  expect(new Set(share.map(({ name }) => name))).toEqual(new Set(Object.keys(PASSING)));
  expect(share.length).toBeLessThanOrEqual(Math.max(writes.length, Object.keys(PASSING).length) + 1);
});
