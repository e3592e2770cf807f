import type { Trigger } from '../../../src/blueprint/triggers.js';
import { describeTrigger, isTimeout, signature } from '../../../src/blueprint/triggers.js';
import type { BotView } from '../../../src/blueprint/view.js';
import type { Point } from '../point.js';
import { point } from '../point.js';
import type { Ownership } from './diff.js';
import { isManaged } from './diff.js';

export function gradeTrigger({ triggers }: BotView, wanted: Trigger): Point {
  const matching = triggers.filter((trigger) => signature(trigger) === signature(wanted));
  return point(
    describeTrigger(wanted),
    matching.length === 0 && 'There is no such trigger.',
    matching.length > 1 && `There are ${matching.length} of it.`,
    matching.some(({ active }) => !active) && 'It is switched off.',
  );
}

/** OCS counts a bot's timeouts together, so a person's would use up the turn of ours. */
export function gradeConflictingTimeouts({ triggers }: BotView, ownership: Ownership): Point[] {
  const timeouts = triggers.filter((each) => isTimeout(each) && each.active);
  const conflicting = timeouts.filter((each) => !isManaged(each, { ...ownership, foreign: [] }));
  if (conflicting.length === timeouts.length) return [];
  return [
    point(
      'no other timeout',
      ...conflicting.map((each) => `A hand-made ${describeTrigger(each)} can suppress Botwright's.`),
    ),
  ];
}
