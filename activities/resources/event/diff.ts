import type { StoredTrigger, Trigger } from '../../../src/blueprint/triggers.js';
import { expiryOf, isTimeout, signature, slotOf } from '../../../src/blueprint/triggers.js';

/** Which of a bot's triggers are ours to change. */
export interface Ownership {
  key: string;
  signatures: string[];
  /** People's triggers, even where one happens to equal ours. From `triggerKey`. */
  foreign: string[];
}

export interface TriggerPatch {
  add: Trigger[];
  edit: { from: StoredTrigger; to: Trigger }[];
  remove: StoredTrigger[];
  toggle: StoredTrigger[];
}

/** Timeouts and static triggers are numbered apart. */
export function triggerKey({ when, id }: StoredTrigger): string {
  return `${when.kind}:${id}`;
}

export function isManaged(trigger: StoredTrigger, { key, signatures, foreign }: Ownership): boolean {
  if (foreign.includes(triggerKey(trigger))) return false;
  if (isTimeout(trigger) && trigger.starts === expiryOf(key)) return true;
  // Once the expiry pipeline is deleted, only its signature shows that a timeout is ours.
  return signatures.includes(signature(startsNothing(trigger) ? { ...trigger, starts: expiryOf(key) } : trigger));
}

/** OCS lets a pipeline be deleted from under a timeout. */
export function startsNothing({ action, starts }: Trigger): boolean {
  return action === 'pipeline_start' && starts === undefined;
}

/**
 * A trigger that is right is left alone: OCS skips every message older than a timeout's last change, so touching
 * one stops waiting participants from expiring.
 */
export function diffTriggers(
  current: StoredTrigger[],
  wanted: (Trigger & { active?: boolean })[],
  ownership: Ownership,
): TriggerPatch {
  const patch: TriggerPatch = { add: [], edit: [], remove: [], toggle: [] };
  const spare = current.filter((trigger) => isManaged(trigger, ownership)).sort((a, b) => a.id - b.id);
  const take = (matches: (trigger: StoredTrigger) => boolean): StoredTrigger | undefined => {
    const index = spare.findIndex(matches);
    return index < 0 ? undefined : spare.splice(index, 1)[0];
  };
  const exact = wanted.map((to) => take((trigger) => signature(trigger) === signature(to)));
  for (const [index, to] of wanted.entries()) {
    // Messages that are already scheduled follow the edits of their trigger, and would not follow a new one.
    const from = exact[index] ?? take((trigger) => slotOf(trigger) === slotOf(to));
    if (!from) patch.add.push(to);
    else if (!exact[index]) patch.edit.push({ from, to });
    if (from && from.active !== (to.active ?? true)) patch.toggle.push(from);
  }
  return { ...patch, remove: spare };
}

export function ownsNothing(key: string): Ownership {
  return { key, signatures: [], foreign: [] };
}
