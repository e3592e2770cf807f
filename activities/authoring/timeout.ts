import { canonical } from '../../src/blueprint/marker.js';
import { describeTrigger, isTimeout, type StoredTrigger, type Trigger } from '../../src/blueprint/triggers.js';
import type { BotRef } from '../../src/blueprint/view.js';
import type { Leftover } from '../../src/job.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import { createTrigger, deleteTrigger, triggerForm } from '../../src/ocs/events.js';
import { changedShape } from '../../src/ocs/html.js';
import { inspect } from '../../src/ocs/inspect.js';
import type { Team } from '../../src/ocs/team.js';
import type { Json } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { orLeftover } from '../resources/leftovers.js';
import { inSpecTerms } from '../resources/spec-terms.js';
import type { Ledger, PlannedTimeout, Undone } from '../types.js';
import type { Asked } from './types.js';

const INPUT_FIELDS = new Map([
  ['', undefined],
  ['delay', '/delay_seconds'],
  ['total_num_triggers', '/total_num_triggers'],
  ['action_type', '/action_type'],
]);

export async function planNewTimeout(
  { ocs }: StepContext,
  { team: slug, input, bot }: Asked<'ocs_add_chatbot_event'> & { bot: BotRef },
): Promise<PlannedTimeout & { notes: string[] }> {
  const team = ocs.team(slug);
  const [timeouts] = await Promise.all([timeoutsOf(team, bot), triggerForm(team, bot.id, 'timeout')]);
  const { delay_seconds: delay, total_num_triggers: times = 1, trigger_from_first_message = false } = input;
  // The form is always given the chatbot's own id.
  const { experiment_id: _, ...params } = input.action_params ?? {};
  const when = { kind: 'timeout', delay, times, fromFirstMessage: trigger_from_first_message } as const;
  const others = timeouts.filter(({ active }) => active).map(describeTrigger);
  const note = `OCS counts a bot's timeouts together, so this one and the others can suppress each other: ${others.join('; ')}.`;
  return {
    bot,
    trigger: { when, action: input.action_type, params },
    existing: timeouts.map(({ id }) => id),
    notes: others.length > 0 ? [note] : [],
  };
}

/** Gives the timeout's id. */
export async function saveNewTimeout(
  { ocs, retry }: StepContext,
  { team: slug, plan }: { team: string; plan: PlannedTimeout },
): Promise<number> {
  const team = ocs.team(slug);
  const [earlier] = retry ? await madeFor(team, plan) : [];
  if (earlier) return earlier.id;
  await inSpecTerms(createTrigger(team, plan.bot.id, plan.trigger), (field) =>
    INPUT_FIELDS.has(field) ? INPUT_FIELDS.get(field) : `/action_params/${field}`,
  );
  const [made] = await madeFor(team, plan);
  if (!made) throw changedShape('list of events', 'the timeout that it has just taken');
  return made.id;
}

export async function removeNewTimeouts({ ocs }: StepContext, { team: slug, authoring }: Ledger): Promise<Undone> {
  const plan = authoring?.timeout;
  if (!plan) return { leftovers: [] };
  const team = ocs.team(slug);
  const url = team.link(`${chatbotPath(plan.bot.id)}#events`);
  const leftovers: Leftover[] = [];
  for (const timeout of (await madeFor(team, plan)).filter(({ id }) => id !== plan.keep)) {
    const what = { resource: 'event', name: describeTrigger(timeout), url } as const;
    leftovers.push(...(await orLeftover(what, () => deleteTrigger(team, plan.bot.id, timeout))));
  }
  return { leftovers };
}

/** Oldest first. */
async function madeFor(team: Team, { bot, trigger, existing }: PlannedTimeout): Promise<StoredTrigger[]> {
  const timeouts = await timeoutsOf(team, bot);
  return timeouts.filter((each) => !existing.includes(each.id) && isAsAsked(each, trigger)).sort((a, b) => a.id - b.id);
}

async function timeoutsOf(team: Team, bot: BotRef): Promise<StoredTrigger[]> {
  return (await inspect(team, bot.uuid))?.triggers.filter(isTimeout) ?? [];
}

/** OCS's form trims text, reads numbers, and puts a default in the place of an empty field. */
function isAsAsked(stored: Trigger, { when, action, params }: Trigger): boolean {
  const text = (value: Json | undefined): string => String(value).replace(/\s+/g, '');
  const same = ([name, value]: [string, Json]): boolean =>
    text(value) === '' || text(stored.params[name]) === text(value) || Number(stored.params[name]) === Number(value);
  return canonical(stored.when) === canonical(when) && stored.action === action && Object.entries(params).every(same);
}
