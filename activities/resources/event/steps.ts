import {
  describeTrigger,
  eventTriggers,
  expiryTrigger,
  isTimeout,
  type StoredTrigger,
  signature,
  type Trigger,
} from '../../../src/blueprint/triggers.js';
import type { BotRef } from '../../../src/blueprint/view.js';
import type { Leftover } from '../../../src/job.js';
import { chatbotPath } from '../../../src/ocs/chatbots.js';
import { createTrigger, deleteTrigger, editTrigger, toggleTrigger } from '../../../src/ocs/events.js';
import { inspect } from '../../../src/ocs/inspect.js';
import type { Team } from '../../../src/ocs/team.js';
import { versionForm } from '../../../src/ocs/versions.js';
import { BotwrightError } from '../../../src/problem.js';
import type { Spec } from '../../../src/spec/types.js';
import { unpack } from '../../bot/snapshot.js';
import { wantedBy } from '../../bot/wanted.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Undone, Work } from '../../types.js';
import { orLeftover } from '../leftovers.js';
import { inSpecTerms } from '../spec-terms.js';
import type { TriggerPatch } from './diff.js';
import { diffTriggers, isManaged, startsNothing } from './diff.js';

/**
 * The expiry timeout and the spec's other events. With `again`, it looks for twins even on a first attempt. OCS switches
 * all versions of a trigger at once, so that is left until `switchOn`, when the new version is served.
 */
export async function addTimeoutEvent(
  context: StepContext,
  { work, again, switchOn }: { work: Work; again?: boolean; switchOn?: boolean },
): Promise<void> {
  const team = context.ocs.team(work.team);
  const { spec, references } = work.design;
  const all = [...expiryTrigger(spec, work.expiryPipeline ?? 0), ...eventTriggers(spec, references)];
  const wanted = wantedBy(work).triggers();
  const current = work.created && !context.retry && !again ? [] : await triggersOf(team, work.bot);
  const patch = diffTriggers(current, wanted, work.ownership);
  // The publish comes next, and OCS is slow to draw its form. If this read fails, the publish makes it again.
  const ahead = work.created && !again && versionForm(team, work.bot.id).catch(() => undefined);
  for (const { trigger, write } of writesOf(team, work.bot.id, switchOn ? patch : { ...patch, toggle: [] })) {
    await inSpecTerms(write(), (field) => specField(spec, all.map(signature).indexOf(signature(trigger)), field));
  }
  await ahead;
}

/** Puts our triggers back as they were. For `destroy`, the snapshot has none. */
export async function restoreEvents(
  context: StepContext,
  { team: slug, bot, snapshot, ownership }: Ledger,
): Promise<Undone> {
  if (!bot) return { leftovers: [] };
  const team = context.ocs.team(slug);
  // A trigger whose pipeline had been deleted cannot be made again.
  const before = (unpack(snapshot).bot?.triggers ?? []).filter(
    (each) => isManaged(each, ownership) && !startsNothing(each),
  );
  const leftovers: Leftover[] = [];
  for (const { trigger, write } of writesOf(
    team,
    bot.id,
    diffTriggers(await triggersOf(team, bot), before, ownership),
  )) {
    leftovers.push(...(await orLeftover(asLeftover(team, bot, trigger), write)));
  }
  return { leftovers };
}

/**
 * For a chatbot that is about to be archived, which stops its static triggers but not its timeouts. Deleting a
 * timeout spares the published copy, so it is first switched off.
 */
export async function removeEvents(context: StepContext, ledger: Ledger): Promise<Undone> {
  const { bot } = ledger;
  if (!bot) return { leftovers: [] };
  const team = context.ocs.team(ledger.team);
  const working = await inspect(team, bot.uuid);
  const leftovers: Leftover[] = [];
  const remaining: StoredTrigger[] = [];
  for (const { id, when, action, params, active } of (working?.triggers ?? ledger.triggers).filter(isTimeout)) {
    const timeout = { id, when, action, params, active };
    const refused = await orLeftover(asLeftover(team, bot, timeout), async () => {
      if (active)
        await (working ? toggleTrigger(team, bot.id, timeout) : toggleAtMostOnce(context, team, bot, timeout));
      timeout.active = false;
      await deleteTrigger(team, bot.id, timeout);
    });
    leftovers.push(...refused);
    if (refused.length > 0) remaining.push(timeout);
  }
  // A timeout that someone deleted without publishing lives on in the Published Version alone.
  const published = working && leftovers.length === 0 ? await inspect(team, bot.uuid, 'published') : undefined;
  for (const copy of published?.triggers.filter((each) => isTimeout(each) && each.active) ?? []) {
    leftovers.push(...(await orLeftover(asLeftover(team, bot, copy), () => toggleTrigger(team, bot.id, copy))));
  }
  return { leftovers, learned: { triggers: remaining } };
}

/** Nothing shows whether an archived chatbot's timeout is on, so a switch that may have landed is not repeated. */
async function toggleAtMostOnce(
  { memory }: StepContext,
  team: Team,
  bot: BotRef,
  timeout: StoredTrigger,
): Promise<void> {
  const sent = `toggled ${timeout.id}`;
  if (memory[sent]) return;
  memory[sent] = 1;
  await toggleTrigger(team, bot.id, timeout).catch((error: unknown) => {
    if (error instanceof BotwrightError && !error.facts.outcomeUnknown) memory[sent] = 0;
    throw error;
  });
}

function writesOf(team: Team, botId: number, patch: TriggerPatch): { trigger: Trigger; write(): Promise<void> }[] {
  return [
    ...patch.edit.map(({ from, to }) => ({ trigger: to, write: () => editTrigger(team, botId, from, to) })),
    ...patch.add.map((trigger) => ({ trigger, write: () => createTrigger(team, botId, trigger) })),
    ...patch.remove.map((trigger) => ({ trigger, write: () => deleteTrigger(team, botId, trigger) })),
    ...patch.toggle.map((trigger) => ({ trigger, write: () => toggleTrigger(team, botId, trigger) })),
  ];
}

async function triggersOf(team: Team, bot: BotRef): Promise<StoredTrigger[]> {
  const working = await inspect(team, bot.uuid);
  if (!working) throw new BotwrightError('conflict', 'Someone has archived the chatbot.');
  return working.triggers;
}

function asLeftover(team: Team, bot: BotRef, trigger: Trigger): Omit<Leftover, 'reason'> {
  return { resource: 'event', name: describeTrigger(trigger), url: team.link(`${chatbotPath(bot.id)}#events`) };
}

/** `index` counts the expiry timeout first, if there is one. */
function specField({ expiry }: Spec, index: number, field: string): string | undefined {
  if (index < 0) return undefined;
  const own = expiry && index === 0 ? '/expiry' : `/events/${expiry ? index - 1 : index}`;
  return field === 'delay' ? `${own}/after` : own;
}
