import { isDeepStrictEqual } from 'node:util';
import { sameRoute } from '../../interview/data.js';
import { BotwrightError } from '../../problem.js';
import { byId, type Graph, type GraphNode, isTerminal, listParam, nameOf, terminal } from './graph.js';
import { type Layout, type NodeRecord, nodeRecordOf } from './node-record.js';
import { nodeId, outputsOf, routePort, type Wire, type Wiring, wire } from './wiring.js';

export const FALLBACK_KEYWORD = '__fallback__';
export const ROUTER_ID = nodeId('router');
export const FALLBACK_ID = nodeId('fallback');
export const STATE_ID = nodeId('state');
export const CONDUCT_ID = nodeId('conduct');
export const PROBE_ID = nodeId('probe');
export const FOLLOW_UP_ID = nodeId('follow-up');

/** The router ignores case, so the node's id does too. */
export function interviewId(id: string): string {
  return nodeId(`interview-${id.toUpperCase().toLowerCase()}`);
}

export interface OurRouter {
  node: GraphNode;
  nodeRecord: NodeRecord;
  layout: Layout;
}

export function ourRouter(graph: Graph, key: string): OurRouter | undefined {
  for (const node of graph.nodes) {
    const nodeRecord = node.type === 'StaticRouterNode' ? nodeRecordOf(node, key) : undefined;
    if (nodeRecord?.written.layout) return { node, nodeRecord, layout: nodeRecord.written.layout };
  }
  return undefined;
}

/** Keywords keep their order and new ones go last, so that the edges of live routes need no change. */
export function keywordsFor(router: GraphNode | undefined, old: Layout | undefined, layout: Layout): string[] {
  const wanted = [...(layout.mode === 'borrowed' ? [] : [FALLBACK_KEYWORD]), ...layout.routes];
  const upper = (list: string[]): Set<string> => new Set(list.map((keyword) => keyword.toUpperCase()));
  const [isWanted, wasOurs] = [upper(wanted), upper(old?.routes ?? [])];
  const kept = listParam(router, 'keywords').filter(
    (k) => isWanted.has(k.toUpperCase()) || !wasOurs.has(k.toUpperCase()),
  );
  const isKept = upper(kept);
  return [...kept, ...wanted.filter((keyword) => !isKept.has(keyword.toUpperCase()))];
}

export function defaultKeyword(router: GraphNode | undefined): string | undefined {
  return listParam(router, 'keywords')[Number(router?.params.default_keyword_index ?? 0)];
}

/** Whether a participant with no interview open would miss the fallback. */
export function defaultRouteMissesFallback({ node, layout }: OurRouter): boolean {
  const keyword = defaultKeyword(node) ?? '';
  if (layout.mode !== 'borrowed') return !sameRoute(keyword, FALLBACK_KEYWORD);
  return layout.routes.some((id) => sameRoute(id, keyword));
}

/** The ids of our interviews that a graph routes to. */
export function routesIn(graph: Graph | undefined, key: string): string[] {
  return (graph && ourRouter(graph, key)?.layout.routes) ?? [];
}

/** The ids of the nodes through which the interviews that code conducts lead to the state node. */
export function conductingNodes({ coded, probes }: Pick<Layout, 'coded' | 'probes'>): string[] {
  return [...(coded ? [CONDUCT_ID] : []), ...(probes ? [PROBE_ID, FOLLOW_UP_ID] : [])];
}

/** A bot whose routes are all hand-built has no use for one. */
export function hasStateNode({ routes, inherited }: Pick<Layout, 'routes' | 'inherited'>): boolean {
  return routes.length > 0 || !inherited;
}

/** The edges of the design, before any node is spliced into them. */
export function coreWires(graph: Graph, routerId: string, layout: Layout): Wire[] {
  const { mode, routes, coded = [], probes } = layout;
  const probing = [
    wire(CONDUCT_ID, PROBE_ID),
    wire(PROBE_ID, STATE_ID, 'output_0'),
    wire(PROBE_ID, FOLLOW_UP_ID, 'output_1'),
    wire(FOLLOW_UP_ID, STATE_ID),
  ];
  const [start, end] = [terminal(graph, 'StartNode').id, terminal(graph, 'EndNode').id];
  return [
    ...(mode === 'borrowed' ? [] : [wire(start, routerId)]),
    ...(mode === 'own' ? [wire(routerId, FALLBACK_ID, routePort(FALLBACK_KEYWORD)), wire(FALLBACK_ID, end)] : []),
    ...routes.flatMap((id) => [
      wire(routerId, interviewId(id), routePort(id)),
      wire(interviewId(id), coded.includes(id) ? CONDUCT_ID : STATE_ID),
    ]),
    ...(probes ? probing : coded.length > 0 ? [wire(CONDUCT_ID, STATE_ID)] : []),
    ...(hasStateNode(layout) ? [wire(STATE_ID, end)] : []),
  ];
}

/** The nodes that may stand between two of the design's: people's own, and the spec's `nodes`. */
export function intermediateNodes(graph: Graph, routerId: string, { routes }: Layout): Set<string> {
  const core = new Set([
    routerId,
    FALLBACK_ID,
    CONDUCT_ID,
    PROBE_ID,
    FOLLOW_UP_ID,
    STATE_ID,
    ...routes.map(interviewId),
  ]);
  return new Set(graph.nodes.filter((node) => !core.has(node.id) && !isTerminal(node)).map(({ id }) => id));
}

/**
 * Brings the edges in line with `layout`. A node that a person has put into one of our edges stays there.
 * `graph` holds the nodes as they will be.
 */
export function route(wiring: Wiring, graph: Graph, routerId: string, old: Layout | undefined, layout: Layout): void {
  const nodes = byId(graph.nodes);
  const through = intermediateNodes(graph, routerId, layout);
  const splicesHold =
    isDeepStrictEqual(old?.splices ?? [], layout.splices) &&
    layout.splices.every((splice) => holds(wiring, nodes.get(splice.node), splice.between, through));
  if (!splicesHold) for (const { node } of [...(old?.splices ?? []), ...layout.splices]) wiring.bypass(node);

  const wanted = coreWires(graph, routerId, layout);
  if (old) checkNoneStranded(wiring, nodes, through, coreWires(graph, routerId, old), wanted);
  const pruned = old?.routes.filter((id) => !layout.routes.some((kept) => sameRoute(id, kept))).map(routePort) ?? [];
  wiring.remove(({ source, port }) => source === routerId && pruned.includes(port));
  wiring.remove(({ source, target }) => !nodes.has(source) || !nodes.has(target));
  for (const { source, port, target } of wanted) {
    const leading = wiring.leading(source, target, through, port);
    // A branch that a person added beside ours may stay, except on a router, where only the last edge counts.
    const sideBranch = (each: Wire): boolean => source !== routerId && source !== PROBE_ID && through.has(each.target);
    const strays = wiring.from(source, port).filter((each) => each !== leading && !sideBranch(each));
    if (strays.length > 0) wiring.remove((each) => strays.includes(each));
    if (!leading) wiring.add({ source, port, target });
  }

  if (splicesHold) return;
  for (const [index, { node, between }] of layout.splices.entries()) {
    const [spliced, into] = [nodes.get(node), wiring.leading(...between, through)];
    if (!spliced) continue;
    if (!into)
      throw noSuchEdge(
        index,
        between.map((id) => nodes.get(id)),
      );
    wiring.splice(spliced, into);
  }
}

/** An edge leads elsewhere once code conducts, or probes. A node in it would then get other text than it was made for. */
function checkNoneStranded(
  wiring: Wiring,
  nodes: Map<string, GraphNode>,
  through: Set<string>,
  before: Wire[],
  after: Wire[],
): void {
  const targets = new Map(after.map(({ source, port, target }) => [`${source} ${port}`, target]));
  for (const { source, port, target } of before) {
    const now = targets.get(`${source} ${port}`) ?? target;
    const first = now === target ? undefined : wiring.leading(source, target, through, port)?.target;
    const [from, stranded] = [nodes.get(source), first && through.has(first) ? nodes.get(first) : undefined];
    if (!from || !stranded) continue;
    const detail = `The node "${nameOf(stranded)}" stands in the edge that leaves "${nameOf(from)}", which this change removes.`;
    const remedy = 'In the OCS editor, take that node out or move it after "state", and publish.';
    throw new BotwrightError('conflict', detail, { mistakes: [{ pointer: '/interviews', detail, remedy }] });
  }
}

function holds(wiring: Wiring, node: GraphNode | undefined, [a, b]: [string, string], through: Set<string>): boolean {
  if (!node || !wiring.leading(a, node.id, through)) return false;
  const ports = outputsOf(node);
  return (
    ports.every((port) => wiring.leading(node.id, b, through, port)) &&
    wiring.from(node.id).every(({ port }) => ports.includes(port))
  );
}

function noSuchEdge(index: number, ends: (GraphNode | undefined)[]): BotwrightError {
  const detail = `The bot has no edge from ${ends.map((node) => `"${node ? nameOf(node) : '?'}"`).join(' to ')}.`;
  return new BotwrightError('unknown-reference', detail, {
    mistakes: [{ pointer: `/nodes/${index}/between`, detail, remedy: 'Name two nodes that an edge joins.' }],
  });
}
