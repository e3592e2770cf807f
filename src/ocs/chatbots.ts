import { z } from 'zod';
import type { Identity, Version } from '../blueprint/view.js';
import type { Named } from './catalogue.js';
import { changedShape, type Form, formWith, html, single, valuesOf } from './html.js';
import { formRequest } from './session.js';
import { expectRedirect, refusal, type Team, unexpected } from './team.js';

export interface ListedChatbot {
  uuid: string;
  name: string;
  /** The ones that are not archived, oldest first. */
  versions: Version[];
}

const IDENTITY_FIELDS = ['name', 'description'];
/** More than a batch makes at one time, unless it is told otherwise. */
const NEWEST = 30;

const chatbotSchema = z
  .object({
    id: z.string(),
    name: z.string(),
    versions: z.array(
      z.object({
        version_number: z.number(),
        is_default_version: z.boolean(),
        version_description: z.string().nullable(),
      }),
    ),
  })
  .transform(
    ({ id, name, versions }): ListedChatbot => ({
      uuid: id,
      name,
      versions: versions
        .map((v) => ({
          number: v.version_number,
          published: v.is_default_version,
          description: v.version_description ?? '',
        }))
        .sort((a, b) => a.number - b.number),
    }),
  );
const pageSchema = z.object({ next: z.string().nullable(), results: z.array(chatbotSchema) });

export function chatbotPath(id: number): string {
  return `/chatbots/${id}/`;
}

/** Every live chatbot, newest first. The API has no filter. */
export function listChatbots(team: Team, notBefore: number = Date.now()): Promise<ListedChatbot[]> {
  return team.shared('chatbots', notBefore, async () => {
    const all: ListedChatbot[] = [];
    for (let query: string | undefined = '?page_size=1500'; query; ) {
      const page: z.infer<typeof pageSchema> | undefined = await team.api(`/api/v2/chatbots/${query}`, pageSchema);
      if (!page) throw changedShape('API', 'a list at /api/v2/chatbots/');
      all.push(...page.results);
      query = page.next ? new URL(page.next).search : undefined;
    }
    return all;
  });
}

/** The latest few chatbots, newest first. It costs the same however many the team has. */
export function newestChatbots(team: Team): Promise<ListedChatbot[]> {
  return team.shared('newest chatbots', Date.now(), async () => {
    const page = await team.api(`/api/v2/chatbots/?page_size=${NEWEST}`, pageSchema);
    if (!page) throw changedShape('API', 'a list at /api/v2/chatbots/');
    return page.results;
  });
}

/** Undefined once it is archived. */
export function getChatbot(team: Team, uuid: string): Promise<ListedChatbot | undefined> {
  return team.api(`/api/v2/chatbots/${uuid}/`, chatbotSchema);
}

/** Only the table has numeric ids. Its search is fuzzy and misses some names, so it is not used. */
export async function chatbotsNamed(team: Team, name: string): Promise<Named[]> {
  const rows = await team.shared('chatbot table', Date.now(), () => team.table('/chatbots/table/', ['name']));
  return rows.flatMap(({ id, cells }) => (cells.name === name ? { id, name } : [])).sort((a, b) => a.id - b.id);
}

export function chatbotForm(team: Team): Promise<Form> {
  return team.formDefaults('chatbot', '/chatbots/new/', IDENTITY_FIELDS);
}

export async function createChatbot(team: Team, identity: Identity): Promise<number> {
  const form = { ...(await chatbotForm(team)), ...identity };
  return Number(await team.submit('the chatbot', '/chatbots/new/', form, /\/chatbots\/(\d+)\/edit\/$/));
}

export async function publicIdOf(team: Team, id: number): Promise<string> {
  // Another widget on every page has the same attribute, for OCS's own help bot.
  const uuid = (await team.page(chatbotPath(id))).querySelector('#chatbot-widget')?.getAttribute('chatbot-id');
  if (!uuid) throw changedShape("chatbot's page", 'the element #chatbot-widget with a chatbot-id');
  return uuid;
}

/** Unlike the API, the editor's page also answers for an archived chatbot. */
export async function pipelineIdOf(team: Team, id: number): Promise<number> {
  const scripts = (await team.page(`${chatbotPath(id)}edit/`)).querySelectorAll(
    'script:not([type="application/json"])',
  );
  const found = scripts.map(({ rawText }) => /renderPipeline\([^,]+,[^,]+,\s*"?(\d+)/.exec(rawText)?.[1]).find(Boolean);
  if (!found) throw changedShape('pipeline editor', 'a call of renderPipeline with the id of the pipeline');
  return Number(found);
}

export async function readIdentity(team: Team, id: number): Promise<Identity> {
  const form = await readSettings(team, id);
  return { name: single(form, 'name'), description: single(form, 'description') };
}

/** The form clears whatever is left out, so all of it is read and sent back. */
export async function saveIdentity(team: Team, id: number, identity: Identity): Promise<void> {
  const reply = await team.send(formRequest(settingsPath(id), { ...(await readSettings(team, id)), ...identity }));
  if (reply.status !== 200) throw unexpected("answer to saving a chatbot's settings", reply);
  if (!html(reply.text).querySelector('#chatbot-name[hx-swap-oob]')) throw refusal("the chatbot's settings", reply);
}

export async function archiveChatbot(team: Team, id: number): Promise<void> {
  const reply = await team.unlessGone(() => team.send(formRequest(`${chatbotPath(id)}delete/`, {})));
  if (!reply) return;
  if (reply.status === 200 && !reply.headers['hx-redirect']) throw refusal('to archive the chatbot', reply);
  expectRedirect('archiving the chatbot', reply, /\/chatbots\/$/);
}

function settingsPath(id: number): string {
  return `${chatbotPath(id)}settings/save-all/`;
}

async function readSettings(team: Team, id: number): Promise<Form> {
  const form = formWith(
    await team.page(settingsPath(id)),
    [...IDENTITY_FIELDS, 'voice_response_behaviour'],
    "chatbot's settings",
  );
  // A script fills this one select, from the form's Alpine state.
  const voice = /\bsynthetic_voice:\s*(\d+)/.exec(form.getAttribute('x-data') ?? '')?.[1];
  return { ...valuesOf(form), ...(voice && { synthetic_voice: voice }) };
}
