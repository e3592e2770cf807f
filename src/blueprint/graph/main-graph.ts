import { isDeepStrictEqual } from 'node:util';
import type { NodeContent } from '../../interview/content.js';
import { sameRoute } from '../../interview/data.js';
import { conductContent, PROBE_ROUTER } from '../../interview/nodes.js';
import { FOLLOW_UP_PROMPT } from '../../interview/prompts.js';
import { BotwrightError } from '../../problem.js';
import { hasProbe, isCoded, usesCode } from '../../spec/questions.js';
import type { Interview } from '../../spec/types.js';
import { contentOf, customRole, type Design, linksTo, withModel } from '../design.js';
import { reportAction } from '../report-action.js';
import {
  checkDefaultRoute,
  checkKeywordsAreFree,
  checkSameKey,
  checkUnclaimed,
  joinHandBuilt,
  stockNode,
} from './adoption.js';
import { byId, type Graph, type GraphNode, LLM_NODE, nameOf, sameEdges, terminal } from './graph.js';
import { handBuiltNodes } from './hand-built.js';
import {
  isOwned,
  type Layout,
  type NodeRole,
  nodeRecordOf,
  released,
  touched,
  type WantedNode,
  writeNode,
} from './node-record.js';
import { Placement } from './placement.js';
import {
  CONDUCT_ID,
  defaultKeyword,
  FALLBACK_ID,
  FALLBACK_KEYWORD,
  FOLLOW_UP_ID,
  hasStateNode,
  interviewId,
  keywordsFor,
  ourRouter,
  PROBE_ID,
  ROUTER_ID,
  route,
  STATE_ID,
} from './routing.js';
import { nodeId, routePort, Wiring, wire } from './wiring.js';

/** The main graph as the design wants it, built over `current` so that what people added or moved survives. */
export function mainGraph(current: Graph, design: Design): Graph {
  const { spec, author } = design;
  const { mode, router, old } = join(current, design);
  checkKeywordsAreFree(router, old?.routes ?? [], spec);

  const isFirstBuild = !author.adopted && !current.nodes.some((node) => nodeRecordOf(node, author.key));
  const stock = isFirstBuild ? stockNode(current) : undefined;
  const theirs = current.nodes.filter((node) => node !== stock && !isOwned(nodeRecordOf(node, author.key)));
  const interviews = [...spec.interviews, ...(design.prune ? [] : extraInterviews(current, design))];
  const routes = interviews.map(({ id }) => id);
  if (mode === 'borrowed' && router && routes.length > 0 && !old?.routes.length) checkDefaultRoute(current, router);
  const coded = codedAmong(interviews, design);
  const placement = new Placement(current, theirs, interviews.length, isFirstBuild);
  const wanted = wantedNodes(design, interviews, mode, theirs, placement);

  const routerId = router?.id ?? ROUTER_ID;
  const splices = splicesOf(design, namer(current, wanted, theirs, routerId));
  const layout: Layout = {
    mode,
    routes: routes.toSorted(),
    ...(coded.length > 0 && { coded: coded.map(({ id }) => id).sort() }),
    ...(coded.some(hasProbe) && { probes: true }),
    splices,
    events: design.events,
    ...(design.providers?.length && { providers: design.providers }),
    ...(design.inherited && { inherited: design.inherited }),
  };
  const keywords = keywordsFor(router, old, { ...layout, routes });

  const existing = byId(current.nodes);
  const prompts = new Map(handBuiltNodes(current, theirs, router, spec).map(({ found, prompt }) => [found, prompt]));
  const written = byId([
    ...[...wanted, ...linkedManualNodes(design, theirs, wanted, prompts)].map((node) =>
      writeNode(existing.get(node.id), node, author),
    ),
    routerNode(router, design, layout, keywords, theirs, placement),
  ]);
  const others = theirs
    .filter(({ id }) => !written.has(id))
    .map((node) => {
      const nodeRecord = nodeRecordOf(node, author.key);
      return nodeRecord ? released(node, nodeRecord) : placement.tidy(node);
    });
  const nodes = [...others, ...written.values()];

  const wiring = router ? new Wiring(current, router) : behindNewRouter(current, mode);
  route(wiring, { nodes, edges: [] }, routerId, old, layout);
  const edges = wiring.edges(keywords);
  if (sameEdges(current.edges, edges)) return { nodes, edges };
  // Edges carry no marker, so the router's stands for them.
  return { nodes: nodes.map((node) => (node.id === routerId ? touched(node, author.key, author.job) : node)), edges };
}

/** The interviews that the bot has and the spec lacks. */
export function extraInterviews(graph: Graph, { spec }: Pick<Design, 'spec'>): Interview[] {
  const inSpec = new Set(spec.interviews.map(({ id }) => id.toUpperCase()));
  return graph.nodes
    .flatMap((node): Interview[] => {
      const { interview, keys = [] } = nodeRecordOf(node, spec.key)?.written ?? {};
      // Only a model reads a background, so code does not take over an interview that has one.
      const staysWithModel = spec.conducted_by === 'code' && keys.includes('source_material_id');
      return interview ? [{ ...interview, ...(staysWithModel && { conducted_by: 'model' }) }] : [];
    })
    .filter(({ id }) => !inSpec.has(id.toUpperCase()))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** The reports and the expiry pipeline are built from the spec alone, so it must know that code conducts an interview. */
function codedAmong(interviews: Interview[], { spec }: Design): Interview[] {
  const coded = interviews.filter((interview) => isCoded(spec, interview));
  if (!coded[0] || usesCode(spec)) return coded;
  const detail = `The bot keeps the interview "${coded[0].id}", which code conducts, but the spec has none of that kind.`;
  const remedy = 'Put that interview back in the spec, or remove it from the bot with --prune.';
  throw new BotwrightError('conflict', detail, { mistakes: [{ pointer: '/interviews', detail, remedy }] });
}

export function customId(name: string): string {
  return nodeId(`node-${name}`);
}

function join(graph: Graph, { spec, author }: Design): { mode: Layout['mode']; router?: GraphNode; old?: Layout } {
  const found = ourRouter(graph, author.key);
  if (found) {
    checkSameKey(found, spec);
    return { mode: found.layout.mode, router: found.node, old: found.layout };
  }
  if (!author.adopted) return { mode: 'own' };
  checkUnclaimed(graph, author);
  // With our fallback there, the router was ours and has been deleted: this is a repair, not an adoption.
  return graph.nodes.some(({ id }) => id === FALLBACK_ID) ? { mode: 'own' } : joinHandBuilt(graph, spec);
}

/** Frees Start for our router. A hand-built flow that began there becomes the fallback. */
function behindNewRouter(graph: Graph, mode: Layout['mode']): Wiring {
  const wiring = new Wiring(graph);
  const start = terminal(graph, 'StartNode').id;
  const [first] = wiring.from(start);
  if (mode === 'spliced' && first) wiring.add(wire(ROUTER_ID, first.target, routePort(FALLBACK_KEYWORD)));
  wiring.remove(({ source }) => source === start);
  return wiring;
}

function splicesOf({ spec }: Design, idOf: (name: string, pointer: string) => string): Layout['splices'] {
  return spec.nodes.map(({ name, between: [a, b] }, index) => ({
    node: customId(name),
    between: [idOf(a, `/nodes/${index}/between/0`), idOf(b, `/nodes/${index}/between/1`)],
  }));
}

/** `name` is the name in the design, which a person's node may already have taken. */
type NamedNode = WantedNode & { name: string };

function wantedNodes(
  design: Design,
  interviews: Interview[],
  mode: Layout['mode'],
  theirs: GraphNode[],
  placement: Placement,
): NamedNode[] {
  const contents = contentOf(design);
  const coded = codedAmong(interviews, design);
  const spec = { ...design.spec, interviews };
  const completion = reportAction(spec, 'completion');
  const reporting = completion ? [{ role: 'completion', operation: completion.operation }] : [];
  const node = (id: string, role: NodeRole, name: string, label: string, content: NodeContent): NamedNode => ({
    id,
    role,
    name,
    label: [...label].slice(0, 128).join(''),
    type: content.type,
    position: placement.next(role, id),
    params: { ...withModel(content.type, content.params, design), name: freeName(name, theirs) },
    links: linksTo([...(role === 'interview' ? reporting : []), ...usesOf(design, name)], design),
  });
  return [
    ...(mode === 'own' ? [node(FALLBACK_ID, 'fallback', 'fallback', 'Fallback', contents.fallback(spec))] : []),
    ...interviews.map(({ background: _, ...interview }) => {
      const { id, title } = interview;
      const content = contents.interview(spec, interview, design.materials?.[interviewId(id)]);
      return { ...node(interviewId(id), 'interview', `interview-${id}`, title ?? id, content), interview };
    }),
    ...(coded.length > 0 ? [node(CONDUCT_ID, 'conduct', 'conduct', 'Conduct', conductContent(spec))] : []),
    ...(coded.some(hasProbe)
      ? [
          node(PROBE_ID, 'probe', 'probe', 'Probe', PROBE_ROUTER),
          node(FOLLOW_UP_ID, 'follow-up', 'follow-up', 'Follow-up', FOLLOW_UP_PROMPT),
        ]
      : []),
    ...(hasStateNode({ routes: interviews.map(({ id }) => id), inherited: design.inherited })
      ? [node(STATE_ID, 'state', 'state', 'State', contents.state(spec))]
      : []),
    ...spec.nodes.map((custom) => node(customId(custom.name), 'custom', custom.name, custom.name, custom)),
  ];
}

function routerNode(
  current: GraphNode | undefined,
  { spec, author }: Design,
  layout: Layout,
  keywords: string[],
  theirs: GraphNode[],
  placement: Placement,
): GraphNode {
  const borrowed = layout.mode === 'borrowed';
  const id = current?.id ?? ROUTER_ID;
  const wanted: WantedNode = {
    id,
    role: 'router',
    type: 'StaticRouterNode',
    label: 'Router',
    position: placement.next('router', id),
    params: { ...spec.router, ...(!borrowed && { name: freeName('router', theirs) }) },
    links: [],
    layout,
  };
  const node = writeNode(current, wanted, author);
  const fallback = borrowed ? (defaultKeyword(current) ?? '') : FALLBACK_KEYWORD;
  const index = keywords.findIndex((keyword) => sameRoute(keyword, fallback));
  const params = { ...node.params, keywords, default_keyword_index: Math.max(0, index) };
  return isDeepStrictEqual(params, node.params) ? node : touched({ ...node, params }, author.key, author.job);
}

/** People's nodes that the spec links an action to, or gives a prompt. */
function linkedManualNodes(
  design: Design,
  theirs: GraphNode[],
  ours: NamedNode[],
  prompts: Map<GraphNode, string | undefined>,
): WantedNode[] {
  const names = new Map<string, string>();
  for (const [a, action] of design.spec.actions.entries()) {
    for (const [l, { nodes }] of action.link.entries()) {
      for (const name of nodes)
        if (!ours.some((node) => node.name === name)) names.set(name, `/actions/${a}/link/${l}`);
    }
  }
  const candidates = theirs.filter(({ type }) => type === LLM_NODE);
  const linked = [...names].map(([name, pointer]) => {
    const node = candidates.find((each) => nameOf(each) === name);
    if (!node) throw noSuchNode(name, pointer, 'LLM node', candidates.map(nameOf));
    return node;
  });
  const prompted = [...prompts].flatMap(([node, prompt]) => (prompt === undefined ? [] : node));
  return [...new Set([...linked, ...prompted])].map((node): WantedNode => {
    const prompt = prompts.get(node);
    return {
      ...node,
      role: 'guest',
      params: prompt === undefined ? {} : { prompt },
      links: linked.includes(node) ? linksTo(usesOf(design, nameOf(node)), design) : [],
      inheritedActions: design.inherited?.actions.map(({ id }) => id),
    };
  });
}

function usesOf({ spec }: Design, node: string): { role: string; operation: string }[] {
  return spec.actions.flatMap(({ name, link }) =>
    link.filter(({ nodes }) => nodes.includes(node)).map(({ operation }) => ({ role: customRole(name), operation })),
  );
}

function namer(
  graph: Graph,
  ours: NamedNode[],
  theirs: GraphNode[],
  routerId: string,
): (name: string, pointer: string) => string {
  const ids = new Map([
    ...theirs.map((node): [string, string] => [nameOf(node), node.id]),
    ...ours.map(({ name, id }): [string, string] => [name, id]),
    ['router', routerId],
    ['start', terminal(graph, 'StartNode').id],
    ['end', terminal(graph, 'EndNode').id],
  ]);
  return (name, pointer) => {
    const id = ids.get(name);
    if (!id) throw noSuchNode(name, pointer, 'node', [...ids.keys()]);
    return id;
  };
}

function freeName(name: string, theirs: GraphNode[]): string {
  return theirs.some((node) => nameOf(node) === name) ? `botwright-${name}` : name;
}

function noSuchNode(name: string, pointer: string, kind: string, known: string[]): BotwrightError {
  const detail = `The bot has no ${kind} named "${name}".`;
  return new BotwrightError('unknown-reference', detail, {
    mistakes: [{ pointer, detail, remedy: `It has: ${known.slice(0, 50).join(', ') || 'none'}.` }],
  });
}
