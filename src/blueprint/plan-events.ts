import type { Change } from '../job.js';
import type { Spec } from '../spec/types.js';
import type { References } from './design.js';
import type { Drift } from './drift.js';
import { ourRouter } from './routing.js';
import { omit } from './stamp.js';
import { fieldsText, textDiff } from './text-diff.js';
import {
  describeTrigger,
  diffTriggers,
  eventTriggers,
  expiryTrigger,
  isManaged,
  type Ownership,
  type StoredTrigger,
  signature,
  type Trigger,
  triggerKey,
} from './triggers.js';
import type { BotView } from './view.js';

export interface EventPlan {
  /** The signatures of the triggers that we will manage. One that a person has already made stays theirs. */
  events: string[];
  ownership: Ownership;
  changes: Change[];
  drift: Drift[];
  confirmations: string[];
  /** A person's timeout, which would use up the quota of ours. */
  rival?: StoredTrigger;
}

export function planEvents(spec: Spec, references: References, working?: BotView, published?: BotView): EventPlan {
  const { key } = spec;
  const recorded = (view?: BotView): string[] => (view && ourRouter(view.pipeline.graph, key)?.layout.events) ?? [];
  const current = working?.triggers ?? [];
  const present = new Set(current.map(signature));
  const written = recorded(working);
  // The router is saved before the triggers, so only one that was also published can be said to have gone missing.
  const missing = written.filter((each) => !present.has(each) && recorded(published).includes(each));

  const signatures = [...written, ...recorded(published)];
  const strangers = current.filter((trigger) => !isManaged(trigger, { key, signatures, foreign: [] }));
  const lostTimeout = published?.triggers.some((t) => t.when.kind === 'timeout' && missing.includes(signature(t)));
  const edited = lostTimeout ? strangers.find(({ when }) => when.kind === 'timeout') : undefined;
  const theirs = strangers.filter((trigger) => trigger !== edited);

  const all = [...expiryTrigger(spec, 0), ...eventTriggers(spec, references)];
  const wanted = all.filter((trigger) => !theirs.some((each) => signature(each) === signature(trigger)));
  const events = wanted.map(signature).sort();
  const ownership = {
    key,
    signatures: [...signatures, ...events, ...(edited ? [signature(edited)] : [])],
    foreign: theirs.map(triggerKey),
  };
  const patch = diffTriggers(current, wanted, ownership);

  const change = (action: Change['action'], from: Trigger | undefined, to: Trigger | undefined): Change => ({
    action,
    resource: 'event',
    name: describeTrigger((to ?? from) as Trigger),
    diff: textDiff(triggerText(from), triggerText(to)),
  });
  const handEdits = patch.edit.filter(({ from }) => !signatures.includes(signature(from)));
  const retimed = [
    ...patch.edit.filter(({ from, to }) => triggerTiming(from) !== triggerTiming(to)).map(({ from }) => from),
    ...patch.remove,
  ];
  return {
    events,
    ownership,
    changes: [
      ...patch.add.map((to) => change('create', undefined, to)),
      ...patch.edit.map(({ from, to }) => change('update', from, to)),
      ...patch.toggle.map(
        (trigger): Change => ({ action: 'update', resource: 'event', name: `${describeTrigger(trigger)} (switch on)` }),
      ),
      ...patch.remove.map((from) => change('remove', from, undefined)),
    ],
    drift: [
      ...handEdits.map(({ from, to }) => ({
        detail: 'The timeout was edited by hand.',
        diff: change('update', from, to).diff,
      })),
      ...patch.add
        .filter((to) => missing.includes(signature(to)))
        .map((to) => ({ detail: `The event "${describeTrigger(to)}" was edited or removed by hand.` })),
      ...patch.toggle.map((trigger) => ({
        detail: `The event "${describeTrigger(trigger)}" was switched off by hand.`,
      })),
    ],
    confirmations: retimed
      .filter(
        ({ when }) => when.kind === 'timeout' && published?.triggers.some((trigger) => trigger.when.kind === 'timeout'),
      )
      .map(
        (timeout) =>
          `The ${describeTrigger(timeout)} changes. Participants who are idle now will not expire unless they write again.`,
      ),
    rival: wanted.some(({ when }) => when.kind === 'timeout')
      ? theirs.find((t) => t.when.kind === 'timeout' && t.active)
      : undefined,
  };
}

function triggerTiming({ when }: Trigger): string {
  return fieldsText(when);
}

function triggerText(trigger: Trigger | undefined): string {
  if (!trigger) return '';
  const { when, action, params, starts = null } = trigger;
  return fieldsText({ ...when, action, starts, ...omit(params, ['pipeline_id']) });
}
