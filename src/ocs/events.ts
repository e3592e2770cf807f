import type { StoredTrigger, Trigger } from '../blueprint/triggers.js';
import { chatbotPath } from './chatbots.js';
import type { Form } from './html.js';
import { formRequest } from './session.js';
import { expectRedirect, refusal, type Team } from './team.js';

type Kind = Trigger['when']['kind'];

export const CHATBOT_HOME = /\/chatbots\/\d+\/$/;

function triggerPath(botId: number, { when, id }: Pick<StoredTrigger, 'when' | 'id'>): string {
  return `${chatbotPath(botId)}events/${when.kind}/${id}`;
}

/** The view never looks the chatbot up, so the form can be had, and the permission tried, before there is one. */
export function triggerForm(team: Team, botId: number, kind: Kind): Promise<Form> {
  return team.formDefaults(kind, newPath(botId, kind), ['action_type']);
}

export async function createTrigger(team: Team, botId: number, trigger: Trigger): Promise<void> {
  await team.submit('the event', newPath(botId, trigger.when.kind), await formOf(team, botId, trigger), CHATBOT_HOME);
}

export async function editTrigger(team: Team, botId: number, from: StoredTrigger, to: Trigger): Promise<void> {
  await team.submit('the event', triggerPath(botId, from), await formOf(team, botId, to), CHATBOT_HOME);
}

/** Flips the trigger and its published copies, so it must never be repeated blindly. */
export function toggleTrigger(team: Team, botId: number, trigger: StoredTrigger): Promise<void> {
  return act(team, 'to switch the event', `${triggerPath(botId, trigger)}/toggle-active`);
}

/** The Working Version's alone: a published copy keeps firing. */
export function deleteTrigger(team: Team, botId: number, trigger: StoredTrigger): Promise<void> {
  return act(team, 'to delete the event', `${triggerPath(botId, trigger)}/delete`);
}

async function act(team: Team, what: string, path: string): Promise<void> {
  const reply = await team.unlessGone(() => team.send(formRequest(path, {})));
  if (reply?.status === 200) throw refusal(what, reply);
  if (reply) expectRedirect('the event', reply, CHATBOT_HOME);
}

function newPath(botId: number, kind: Kind): string {
  return `${chatbotPath(botId)}events/${kind}/new/`;
}

async function formOf(team: Team, botId: number, { when, action, params }: Trigger): Promise<Form> {
  const timing =
    when.kind === 'static'
      ? { type: when.type }
      : {
          delay: String(when.delay),
          total_num_triggers: String(when.times),
          trigger_from_first_message: when.fromFirstMessage ? 'on' : undefined,
        };
  return {
    ...(await triggerForm(team, botId, when.kind)),
    ...timing,
    action_type: action,
    ...Object.fromEntries(Object.entries(params).map(([name, value]) => [name, String(value)])),
    ...(action === 'schedule_trigger' && { experiment_id: String(botId) }),
  };
}
