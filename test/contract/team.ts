import { afterAll, beforeAll, beforeEach, expect } from 'vitest';
import { App } from '../../src/app/app.js';
import { keptOf } from '../../src/app/kept.js';
import type { BotResult, Change, Job } from '../../src/job.js';
import type { RollbackOptions } from '../../src/requests/history.js';
import type { RouteName } from '../../src/sandbox/index.js';
import { checkSpec } from '../../src/spec/check.js';
import type { JobOptions } from '../../src/spec/types.js';
import type { HeldChatbot } from '../support/holdings.js';
import type { Graph, GraphNode, Person } from '../support/person.js';
import { type Rig, type RigOptions, startRig } from '../support/rig.js';

type Options = Partial<JobOptions>;

export const interviews = (...ids: string[]) => ids.map((id) => ({ id, questions: [`What about ${id}?`] }));

/** A bot with no reports, for tests that are not about them. */
export function plain(changes: Record<string, unknown> = {}) {
  return { key: 'plain', name: 'Plain', interviews: interviews('a', 'b'), ...changes };
}

/** An interview of typed questions. */
export const typed = (id: string, ...more: object[]) => ({
  id,
  questions: [{ name: 'visits', type: 'integer', label: 'How many visits?', constraint: '. >= 0' }, ...more],
});

export const probing = (id: string) => typed(id, { name: 'hardest', label: 'What was hardest?', probe: 1 });

/** The same bot, with one interview that code conducts and no need of a model. */
export function coded(changes: Record<string, unknown> = {}) {
  return plain({ conducted_by: 'code', consent: 'May we ask?', interviews: [typed('a')], ...changes });
}

export const PASS_ON = { code: 'def main(input, **kwargs):\n    return input' };

/** One rig for a file, on the sandbox or a real OCS. Each test begins with an empty team. */
export function useTeam(options?: RigOptions) {
  const team = {
    rig: undefined as unknown as Rig,
    person: undefined as unknown as Person,

    async apply(spec: unknown, jobOptions?: Options) {
      return succeeded(await team.rig.apply(spec, jobOptions));
    },
    async destroy(spec: unknown, jobOptions?: { overwrite: boolean }) {
      return succeeded(await team.rig.destroy(spec, jobOptions));
    },
    async rollBack(spec: unknown, to: number, options?: Partial<RollbackOptions>) {
      return succeeded(await team.rig.rollBack(spec, { to, ...options }));
    },
    /** The names of the routes that `act` writes to, in order. */
    async writesOf(act: () => Promise<unknown>) {
      return (await team.rig.requestsOf(act)).filter(({ writes }) => writes).map(({ route }) => route);
    },
    /** The error of a job that must stop before its first write. */
    async refusal(spec: unknown, jobOptions?: Options) {
      let job: Job | undefined;
      expect(await team.writesOf(async () => (job = await team.rig.apply(spec, jobOptions)))).toEqual([]);
      expect(job?.status).toBe('failed');
      return job?.bots[0]?.error;
    },
    /** What OCS holds of one chatbot, by default the only one. */
    async held(id?: number): Promise<HeldChatbot> {
      const [bot, ...others] = (await team.rig.holdings()).chatbots.filter((each) => each.id === (id ?? each.id));
      if (!bot || others.length > 0) throw new Error('The team does not hold exactly one such chatbot.');
      return bot;
    },
    async published(id: number): Promise<Graph> {
      return team.person.readGraph((await team.person.inspect(id, 'default')).pipeline.id);
    },
    async working(id: number): Promise<Graph> {
      return team.person.readGraph((await team.person.bot(id)).pipelineId);
    },
    withApp<T>(use: (app: App) => Promise<T>): Promise<T> {
      const app = new App(team.rig.engine.settings, { attended: true, engine: team.rig.engine });
      return use(app).finally(() => app.close());
    },
    /** The fields that a sheet would change unasked, if a server had loaded this spec. */
    async differing(spec: unknown) {
      const named = { spec: checkSpec(spec).spec, place: {}, otherCohorts: [] };
      const kept = await team.withApp((app) =>
        keptOf(app, named, { since: Date.now(), wording: true, overwrite: false }),
      );
      return /the bot's (.*) to what/.exec((kept ?? expect.unreachable()).consequence ?? '')?.[1];
    },
    /** A sheet could be worked into this spec with no confirmation. */
    async expectAgreed(spec: unknown) {
      expect(await team.differing(spec)).toBeUndefined();
    },
    /** Saves in the editor, as a person. */
    async edit(id: number, change: (graph: Graph) => unknown) {
      const errors = await team.person.editGraph((await team.person.bot(id)).pipelineId, change);
      expect(errors).toEqual({ node: {}, edge: [], pipeline: [] });
    },
    /** Runs `act` once, just before or after the product's next request to a route. */
    meanwhile(kind: 'before' | 'after', route: RouteName, act: () => Promise<unknown>) {
      const fault = team.rig.ocs.faults.inject({ route, kind, hook: act });
      return async () => {
        await team.rig.ocs.faults.settled();
        expect(fault.hits).toBe(1);
      };
    },
    /** A job that is refused its publish, and must leave the team as it was. */
    async expectUndone(spec: unknown, jobOptions?: Options) {
      const before = await team.rig.holdings();
      const fault = team.rig.ocs.faults.inject({ route: 'version.publish', kind: 'forbidden' });
      expect(await team.rig.apply(spec, jobOptions)).toMatchObject({ status: 'failed', bots: [{ leftovers: [] }] });
      expect(fault.hits).toBe(1);
      expect(await team.rig.holdings()).toEqual(before);
    },
    /** The bot is as the spec says: nothing is left to do, and every point passes. */
    async expectSettled(spec: unknown) {
      const plan = await team.rig.plan(spec);
      expect([plan.changes, plan.drift, plan.error]).toEqual([[], [], undefined]);
      expect(await team.faultsOf(spec)).toEqual([]);
    },
    /** The names of the points that `verify` fails. */
    async faultsOf(spec: unknown) {
      return (await team.rig.verify(spec)).points.filter(({ ok }) => !ok).map(({ name }) => name);
    },
  };
  beforeAll(async () => {
    team.rig = await startRig(options);
  });
  beforeEach(async () => {
    team.person = await team.rig.person();
    await team.rig.reset();
    team.rig.hq.state.domains.clear();
  });
  afterAll(async () => {
    await team.rig.reset();
    await team.rig.close();
  });
  return team;
}

function succeeded({ status, bots: [bot] }: Job): BotResult & { id: number } {
  expect(status, JSON.stringify(bot)).toBe('succeeded');
  return { ...(bot as BotResult), id: bot?.chatbot_id ?? 0 };
}

export function problem(code: string, detail: string | RegExp = '') {
  const text = typeof detail === 'string' ? expect.stringContaining(detail) : expect.stringMatching(detail);
  return { type: `urn:botwright:problem:${code}`, detail: text };
}

export const inWords = (changes: Change[]) =>
  changes.map(({ action, resource, name }) => `${action} ${resource} ${name}`);

export function named({ nodes }: Graph, name: string): GraphNode {
  const node = nodes.find(({ data }) => data.params.name === name);
  if (!node) throw new Error(`The graph has no node named ${name}.`);
  return node;
}

export const paramsOf = (graph: Graph, name: string) => named(graph, name).data.params;

/** Each edge in words, with a router's handle read as OCS reads it: by the position of its keyword. */
export function flow({ nodes, edges }: Graph): string[] {
  const params = (id: string) => nodes.find((node) => node.id === id)?.data.params ?? {};
  const words = edges.map(({ source, sourceHandle, target }) => {
    const keyword = (params(source).keywords as string[] | undefined)?.[Number(sourceHandle?.split('_')[1])];
    return `${params(source).name}${keyword ? ` (${keyword})` : ''} → ${params(target).name}`;
  });
  return words.sort();
}

/** The flow of a bot of ours that has these interviews and nothing else. */
export function flowOf(...ids: string[]): string[] {
  const routes = ids.flatMap((id) => [`router (${id}) → interview-${id}`, `interview-${id} → state`]);
  return ['start → router', 'router (__fallback__) → fallback', 'fallback → end', 'state → end', ...routes].sort();
}

/** Puts a node into the edge that leads to `before`, as a person does in the editor. */
export function insert(graph: Graph, added: GraphNode, before: string): void {
  const target = named(graph, before).id;
  const [old, ...others] = graph.edges.filter((edge) => edge.target === target);
  if (!old || others.length > 0) throw new Error(`Not exactly one edge leads to ${before}.`);
  graph.nodes.push(added);
  Object.assign(old, { id: `into-${added.id}`, target: added.id });
  graph.edges.push({ id: `from-${added.id}`, source: added.id, target, sourceHandle: 'output' });
}
