import { firingTimeouts, type Sandbox } from '../../src/sandbox/index.js';
import { channelsOf, type HeldChannel } from './channels.js';
import type { Bot, Graph, InspectedTrigger, Inspection, ListedVersion, Params, Person, TriggerKind } from './person.js';

/** Nodes and edges in order of id, and no revision, so that a graph that was put back compares equal. */
export interface HeldPipeline extends Graph {
  id: number;
  name: string;
}

export interface HeldTrigger extends Omit<InspectedTrigger, 'action'> {
  kind: TriggerKind;
  /** `pipeline` is absent if it was deleted. On a Published Version it is the pinned snapshot. */
  action: { type: string; params: Params; pipeline?: HeldPipeline };
}

export interface HeldVersion {
  graph: HeldPipeline;
  triggers: HeldTrigger[];
}

export interface HeldChatbot extends HeldVersion {
  id: number;
  uuid: string;
  name: string;
  description: string;
  settings: Params;
  versions: ListedVersion[];
  channels: HeldChannel[];
  published?: HeldVersion & { version: number };
}

/** A trigger that outlived its chatbot. */
export interface StrayTrigger {
  chatbotId: number;
  kind: TriggerKind;
  id: number;
  active: boolean;
  copy: 'working' | 'published';
}

export interface Holdings {
  chatbots: HeldChatbot[];
  /** Standalone pipelines, and main ones, which have the `chatbotId` of their live or archived chatbot. */
  pipelines: (HeldPipeline & { chatbotId?: number })[];
  actions: { id: number; name: string; description: string; server_url: string }[];
  materials: { id: number; topic: string; description: string }[];
  /** The auth providers, but for `HQ key`, which every test team has. */
  providers: { id: number; name: string; type: string }[];
  strayTriggers: StrayTrigger[];
}

/** The chatbots that were already archived at some moment. */
export type Mark = readonly number[];

export interface Looking {
  /** Archived chatbots to pass over, each of which would cost four requests. */
  since?: Mark;
  /**
   * No page or API of OCS shows whether an archived chatbot's published timeout is still active. Given the sandbox,
   * those that are appear among the stray triggers.
   */
  sandbox?: Sandbox;
}

export const NOTHING: Holdings = {
  chatbots: [],
  pipelines: [],
  actions: [],
  materials: [],
  providers: [],
  strayTriggers: [],
};

async function inTurn<T, R>(items: readonly T[], read: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const item of items) results.push(await read(item));
  return results;
}

async function chatbotIds(person: Person): Promise<{ live: number[]; archived: number[] }> {
  const live = new Set((await person.rows('chatbots')).map(({ id }) => id));
  const all = (await person.rows('chatbots', 'show_archived=on')).map(({ id }) => id);
  return { live: [...live], archived: all.filter((id) => !live.has(id)) };
}

export async function mark(person: Person): Promise<Mark> {
  return (await chatbotIds(person)).archived;
}

async function heldPipeline(person: Person, id: number): Promise<HeldPipeline> {
  const { name, nodes, edges } = await person.readGraph(id);
  const byId = (a: { id: string }, b: { id: string }) => (a.id < b.id ? -1 : 1);
  return { id, name, nodes: nodes.sort(byId), edges: edges.sort(byId) };
}

async function heldVersion(person: Person, { pipeline, events }: Inspection): Promise<HeldVersion> {
  const listed = (['static', 'timeout'] as const).flatMap((kind) =>
    events[`${kind}_triggers`].map((trigger) => ({ kind, ...trigger })).sort((a, b) => a.id - b.id),
  );
  const triggers = await inTurn(listed, async ({ action: { pipeline: started, ...action }, ...trigger }) => ({
    ...trigger,
    action: { ...action, ...(started && { pipeline: await heldPipeline(person, started.id) }) },
  }));
  return { graph: await heldPipeline(person, pipeline.id), triggers };
}

async function heldChatbot(person: Person, id: number): Promise<HeldChatbot> {
  const working = await person.inspect(id);
  const { id: uuid, name, description, settings } = working;
  const versions = await person.versions(id);
  const version = versions.find((each) => each.is_default_version)?.version_number;
  const published = version && { version, ...(await heldVersion(person, await person.inspect(id, version))) };
  return {
    id,
    uuid,
    name,
    description,
    settings,
    ...(await heldVersion(person, working)),
    versions,
    channels: await channelsOf(person, id),
    ...(published && { published }),
  };
}

async function survivingPipeline(person: Person, { id, pipelineId }: Bot): Promise<Holdings['pipelines']> {
  const { status } = await person.get(`pipelines/data/${pipelineId}/`);
  return status === 404 ? [] : [{ ...(await heldPipeline(person, pipelineId)), chatbotId: id }];
}

/** The Working Version's triggers, from the home page. The team's events tab must be on. */
export async function listedTriggers(person: Person, chatbotId: number): Promise<StrayTrigger[]> {
  const tab = (await person.get(`chatbots/${chatbotId}/`)).must(200).page.querySelector('#content-events');
  if (!tab) throw new Error(`The page of chatbot ${chatbotId} has no events tab.`);
  return tab.querySelectorAll('tr[id^="record-"]').map((row) => ({
    chatbotId,
    kind: row.id.includes('__timeout__') ? 'timeout' : 'static',
    id: Number(row.id.split('-').at(-1)),
    active: row.querySelector('button[aria-label^="Toggle"]')?.text.trim() === 'Disable',
    copy: 'working',
  }));
}

function stillFiring(person: Person, sandbox: Sandbox | undefined, archived: number[]): StrayTrigger[] {
  const team = sandbox?.state.teams.get(person.setting('OCS_TEAM_SLUG'));
  return (team ? firingTimeouts(team) : [])
    .filter(({ chatbotId }) => archived.includes(chatbotId))
    .map(({ chatbotId, id }) => ({ chatbotId, kind: 'timeout', id, active: true, copy: 'published' }));
}

/** What the team holds, as plain data in order of id. Equal holdings mean that nothing changed. */
export async function holdings(person: Person, { since = [], sandbox }: Looking = {}): Promise<Holdings> {
  const ids = await chatbotIds(person);
  const archived = ids.archived.filter((id) => !since.includes(id));
  const chatbots = await inTurn(ids.live, (id) => heldChatbot(person, id));
  const pipelines = [
    ...chatbots.map(({ id, graph }) => ({ ...graph, chatbotId: id })),
    ...(await inTurn(archived, async (id) => survivingPipeline(person, await person.bot(id)))).flat(),
    ...(await inTurn(await person.rows('pipelines'), ({ id }) => heldPipeline(person, id))),
  ];
  const actions = (await person.rows('actions')).map(
    ({ id, cells: [name = '', description = '', server_url = ''] }) => ({
      id,
      name,
      description: description === '—' ? '' : description,
      server_url,
    }),
  );
  const materials = (await person.rows('experiments/source_material')).map(
    ({ id, cells: [topic = '', description = ''] }) => ({ id, topic, description }),
  );
  const providers = (await person.rows('service_providers/auth'))
    .map(({ id, cells: [name = '', type = ''] }) => ({ id, name, type }))
    .filter(({ name }) => name !== 'HQ key');
  const listed =
    archived.length === 0
      ? []
      : await person.withEventsShown(() => inTurn(archived, (id) => listedTriggers(person, id)));
  const strayTriggers = [...listed.flat(), ...stillFiring(person, sandbox, archived)];
  return { chatbots, pipelines: pipelines.sort((a, b) => a.id - b.id), actions, materials, providers, strayTriggers };
}

/** Removes everything that a test team holds, and returns a mark for later looks. Never use it on a real team. */
export async function wipe(person: Person, { since = [] }: Looking = {}): Promise<Mark> {
  for (const { id } of await person.rows('chatbots')) await person.waitUntilIdle(id);
  const { chatbots, pipelines, actions, materials, providers, strayTriggers } = await holdings(person, { since });
  for (const { id, triggers, published } of chatbots) {
    // By the published copy's own id, since the working one may be gone.
    const firing = published?.triggers.filter(({ kind, is_active }) => kind === 'timeout' && is_active) ?? [];
    for (const trigger of firing) await person.toggleTrigger(id, 'timeout', trigger.id);
    for (const trigger of triggers) await person.deleteTrigger(id, trigger.kind, trigger.id);
    await person.archiveBot(id);
  }
  for (const { chatbotId, kind, id, active } of strayTriggers) {
    if (active) await person.toggleTrigger(chatbotId, kind, id);
    await person.deleteTrigger(chatbotId, kind, id);
  }
  for (const [table, held] of [
    ['pipelines', pipelines],
    ['actions', actions],
    ['experiments/source_material', materials],
    ['service_providers/auth', providers],
  ] as const) {
    for (const { id } of held) {
      const blockers = await person.tryDelete(table, id);
      if (blockers) throw new Error(`OCS would not delete ${table}/${id}, because of: ${blockers.join(', ')}`);
    }
  }
  return mark(person);
}
