import { expect, test } from 'vitest';
import { SET_UP, UPDATE } from '../support/scenarios.js';
import { LASTING, PASSING, pairs } from '../support/trials.js';
import { covering } from './share.js';

const FAULTS = { ...PASSING, ...LASTING };

test.each([
  ['the steps of a new bot', SET_UP.writes],
  ['its undos', SET_UP.undoWrites],
  ['the steps of a change', UPDATE.writes],
  ['the undos of that', UPDATE.undoWrites],
])("CI's share has every write and every fault, and few trials besides: %s", (_, writes) => {
  const share = covering(pairs(writes, FAULTS)).map(([, trial]) => trial);
  expect(new Set(share.map(({ write }) => write))).toEqual(new Set(writes));
  expect(new Set(share.map(({ name }) => name))).toEqual(new Set(Object.keys(FAULTS)));
  expect(share.length).toBeLessThanOrEqual(writes.length + 1);
});
