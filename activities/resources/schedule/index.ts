import type { Kind } from '../kind.js';
import { none, nothing } from '../kind.js';
import { verifySchedule } from './grade.js';
import { planSchedule } from './plan.js';

export const schedule: Kind = {
  stage: 'live',
  plan: planSchedule,
  // Planning has read the table, which takes the same permission as writing it.
  checkAccess: nothing,
  grade: none,
  verify: verifySchedule,
  marked: none,
  removal: ({ spec }) => ({ notes: spec.hq_domain ? ['Schedules in HQ stay as they are.'] : [] }),
  inUse: nothing,
};
