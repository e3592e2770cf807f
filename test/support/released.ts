import { createHash, randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Fields } from './browser.js';
import { addChannel, type HeldChannel } from './channels.js';
import type { Graph, GraphNode, Params, Person, TriggerKind } from './person.js';
import { some } from './share.js';

// Bots as a release left them in OCS, and a way to put one into any team through OCS's own forms. Markers hold ids,
// and hashes over ids, so both are written anew here: from docs/architecture.md, and with none of the product's code.

/** A folder for each release. In it are a file for each bot, and a folder for each other kind of record. */
export const RELEASED = fileURLToPath(new URL('../released', import.meta.url));

export interface StoredAction {
  id: number;
  name: string;
  description: string;
  server_url: string;
  schema: Params;
  operations: string[];
  auth?: { id: number; name: string };
}

/** The Working Version at the moment of a publish. */
export interface StoredVersion {
  versionDescription: string;
  name: string;
  description: string;
  graph: Graph;
  /** The triggers that are new in this version, as their forms take them. */
  triggers: { kind: TriggerKind; fields: Fields }[];
}

export interface ReleasedBot {
  /** What the release was given. */
  spec: Params;
  chatbotId: number;
  actions: StoredAction[];
  pipelines: (Graph & { id: number; name: string })[];
  /** All but the first, which OCS makes by itself. */
  versions: StoredVersion[];
  materials?: { id: number; topic: string; description: string; material: string }[];
  channels?: Omit<HeldChannel, 'id'>[];
  /** Those that the job made. All are of the type `commcare`. */
  providers?: { id: number; name: string }[];
}

/** The versions whose bots are recorded, such as `0.1.0`. */
export function releases(): string[] {
  return [...new Set(releasedBots().map((name) => dirname(name)))];
}

/** The names of the JSON files in this folder of every release, as `readRecord` takes them. */
export function recordsIn(folder: string): string[] {
  return readdirSync(RELEASED)
    .filter((name) => /^\d+\.\d+\.\d+$/.test(name))
    .map((release) => (folder ? `${release}/${folder}` : release))
    .filter((path) => existsSync(join(RELEASED, path)))
    .flatMap((path) => readdirSync(join(RELEASED, path)).map((name) => `${path}/${name}`))
    .filter((name) => name.endsWith('.json'))
    .map((name) => name.slice(0, -'.json'.length))
    .sort();
}

export function readRecord<T>(name: string): T {
  return JSON.parse(readFileSync(join(RELEASED, `${name}.json`), 'utf8'));
}

/** Such as `0.1.0/via-action`. */
export function releasedBots(): string[] {
  return recordsIn('');
}

/** These records, or for CI's share `count` of each release's. */
export function someOfEach(names: string[], count = 1): string[] {
  const all = [...new Set(names.map(releaseOf))];
  return all.flatMap((release, turn) =>
    some(
      names.filter((name) => releaseOf(name) === release),
      count,
      turn * count,
    ),
  );
}

export function releaseOf(name: string): string {
  return name.slice(0, name.indexOf('/'));
}

/** For a bot that is to send reports: where HQ is, and how soon it expires. */
export interface Changes {
  hq?: string;
  afterSeconds?: number;
}

export const STORED_HQ = 'https://hq.example.org';
/** No record holds a secret, so a bot's own auth provider gets that of every test team's `HQ key`. */
const PROVIDER = { username: 'hq-user', api_key: 'hq-secret-key' };

/**
 * Builds the bot in the person's team, on the sandbox or a real OCS, with its default model. Gives the chatbot's number,
 * and the spec for it. The bot has a channel only if that spec has `channels`.
 */
export async function loadReleased(
  person: Person,
  name: string,
  changes: Changes = {},
): Promise<{ id: number; spec: Params }> {
  const stored = readRecord<ReleasedBot>(name);
  const bot = await person.createBot(stored.versions[0]?.name ?? '');
  const { llm_provider_id, llm_provider_model_id } = (await person.llmNode('any')).data.params;
  const ids = new Ids({ llm_provider_id, llm_provider_model_id }, changes);
  ids.bot.set(stored.chatbotId, bot.id);

  for (const { id, name } of stored.providers ?? [])
    ids.providers.set(id, await create(person, 'service_providers/auth', 'create/commcare/', { name, ...PROVIDER }));
  for (const { id, description, ...text } of stored.materials ?? []) {
    const fields = { ...text, description: ids.inMarker(description) };
    ids.materials.set(id, await create(person, 'experiments/source_material', 'new/', fields));
  }
  for (const action of stored.actions) ids.actions.set(action.id, await loadAction(person, action, ids));
  for (const pipeline of stored.pipelines)
    ids.pipelines.set(pipeline.id, await person.createPipeline(ids.inMarker(pipeline.name), ids.inGraph(pipeline)));
  for (const { name, description, graph, triggers, versionDescription } of stored.versions) {
    await person.editBot(bot, { name, description: ids.inMarker(description) });
    await person.saveGraph(bot.pipelineId, ids.inGraph(graph));
    for (const { kind, fields } of triggers) await person.addTrigger(bot, kind, ids.inTrigger(fields));
    await person.publish(bot, ids.inMarker(versionDescription));
  }
  const spec = JSON.parse(ids.atHq(JSON.stringify(stored.spec)));
  for (const channel of stored.channels ?? []) await loadChannel(person, bot.id, channel, spec.channels);
  if (changes.afterSeconds) {
    spec.expiry.after = `${changes.afterSeconds}s`;
    // A spec may not have a reminder that the expiry would overtake.
    delete spec.reminder;
  }
  return { id: bot.id, spec: { ...spec, ...('chatbot_id' in stored.spec && { chatbot_id: bot.id }) } };
}

/** The team's auth providers, as the form of a Custom Action offers them. */
export async function authProviders(person: Person): Promise<{ id: number; name: string }[]> {
  const options = (await person.get('actions/new/')).must(200).page.querySelectorAll('[name="auth_provider"] option');
  return options.flatMap(({ attributes, text }) =>
    attributes.value ? { id: Number(attributes.value), name: text.trim() } : [],
  );
}

/** These forms do not give the new id. */
async function create(person: Person, table: string, form: string, fields: Fields): Promise<number> {
  (await person.post(`${table}/${form}`, fields)).must(302);
  return Math.max(...(await person.rows(table)).map(({ id }) => id));
}

/** A name on Connect is unique across all teams, so the bot gets a new one, which is also written into `inSpec`. */
async function loadChannel(person: Person, bot: number, channel: Omit<HeldChannel, 'id'>, inSpec: Params[]) {
  const { platform, name, fields } = channel;
  if (platform !== 'commcare_connect') return addChannel(person, bot, platform, { name, ...fields });
  const suffix = (of: object) => `-${hashOf(of).slice(0, 6)}`;
  if (!name.endsWith(suffix(fields))) throw new Error(`This hash is not that of the channel's fields: ${name}`);
  const now = { commcare_connect_bot_name: randomUUID() };
  for (const each of inSpec) if (each.platform === platform) each.bot_name = now.commcare_connect_bot_name;
  return addChannel(person, bot, platform, { name: name.replace(suffix(fields), suffix(now)), ...now });
}

async function loadAction(person: Person, action: StoredAction, ids: Ids): Promise<number> {
  const { name, server_url, schema, operations, auth } = action;
  const provider = auth && (await authProviders(person)).find((each) => each.name === auth.name);
  if (auth && !provider) throw new Error(`The team has no auth provider "${auth.name}".`);
  const content = (id: number | undefined, url: string) => ({
    server_url: url.replace(/\/$/, ''),
    auth_provider: id ?? null,
    operations: [...operations].sort(),
    schema,
  });
  return person.createAction(name, {
    description: rehashed(
      ids.inMarker(action.description),
      content(auth?.id, server_url),
      content(provider?.id, ids.atHq(server_url)),
    ),
    server_url: ids.atHq(server_url),
    api_schema: JSON.stringify(schema),
    auth_provider: provider?.id,
  });
}

interface NodeRecord {
  keys: string[];
  links: string[];
  layout?: { providers?: [name: string, id: number][] };
}

/** From the ids that a bot was stored with to those that it has now. */
class Ids {
  readonly bot = new Map<number, number>();
  readonly actions = new Map<number, number>();
  readonly pipelines = new Map<number, number>();
  readonly materials = new Map<number, number>();
  readonly providers = new Map<number, number>();

  constructor(
    readonly model: Params,
    readonly changes: Changes,
  ) {}

  atHq(text: string): string {
    return text.replaceAll(STORED_HQ, this.changes.hq ?? STORED_HQ);
  }

  inMarker(text: string): string {
    const tables = { bot: this.bot, actions: this.actions, expiry: this.pipelines, providers: this.providers };
    return text.replace(/ (bot|actions|expiry|providers)=([\d.]+)/g, (_, field: keyof typeof tables, value: string) => {
      const now = value.split('.').map((id) => mapped(tables[field], id));
      return ` ${field}=${now.join('.')}`;
    });
  }

  inTrigger(fields: Fields): Fields {
    const delay = 'delay' in fields && this.changes.afterSeconds;
    return {
      ...fields,
      ...(delay && { delay }),
      pipeline_id: fields.pipeline_id && mapped(this.pipelines, fields.pipeline_id),
    };
  }

  inGraph({ nodes, edges }: Graph): Graph {
    return { nodes: nodes.map((node) => ({ ...node, data: { ...node.data, params: this.#inParams(node) } })), edges };
  }

  #inParams({ data: { params: old } }: GraphNode): Params {
    const relink = (links: string[]) =>
      links.map((link) => link.replace(/^\d+/, (id) => `${mapped(this.actions, id)}`));
    const params: Params = { ...old, ...('llm_provider_id' in old && this.model) };
    if (typeof old.code === 'string') params.code = this.atHq(old.code);
    if (Array.isArray(old.custom_actions)) params.custom_actions = relink(old.custom_actions);
    if (old.source_material_id) params.source_material_id = mapped(this.materials, old.source_material_id);
    if (typeof old.botwright !== 'string') return params;

    const record: NodeRecord = JSON.parse(String(old.botwright_record));
    for (const made of record.layout?.providers ?? []) made[1] = mapped(this.providers, made[1]);
    const managed = (all: Params) => Object.fromEntries(record.keys.map((key) => [key, all[key] ?? null]));
    return {
      ...params,
      botwright: rehashed(this.inMarker(old.botwright), managed(old), managed(params)),
      botwright_record: JSON.stringify({ ...record, links: relink(record.links) }),
    };
  }
}

function mapped(table: Map<number, number>, id: unknown): number {
  const now = table.get(Number(id));
  if (now === undefined) throw new Error(`The stored bot names the id ${id}, and does not hold that object.`);
  return now;
}

/** A hash is replaced only if the same sum gives the stored one, so this cannot hide a change in how they are made. */
function rehashed(marker: string, stored: unknown, now: unknown): string {
  const field = ` hash=${hashOf(stored)}`;
  if (!marker.includes(field)) throw new Error(`This hash is not that of what was stored with it: ${marker}`);
  return marker.replace(field, ` hash=${hashOf(now)}`);
}

function hashOf(value: unknown): string {
  const sorted = (_: string, inner: unknown) =>
    inner && typeof inner === 'object' && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner;
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('hex').slice(0, 12);
}
