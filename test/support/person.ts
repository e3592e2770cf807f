import { setTimeout as sleep } from 'node:timers/promises';
import { type Answer, Browser, type Fields, type OcsEnv } from './browser.js';
import {
  apiSchema,
  type Bot,
  type Graph,
  type GraphErrors,
  type GraphNode,
  type Inspection,
  type ListedVersion,
  node,
  type Params,
  type StoredPipeline,
  type TriggerKind,
} from './ocs-shapes.js';

export * from './ocs-shapes.js';

/** A chatbot, or only its number. */
type BotRef = Bot | number;

function idOf(bot: BotRef): number {
  return typeof bot === 'number' ? bot : bot.id;
}

function idIn(answer: Answer): number {
  return Number(/\/(\d+)\/(edit\/)?$/.exec(answer.must(302).location)?.[1]);
}

/** Someone who works in OCS by hand, on the sandbox or a real one. A method throws if OCS did not do as asked. */
export class Person extends Browser {
  readonly #bots = new Map<number, Bot>();

  static async signIn(env: OcsEnv, { bystander = true } = {}): Promise<Person> {
    const person = new Person(env, bystander);
    await person.enter();
    return person;
  }

  /** Every row of a table, by id. */
  async rows(table: string, query = ''): Promise<{ id: number; cells: string[] }[]> {
    const { page } = (await this.get(`${table}/table/?per_page=100000&${query}`)).must(200);
    const rows = page.querySelectorAll('tr[id^="record-"]').map((row) => ({
      id: Number(row.id.slice('record-'.length)),
      cells: row.querySelectorAll('td').map((cell) => cell.text.trim()),
    }));
    return rows.sort((a, b) => a.id - b.id);
  }

  /** The three ids of a chatbot, archived or not. */
  async bot(ref: BotRef): Promise<Bot> {
    const known = typeof ref === 'number' ? this.#bots.get(ref) : ref;
    if (known) return known;
    const id = idOf(ref);
    const [home, editor] = [await this.get(`chatbots/${id}/`), await this.get(`chatbots/${id}/edit/`)];
    const uuid = home.must(200).page.querySelector('#chatbot-widget')?.getAttribute('chatbot-id') ?? '';
    const bot = { id, uuid, pipelineId: Number(/renderPipeline\(.*, (\d+)\)/.exec(editor.must(200).text)?.[1]) };
    this.#bots.set(id, bot);
    return bot;
  }

  async isBusy(bot: BotRef): Promise<boolean> {
    return (await this.get(`chatbots/${idOf(bot)}/versions/status`)).must(200).text.includes('id="version_check"');
  }

  async waitUntilIdle(bot: BotRef): Promise<void> {
    const deadline = Date.now() + 60_000;
    for (let pause = 10; await this.isBusy(bot); pause = Math.min(pause * 2, 500)) {
      if (Date.now() > deadline) throw new Error(`Chatbot ${idOf(bot)} is still building a version after a minute.`);
      await sleep(pause);
    }
  }

  /** Waits for the automatic first version. */
  async createBot(name: string, description = ''): Promise<Bot> {
    const id = idIn(await this.post('chatbots/new/', { name, description }));
    await this.waitUntilIdle(id);
    return this.bot(id);
  }

  async copyBot(bot: BotRef, name: string): Promise<Bot> {
    const id = idIn(await this.post(`chatbots/${idOf(bot)}/copy/`, { new_name: name }));
    await this.waitUntilIdle(id);
    return this.bot(id);
  }

  async editBot(bot: BotRef, changes: Fields): Promise<void> {
    const answer = await this.edit(`chatbots/${idOf(bot)}/settings/save-all/`, 'name', changes);
    if (!answer.must(200).page.querySelector('#chatbot-name')) throw new Error(JSON.stringify(answer.errors));
  }

  renameBot(bot: BotRef, name: string): Promise<void> {
    return this.editBot(bot, { name });
  }

  async archiveBot(bot: BotRef): Promise<void> {
    (await this.post(`chatbots/${idOf(bot)}/delete/`)).must(200);
  }

  async inspect(bot: BotRef, version?: number | 'default'): Promise<Inspection> {
    const { uuid } = await this.bot(bot);
    return (await this.get(`/api/v2/chatbots/${uuid}/inspect/${version ? `?version=${version}` : ''}`))
      .must(200)
      .json();
  }

  async readGraph(pipelineId: number): Promise<StoredPipeline> {
    type Wire = { pipeline: { name: string; data: Graph; edit_revision: number; errors: GraphErrors } };
    const { name, data, edit_revision, errors } = (await this.get(`pipelines/data/${pipelineId}/`))
      .must(200)
      .json<Wire>().pipeline;
    return { id: pipelineId, name, nodes: data.nodes, edges: data.edges, revision: edit_revision, errors };
  }

  /** Replaces the graph, keeping the pipeline's name unless given one. OCS stores it even if it returns errors. */
  async saveGraph(pipelineId: number, { nodes, edges }: Graph, name?: string): Promise<GraphErrors> {
    const json = { name: name ?? (await this.readGraph(pipelineId)).name, data: { nodes, edges } };
    return (await this.send('POST', `pipelines/data/${pipelineId}/`, { json }))
      .must(200)
      .json<{ errors: GraphErrors }>().errors;
  }

  /** Reads the graph, lets `change` alter it in place, and saves it. */
  async editGraph(pipelineId: number, change: (graph: Graph) => unknown): Promise<GraphErrors> {
    const graph = await this.readGraph(pipelineId);
    change(graph);
    return this.saveGraph(pipelineId, graph, graph.name);
  }

  /** An LLM node on a model that this team can use. */
  async llmNode(id: string, params: Params = {}): Promise<GraphNode> {
    const options = (await this.get('/api/v2/pipeline/options/RouterNode/'))
      .must(200)
      .json<{ default_llm_provider: Params }>();
    return node(id, 'LLMResponseWithPrompt', { ...options.default_llm_provider, ...params });
  }

  /** Without a name it is left blank and unsaved, at revision 0. */
  async createPipeline(name?: string, graph?: Graph): Promise<number> {
    const id = idIn(await this.get('pipelines/new/'));
    if (name) await this.saveGraph(id, graph ?? (await this.readGraph(id)), name);
    return id;
  }

  /** The links in OCS's refusal, or undefined if it deleted the object. */
  async tryDelete(
    table: 'pipelines' | 'actions' | 'experiments/source_material' | 'service_providers/auth',
    id: number,
  ): Promise<string[] | undefined> {
    const { page } = (await this.send('DELETE', `${table}/${id}/delete/`)).must(200);
    const links = page.querySelector('dialog#referenced-objects-modal')?.querySelectorAll('a[href]');
    return links?.map((link) => link.attributes.href ?? '');
  }

  /** By default it has the one operation `ping`. */
  async createAction(name: string, fields: Fields = {}): Promise<number> {
    const form = { name, server_url: 'https://example.org', api_schema: apiSchema('ping'), ...fields };
    (await this.post('actions/new/', form)).must(302);
    return Math.max(
      ...(await this.rows('actions')).filter(({ cells }) => cells[0] === name.trim()).map(({ id }) => id),
    );
  }

  async editAction(id: number, changes: Fields): Promise<void> {
    (await this.edit(`actions/${id}/`, 'server_url', changes)).must(302);
  }

  async createAuthProvider(name: string): Promise<void> {
    (await this.post('service_providers/auth/create/bearer/', { name, token: 'theirs' })).must(302);
  }

  /** By default it only logs. */
  async addTrigger(bot: BotRef, kind: TriggerKind, fields: Fields): Promise<number> {
    const defaults = { action_type: 'log', input_type: 'last_message', total_num_triggers: 1 };
    (await this.post(`chatbots/${idOf(bot)}/events/${kind}/new/`, { ...defaults, ...fields })).must(302);
    return Math.max(...(await this.inspect(bot)).events[`${kind}_triggers`].map(({ id }) => id));
  }

  addTimeout(bot: BotRef, fields: Fields = {}): Promise<number> {
    return this.addTrigger(bot, 'timeout', { delay: 86_400, ...fields });
  }

  addStaticTrigger(bot: BotRef, fields: Fields = {}): Promise<number> {
    return this.addTrigger(bot, 'static', { type: 'conversation_end', ...fields });
  }

  async editTrigger(bot: BotRef, kind: TriggerKind, id: number, changes: Fields): Promise<void> {
    (await this.edit(`chatbots/${idOf(bot)}/events/${kind}/${id}`, 'action_type', changes)).must(302);
  }

  async toggleTrigger(bot: BotRef, kind: TriggerKind, id: number): Promise<void> {
    (await this.get(`chatbots/${idOf(bot)}/events/${kind}/${id}/toggle-active`)).must(302);
  }

  async deleteTrigger(bot: BotRef, kind: TriggerKind, id: number): Promise<void> {
    (await this.get(`chatbots/${idOf(bot)}/events/${kind}/${id}/delete`)).must(302);
  }

  /** Runs `look` with the team's events tab switched on, and leaves the switch as it was. */
  async withEventsShown<T>(look: () => Promise<T>): Promise<T> {
    const flags = (await this.get('team/flags/')).must(200).formValues('flag_events');
    (await this.post('team/flags/', { ...flags, flag_events: true })).must(302);
    try {
      return await look();
    } finally {
      (await this.post('team/flags/', flags)).must(302);
    }
  }

  /** The live versions, oldest first. */
  async versions(bot: BotRef): Promise<ListedVersion[]> {
    const { uuid } = await this.bot(bot);
    const { versions } = (await this.get(`/api/v2/chatbots/${uuid}/`)).must(200).json<{ versions: ListedVersion[] }>();
    return versions
      .map(({ version_number, is_default_version, version_description }) => ({
        version_number,
        is_default_version,
        version_description,
      }))
      .sort((a, b) => a.version_number - b.version_number);
  }

  /** Waits for the version, and returns its number. */
  async publish(bot: BotRef, description = '', { makeDefault = true } = {}): Promise<number> {
    await this.waitUntilIdle(bot);
    const { version_number: next } = await this.inspect(bot);
    const form = { version_description: description, is_default_version: makeDefault };
    (await this.post(`chatbots/${idOf(bot)}/versions/create`, form)).must(302);
    await this.waitUntilIdle(bot);
    if ((await this.versions(bot)).at(-1)?.version_number !== next) throw new Error(`Version ${next} was not made.`);
    return next;
  }

  async setDefault(bot: BotRef, version: number): Promise<void> {
    (await this.post(`experiments/e/${idOf(bot)}/versions/set_default/${version}/`)).must(302);
  }

  async archiveVersion(bot: BotRef, version: number): Promise<void> {
    (await this.post(`experiments/e/${idOf(bot)}/versions/archive/${version}/`)).must(302);
  }

  async revert(bot: BotRef, version: number): Promise<void> {
    (await this.post(`chatbots/${idOf(bot)}/versions/revert/${version}/`)).must(302);
  }
}
