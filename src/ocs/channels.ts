import { z } from 'zod';
import { BotwrightError } from '../problem.js';
import type { Named } from './catalogue.js';
import { chatbotPath } from './chatbots.js';
import { CHATBOT_HOME } from './events.js';
import type { Form } from './html.js';
import { changedShape, formWith, header, html, single, valuesOf } from './html.js';
import { formRequest } from './session.js';
import { expectRedirect, refusal, type Team, unexpected } from './team.js';

export interface StoredChannel {
  id: number;
  platform: string;
  name: string;
  enabled: boolean;
  /** All of its edit form. A Telegram channel's holds its token, so this must not enter a payload or an error. */
  form: Form;
}

export interface MessagingProvider extends Named {
  /** As OCS's table words it, such as `Turn.io`. */
  type: string;
}

const FIELDS = ['platform', 'name', 'enabled'];
const EDIT_LINK = /\/channels\/(\d+)\/edit-dialog\/$/;

/** The chatbot's own channels, oldest first. Only its page has their ids, and only their forms say if they are on. */
export async function listChannels(team: Team, botId: number): Promise<StoredChannel[]> {
  const list = (await team.page(chatbotPath(botId))).querySelector('#dynamic-channels');
  if (!list) throw changedShape("chatbot's page", 'the element #dynamic-channels');
  const ids = list
    .querySelectorAll('[hx-get]')
    .flatMap((button) => EDIT_LINK.exec(button.getAttribute('hx-get') ?? '')?.[1] ?? []);
  const channels = await Promise.all(ids.map((id) => readChannel(team, botId, Number(id))));
  return channels.filter((channel) => channel !== undefined).sort((a, b) => a.id - b.id);
}

async function readChannel(team: Team, botId: number, id: number): Promise<StoredChannel | undefined> {
  const page = await team.unlessGone(() => team.page(channelPath(team, botId, `${id}/edit-dialog`)));
  if (!page) return undefined;
  const form = valuesOf(formWith(page, FIELDS, "channel's form"));
  return {
    id,
    platform: single(form, 'platform'),
    name: single(form, 'name'),
    enabled: single(form, 'enabled') !== '',
    form,
  };
}

/** The blank form, or undefined if the team lacks the platform or the chatbot has such a channel already. */
export async function channelForm(team: Team, botId: number, platform: string): Promise<Form | undefined> {
  // As htmx, so that OCS hands its flash message over instead of keeping it.
  const headers = { 'hx-request': 'true' };
  const reply = await team.send({
    method: 'GET',
    path: channelPath(team, botId, `create-dialog/${platform}`),
    headers,
  });
  if (reply.status === 200) return valuesOf(formWith(html(reply.text), FIELDS, "channel's form"));
  return void expectRedirect("the channel's form", reply, CHATBOT_HOME);
}

export function createChannel(team: Team, botId: number, form: Form): Promise<string | undefined> {
  return save(team, channelPath(team, botId, `create-dialog/${single(form, 'platform')}`), form);
}

/** The form clears whatever is left out, so all of it is sent back. */
export function editChannel(
  team: Team,
  botId: number,
  { id, form }: StoredChannel,
  changes: Form,
): Promise<string | undefined> {
  return save(team, channelPath(team, botId, `${id}/edit-dialog`), { ...form, ...changes });
}

export async function deleteChannel(team: Team, botId: number, id: number): Promise<void> {
  const reply = await team.unlessGone(() => team.send(formRequest(channelPath(team, botId, `${id}/delete`), {})));
  if (!reply) return;
  if (reply.status !== 200) throw unexpected('answer to deleting the channel', reply);
  if (!html(reply.text).querySelector('#dynamic-channels')) throw refusal('to delete the channel', reply);
}

export function messagingProviders(team: Team, notBefore: number): Promise<MessagingProvider[]> {
  return team.shared('messaging providers', notBefore, async () => {
    const rows = await team.table('/service_providers/messaging/table/', ['name', 'type']);
    return rows.map(({ id, cells }) => ({ id, name: cells.name ?? '', type: cells.type ?? '' }));
  });
}

/** The flags that OCS's staff have given the team. Undefined if the API key may not ask. */
export function featureFlags(team: Team, notBefore: number): Promise<string[] | undefined> {
  return team.shared('feature flags', notBefore, async () => {
    try {
      return (await team.api('/api/export/team/', z.object({ feature_flags: z.array(z.string()) })))?.feature_flags;
    } catch (error) {
      if (error instanceof BotwrightError && error.code === 'permission') return undefined;
      throw error;
    }
  });
}

/** Every outcome is a 200. Gives what OCS says of a webhook that a person must set up. */
async function save(team: Team, path: string, form: Form): Promise<string | undefined> {
  const reply = await team.send(formRequest(path, form));
  if (reply.status !== 200) throw unexpected('answer to saving the channel', reply);
  const page = html(reply.text);
  if (!header(reply, 'hx-redirect') && !page.querySelector('#dynamic-channels')) throw refusal('the channel', reply);
  const said = page.querySelectorAll('[role="alert"]').map(({ text }) => text.replace(/\s+/g, ' ').trim());
  return said.find((text) => text.includes('setting up the webhook'));
}

/** Unlike every other page of a team, these are not under `/a/`. */
function channelPath({ slug }: Team, botId: number, rest: string): string {
  return `/channels/${encodeURIComponent(slug)}/chatbots/${botId}/channels/${rest}/`;
}
