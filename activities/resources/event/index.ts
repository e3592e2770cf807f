import { NO_REFERENCES } from '../../../src/blueprint/design.js';
import { ourRouter } from '../../../src/blueprint/graph/routing.js';
import { describeTrigger, eventTriggers, expiryOf, expiryTrigger, slotOf } from '../../../src/blueprint/triggers.js';
import { triggerForm } from '../../../src/ocs/events.js';
import type { Kind } from '../kind.js';
import { none, nothing, removed } from '../kind.js';
import { explainNotInTeam } from '../names.js';
import { isManaged, triggerKey } from './diff.js';
import { gradeConflictingTimeouts, gradeTrigger } from './grade.js';
import { planEvents } from './plan.js';

export const event: Kind = {
  stage: 'version',

  plan({ spec, options, existing }, { references, inherited }) {
    const plan = planEvents(spec, references, options.publish, existing?.working, existing?.published);
    const { changes, drift, confirmations, ownership, conflictingTimeout } = plan;
    return {
      changes,
      drift,
      confirmations,
      ownership,
      todo: { events: plan.writes, switchOn: plan.switchesOn },
      design: {
        events: plan.events,
        ...(inherited && {
          inherited: { ...inherited, events: [...new Set([...inherited.events, ...plan.inherited])] },
        }),
      },
      conflict:
        conflictingTimeout &&
        `The bot has a hand-made ${describeTrigger(conflictingTimeout)}. OCS counts a bot's timeouts together, so one would suppress the other.`,
    };
  },

  checkAccess: (team, todo, botId) => (todo.events || todo.switchOn) && triggerForm(team, botId, 'timeout'),

  grade: (version, { spec, references }) =>
    [...expiryTrigger(spec, 0), ...eventTriggers(spec, references)].map((trigger) => gradeTrigger(version, trigger)),

  verify: ({ published }, { ownership }) => ({ points: gradeConflictingTimeouts(published, ownership) }),

  marked: none,

  async removal({ team, spec, existing }) {
    if (!existing) return {};
    const { working, published, adopted, ref } = existing;
    if (working.triggers.length > 0) await explainNotInTeam(team, triggerForm(team, ref.id, 'timeout'));
    const { ownership } = planEvents(
      { ...spec, expiry: undefined, events: [] },
      NO_REFERENCES,
      false,
      working,
      published,
    );
    const slots = ourRouter(existing.main, spec.key)?.layout.inherited?.events ?? [];
    const givenBack = working.triggers.filter(
      (each) => slots.includes(slotOf(each)) && each.starts !== expiryOf(spec.key),
    );
    ownership.foreign.push(...givenBack.map(triggerKey));
    const triggers = working.triggers.filter((trigger) => !adopted || isManaged(trigger, ownership));
    return { changes: triggers.map((trigger) => removed('event', describeTrigger(trigger))), ledger: { ownership } };
  },

  inUse: nothing,
};
