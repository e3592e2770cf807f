import { isDeepStrictEqual } from 'node:util';
import type { References } from '../../../src/blueprint/design.js';
import { omit } from '../../../src/blueprint/graph/node-record.js';
import { ourRouter } from '../../../src/blueprint/graph/routing.js';
import { fieldsText, textDiff } from '../../../src/blueprint/text-diff.js';
import {
  describeTrigger,
  eventTriggers,
  expiryTrigger,
  isTimeout,
  type StoredTrigger,
  signature,
  slotOf,
  type Trigger,
} from '../../../src/blueprint/triggers.js';
import type { BotView } from '../../../src/blueprint/view.js';
import type { Change } from '../../../src/job.js';
import type { Spec } from '../../../src/spec/types.js';
import type { Drift } from '../../bot/drift.js';
import type { Ownership, TriggerPatch } from './diff.js';
import { diffTriggers, isManaged, startsNothing, triggerKey } from './diff.js';

export interface EventPlan {
  /** The signatures of the triggers that we will manage. One that a person made stays theirs, unless it is inherited. */
  events: string[];
  /** The slots of the people's triggers that this job takes over. */
  inherited: string[];
  ownership: Ownership;
  changes: Change[];
  /** Whether a trigger is written before the publish, and whether one is switched on after it. */
  writes: boolean;
  switchesOn: boolean;
  drift: Drift[];
  confirmations: string[];
  /** A person's timeout, which would use up the quota of ours. */
  conflictingTimeout?: StoredTrigger;
}

export function planEvents(
  spec: Spec,
  references: References,
  publish: boolean,
  working?: BotView,
  published?: BotView,
): EventPlan {
  const { key } = spec;
  const current = working?.triggers ?? [];
  const { missing, edited, ...found } = sortOut(key, working, published);
  const taken = spec.hand_built ? takenOver(eventTriggers(spec, references), found.theirs, current) : [];
  const theirs = found.theirs.filter((trigger) => !taken.includes(trigger));
  const signatures = [...found.signatures, ...taken.map(signature)];
  const all = [...expiryTrigger(spec, 0), ...eventTriggers(spec, references)];
  const wanted = all.filter((trigger) => !theirs.some((each) => signature(each) === signature(trigger)));
  const events = wanted.map(signature).sort();
  const ownership = {
    key,
    signatures: [...signatures, ...events, ...(edited ? [signature(edited)] : [])],
    foreign: theirs.map(triggerKey),
  };
  const patch = diffTriggers(current, wanted, ownership);
  const toggle = publish ? patch.toggle : [];
  const served = published?.triggers.filter(isTimeout) ?? [];
  const asked = served.length > 0 ? timeoutConfirmations(patch) : [];
  const counting = served.filter((each) => each.active && isManaged(each, { ...ownership, foreign: [] }));
  return {
    events,
    inherited: taken.map(slotOf),
    ownership,
    changes: changesOf({ ...patch, toggle }),
    writes: patch.add.length + patch.edit.length + patch.remove.length > 0,
    switchesOn: toggle.length > 0,
    drift: driftOf(patch, signatures, missing),
    confirmations: asked.length > 0 || !publish ? asked : replacedByPublish(counting, wanted, patch),
    conflictingTimeout: wanted.some(isTimeout) ? theirs.find((each) => isTimeout(each) && each.active) : undefined,
  };
}

/** People's triggers that the spec lists, and a bot's only timeout even if the spec gives it another time or action. */
function takenOver(wanted: Trigger[], theirs: StoredTrigger[], all: StoredTrigger[]): StoredTrigger[] {
  const [timeout, second] = all.filter((each) => isTimeout(each) && each.active);
  const open = theirs.filter(({ active }) => active);
  return wanted.flatMap(
    (trigger) =>
      open.find((each) => signature(each) === signature(trigger)) ??
      open.find((each) => each === timeout && !second && isTimeout(trigger)) ??
      [],
  );
}

/** Whose the Working Version's triggers are. `edited` is a timeout that stands where ours has gone missing. */
function sortOut(
  key: string,
  working?: BotView,
  published?: BotView,
): { signatures: string[]; missing: string[]; theirs: StoredTrigger[]; edited?: StoredTrigger } {
  const recorded = (view?: BotView): string[] => (view && ourRouter(view.pipeline.graph, key)?.layout.events) ?? [];
  const [written, served] = [recorded(working), recorded(published)];
  const current = working?.triggers ?? [];
  const present = new Set(current.map(signature));
  // The router is saved before the triggers, so only one that was also published can be said to have gone missing.
  const missing = written.filter((each) => !present.has(each) && served.includes(each));
  const signatures = [...written, ...served];
  const strangers = current.filter((trigger) => !isManaged(trigger, { key, signatures, foreign: [] }));
  const lostTimeout = published?.triggers.some((each) => isTimeout(each) && missing.includes(signature(each)));
  const edited = lostTimeout ? strangers.find(isTimeout) : undefined;
  return { signatures, missing, theirs: strangers.filter((trigger) => trigger !== edited), edited };
}

function changesOf({ add, edit, toggle, remove }: TriggerPatch): Change[] {
  const change = (action: Change['action'], named: Trigger, from?: Trigger, to?: Trigger): Change => ({
    action,
    resource: 'event',
    name: describeTrigger(named),
    diff: triggerDiff(from, to),
  });
  return [
    ...add.map((to) => change('create', to, undefined, to)),
    ...edit.map(({ from, to }) => change('update', to, from, to)),
    ...toggle.map(
      (each): Change => ({ action: 'update', resource: 'event', name: `${describeTrigger(each)} (switch on)` }),
    ),
    ...remove.map((from) => change('remove', from, from)),
  ];
}

function driftOf({ add, edit, toggle }: TriggerPatch, signatures: string[], missing: string[]): Drift[] {
  return [
    ...edit
      .filter(({ from }) => !signatures.includes(signature(from)))
      .map(({ from, to }) => ({
        detail: startsNothing(from) ? "The timeout's pipeline was deleted by hand." : 'The timeout was edited by hand.',
        diff: triggerDiff(from, to),
      })),
    ...add
      .filter((to) => missing.includes(signature(to)))
      .map((to) => ({ detail: `The event "${describeTrigger(to)}" was edited or removed by hand.` })),
    ...toggle.map((each) => ({ detail: `The event "${describeTrigger(each)}" was switched off by hand.` })),
  ];
}

export function timeoutConfirmations({ edit, remove }: TriggerPatch): string[] {
  const retimed = edit.filter(({ from, to }) => !isDeepStrictEqual(from.when, to.when));
  return [
    ...retimed.map(
      ({ from }) =>
        `The ${describeTrigger(from)} changes. Participants who are idle now will not expire unless they write again.`,
    ),
    ...remove
      .filter(isTimeout)
      .map((from) => `The ${describeTrigger(from)} goes. Participants who are idle now will not expire.`),
  ];
}

/** The Working Version's timeout may have been deleted or retimed already, with the published one still counting. */
function replacedByPublish(served: Trigger[], wanted: Trigger[], { add }: TriggerPatch): string[] {
  const staying = wanted.filter((each) => !add.includes(each));
  return served
    .filter(({ when }) => !staying.some((each) => isDeepStrictEqual(each.when, when)))
    .map(
      (each) =>
        `The published ${describeTrigger(each)} is replaced. Participants who are idle now will not expire unless they write again.`,
    );
}

function triggerDiff(from?: Trigger, to?: Trigger): string {
  return textDiff(triggerText(from), triggerText(to));
}

export function triggerText(trigger: Trigger | undefined): string {
  if (!trigger) return '';
  const { when, action, params, starts = null } = trigger;
  return fieldsText({ ...when, action, starts, ...omit(params, ['pipeline_id']) });
}
