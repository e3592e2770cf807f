import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planBot } from '../../activities/bot/plan.js';
import type { Existing } from '../../activities/bot/types.js';
import { checkFaults } from '../../activities/resources/edit-pipeline.js';
import { NO_REFERENCES } from '../../src/blueprint/design.js';
import { withoutOurParts } from '../../src/blueprint/graph/adoption.js';
import { blankGraph, type Graph, type GraphNode } from '../../src/blueprint/graph/graph.js';
import { restoreGraph } from '../../src/blueprint/graph/restore.js';
import { formatMarker } from '../../src/blueprint/marker.js';
import type { BotView } from '../../src/blueprint/view.js';
import { checkJobInput } from '../../src/spec/check.js';

const RUNS = { seed: Number(process.env.BLUEPRINT_SEED ?? 1), numRuns: Number(process.env.BLUEPRINT_RUNS ?? 40) };
const KEY = 'kano';
const CODE = { code: 'def main(input, **kwargs):\n    return input' };

const theirs = (id: string, type = 'CodeNode', params: GraphNode['params'] = CODE): GraphNode => ({
  id,
  type,
  label: '',
  position: { x: 0, y: 0 },
  params: { name: id, ...params },
});
const link = (source: string, target: string, handle = 'output') => ({
  id: `${source}-${handle}-${target}`,
  source,
  handle,
  target,
});
const ROUTING = { route_key: 'interview_id', data_source: 'participant_data', default_keyword_index: 1 };

/** Each way to begin, with the node that a participant with no interview must reach. */
const BEGINNINGS = {
  new: { graph: blankGraph(), fallback: 'fallback' },
  spliced: {
    graph: { nodes: [...blankGraph().nodes, theirs('old')], edges: [link('start', 'old'), link('old', 'end')] },
    fallback: 'old',
  },
  borrowed: {
    graph: {
      nodes: [
        ...[...blankGraph().nodes, theirs('old'), theirs('menu')],
        theirs('switch', 'StaticRouterNode', { ...ROUTING, keywords: ['te900', 'menu'] }),
      ],
      edges: [
        ...[link('start', 'switch'), link('switch', 'old', 'output_0'), link('switch', 'menu', 'output_1')],
        ...[link('old', 'end'), link('menu', 'end')],
      ],
    },
    fallback: 'menu',
  },
};

const step = fc.record({
  ids: fc.uniqueArray(fc.constantFrom('a', 'A', 'b', 'c', '007', 'a:b', 'a|b', 'ሰላም', 'Straße', 'STRASSE'), {
    minLength: 1,
    maxLength: 5,
    selector: (id) => id.toUpperCase(),
  }),
  wording: fc.constantFrom('How?', 'Why {not}?'),
  prune: fc.boolean(),
  byCode: fc.boolean(),
  splices: fc.array(fc.nat(2), { maxLength: 3 }),
  /** Before the job, a person moves one node, and may put a node of their own into one edge. */
  move: fc.nat(),
  insert: fc.option(fc.nat()),
});
type Step = typeof step extends fc.Arbitrary<infer T> ? T : never;

function inputOf({ ids, wording, prune, byCode, splices }: Step, adopted: boolean) {
  const edges = [
    ['state', 'end'],
    ['router', `interview-${ids[0]}`],
    [`interview-${ids.at(-1)}`, 'state'],
  ];
  const last = edges.map(([from]) => from);
  const nodes = splices.map((edge, index) => {
    const between = [last[edge], edges[edge]?.[1]];
    last[edge] = `extra-${index}`;
    return { name: `extra-${index}`, type: 'CodeNode', params: CODE, between };
  });
  return checkJobInput({
    key: KEY,
    name: 'Kano',
    interviews: ids.map((id) => ({ id, questions: [wording] })),
    nodes,
    ...(adopted && { chatbot_id: 1 }),
    ...(byCode && { completion: { url: 'https://hq.example.org/', via: 'code' } }),
    options: { prune },
  });
}

function byHand(graph: Graph, { move, insert }: Step, id: string): Graph {
  const { nodes, edges } = structuredClone(graph);
  Object.assign(nodes[move % nodes.length] ?? {}, { position: { x: move, y: -1 } });
  const [cut] = insert === null ? [] : edges.splice(insert % edges.length, 1);
  if (!cut) return { nodes, edges };
  return { nodes: [...nodes, theirs(id)], edges: [...edges, link(cut.source, id, cut.handle), link(id, cut.target)] };
}

/** A bot whose Working Version is published. OCS gives nodes back in any order. */
function published(graph: Graph, description: string, adopted: boolean): Existing {
  const main: Graph = JSON.parse(JSON.stringify({ nodes: graph.nodes.toReversed(), edges: graph.edges }));
  const versionDescription = description && formatMarker({ key: KEY, job: 'earlier', bot: 1 });
  const view: BotView = {
    ...{ name: 'Kano', description, version: 2, versionDescription, settings: {}, channels: 0, valid: true },
    pipeline: { id: 1, name: 'Kano', graph: main, actions: [] },
    triggers: [],
  };
  const versions = [{ number: 2, published: true, description: versionDescription }];
  return {
    ref: { id: 1, uuid: '', pipelineId: 1 },
    adopted,
    versions,
    working: view,
    published: view,
    main,
    actions: [],
  };
}

/** The names of the nodes that a message passes, found as OCS finds them: by the position of its keyword. */
function walk({ nodes, edges }: Graph, value: string): string[] {
  const names: string[] = [];
  let at = nodes.find(({ type }) => type === 'StartNode');
  while (at && names.length <= nodes.length) {
    const { id, params } = at;
    names.push(String(params.name));
    const index = (params.keywords as string[] | undefined)?.findIndex((k) => k.toUpperCase() === value.toUpperCase());
    const handle = index === undefined ? 'output' : `output_${index < 0 ? params.default_keyword_index : index}`;
    const out = edges.filter((edge) => edge.source === id && edge.handle === handle);
    expect(out.length).toBeLessThan(2);
    at = nodes.find((node) => node.id === out[0]?.target);
  }
  return names;
}

const sorted = ({ nodes, edges }: Graph) => [nodes, edges].map((all) => all.toSorted((a, b) => (a.id < b.id ? -1 : 1)));
const core = (names: string[]) => names.filter((name) => !/^(extra|hand)-|^(start|router|switch)$/.test(name));

test.each(['new', 'spliced', 'borrowed'] as const)('any run of changes to a %s bot keeps every route', (beginning) => {
  const { fallback, graph: first } = BEGINNINGS[beginning];
  const adopted = beginning !== 'new';
  const run = async (steps: Step[]) => {
    let [graph, description]: [Graph, string] = [first, ''];
    const [live, seen] = [new Set<string>(), new Set<string>()];
    for (const [index, each] of steps.entries()) {
      const { spec, options } = inputOf(each, adopted);
      const plan = (job: string) =>
        planBot({ spec, options, existing: published(graph, description, adopted) }, NO_REFERENCES, {
          key: KEY,
          job,
          bot: 1,
          adopted,
        });
      if (index > 0) graph = byHand(graph, each, `hand-${index}`);
      const before = graph;
      const { main, todo, drift } = await plan(`job${index}`);
      expect(drift).toEqual([]);
      [graph, description] = [main, todo.identity?.description ?? description];

      const again = await plan('again');
      expect([again.changes, again.drift, again.todo.router]).toEqual([[], [], false]);
      expect(new Set(graph.edges.map(({ id }) => id)).size).toBe(graph.edges.length);
      if (index > 0) expect(sorted(restoreGraph(graph, before, KEY, `job${index}`).graph)).toEqual(sorted(before));
      for (const { id, position } of index > 0 ? before.nodes : []) {
        const kept = graph.nodes.find((node) => node.id === id);
        if (kept || id.startsWith('hand-')) expect(kept?.position).toEqual(position);
      }

      if (each.prune) live.clear();
      for (const id of each.ids) for (const set of [live, seen]) set.add(id.toUpperCase());
      for (const id of [...seen, 'nobody']) {
        const wanted = live.has(id) ? [`interview-${id}`, 'state', 'end'] : [fallback, 'end'];
        expect(core(walk(graph, id)).join().toUpperCase()).toBe(wanted.join().toUpperCase());
      }
      if (beginning === 'borrowed') expect(core(walk(graph, 'te900'))).toEqual(['old', 'end']);
    }
    for (const id of adopted ? ['te900', 'nobody', ...seen] : []) {
      expect(core(walk(withoutOurParts(graph, KEY), id))).toEqual(core(walk(first, id)));
    }
  };
  return fc.assert(fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 5 }), run), RUNS);
});

type Kind = 'model' | 'code' | 'probe';
const conductStep = fc.record({
  kinds: fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.constantFrom('model', 'code', 'probe'), { maxKeys: 3 }),
  prune: fc.boolean(),
  spliced: fc.boolean(),
});

test.each(['new', 'spliced', 'borrowed'] as const)(
  'any run of changes of who conducts a %s bot can be undone',
  (from) => {
    const { fallback, graph: first } = BEGINNINGS[from];
    const adopted = from !== 'new';
    const property = fc.asyncProperty(fc.array(conductStep, { minLength: 2, maxLength: 4 }), async (steps) => {
      let [graph, description, live]: [Graph, string, Record<string, Kind>] = [first, '', {}];
      for (const [index, { kinds: drawn, prune, spliced }] of steps.entries()) {
        const kinds = { a: 'code', ...drawn } as typeof live;
        const between = ['interview-a', kinds.a === 'model' ? 'state' : 'conduct'];
        const { spec, options } = checkJobInput({
          key: KEY,
          name: 'Kano',
          interviews: Object.entries(kinds).map(([id, kind]) => ({
            id,
            conducted_by: kind === 'model' ? 'model' : 'code',
            questions: [kind === 'probe' ? { label: 'Why?', probe: 1 } : 'Why?'],
          })),
          nodes: spliced ? [{ name: 'extra-0', type: 'CodeNode', params: CODE, between }] : [],
          ...(adopted && { chatbot_id: 1 }),
          options: { prune },
        });
        const plan = (job: string) =>
          planBot({ spec, options, existing: published(graph, description, adopted) }, NO_REFERENCES, {
            key: KEY,
            job,
            bot: 1,
            adopted,
          });
        const next = { ...(prune ? {} : live), ...kinds };
        const hasCode = (all: typeof live) => Object.values(all).some((kind) => kind !== 'model');
        if (hasCode(next) && !hasCode(kinds)) {
          await expect(plan('refused')).rejects.toThrow('the spec has none of that kind');
          continue;
        }
        const before = graph;
        const { main, todo, drift } = await plan(`job${index}`);
        [graph, description, live] = [main, todo.identity?.description ?? description, next];
        const again = await plan('again');
        expect([drift, again.changes, again.drift]).toEqual([[], [], []]);
        if (before !== first)
          expect(sorted(restoreGraph(graph, before, KEY, `job${index}`).graph)).toEqual(sorted(before));
        const probe = Object.values(live).includes('probe') ? ['probe'] : [];
        for (const id of ['a', 'b', 'c']) {
          const passed = live[id] && [
            `interview-${id}`,
            ...(live[id] === 'model' ? [] : ['conduct', ...probe]),
            'state',
          ];
          expect(core(walk(graph, id))).toEqual([...(passed ?? [fallback]), 'end']);
        }
      }
      if (adopted) expect(withoutOurParts(graph, KEY).edges).toHaveLength(first.edges.length);
    });
    return fc.assert(property, { ...RUNS, numRuns: RUNS.numRuns / 2 });
  },
);

test("OCS's errors in the conducting nodes point at the part of the spec that made them", async () => {
  const interviews = ['Why?', { label: 'Why?', probe: 1 }].map((each, id) => ({ id: `i${id}`, questions: [each] }));
  const { spec, options } = checkJobInput({ key: KEY, name: 'Kano', conducted_by: 'code', interviews });
  const author = { key: KEY, job: 'job', bot: 1, adopted: false };
  const { main, design } = await planBot({ spec, options }, NO_REFERENCES, author);
  const faults = [
    ['interview-i0', 'code'],
    ['conduct', 'code'],
    ['follow-up', 'prompt'],
    ['follow-up', 'llm_provider_id'],
  ].map(([name, field]) => ({ node: `botwright-${name}`, field, message: 'No.' }));
  const mistakes = ['/interviews/0', '/interviews', '/interviews/1', '/model'].map((pointer) => ({ pointer }));
  await expect(async () => checkFaults({ graph: main, faults }, design)).rejects.toMatchObject({
    code: 'refused',
    facts: { mistakes },
  });
});
