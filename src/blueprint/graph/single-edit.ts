import type { AuthoringInput } from '../../requests/authoring/schema.js';
import { Findings, invalidInput, quote } from '../../spec/findings.js';
import type { JsonObject } from '../../spec/types.js';
import { hashOf } from '../marker.js';
import { byId, type Edge, type Graph, type GraphNode, listParam, nameOf } from './graph.js';
import { markersIn, nodeRecordOf } from './node-record.js';
import { inColumn } from './placement.js';

// The edits that the authoring tools make in any graph. They are stored in job histories.

export interface NodeEdit {
  node: GraphNode;
  added: Edge[];
  removed: Edge[];
}

export interface LinkEdit {
  nodeId: string;
  /** An entry of `custom_actions`. */
  link: string;
}

/** What it takes to reverse an edit. */
export type GraphUndo = LinkEdit | { nodeId: string; removed: Edge[] };

type NewNode = AuthoringInput<'ocs_add_pipeline_node'>;

const MAX_LISTED = 30;

/** The key of the spec that manages this graph. A copy has the markers too, but on nodes with other ids. */
export function managingKey(graph: Graph): string | undefined {
  const keys = new Set(markersIn(graph).map(({ key }) => key));
  return [...keys].find((key) => graph.nodes.some((node) => nodeRecordOf(node, key)));
}

/** For a remedy: nothing else tells an agent the ids that OCS gave the first nodes. */
export function listNodes({ nodes }: Graph): string {
  const shown = nodes.slice(0, MAX_LISTED).map((node) => `${quote(node.id)} (${node.type} ${quote(nameOf(node))})`);
  return `The nodes are: ${shown.join(', ')}${nodes.length > MAX_LISTED ? ', ...' : '.'}`;
}

/** A node by its id, or else by its name, which OCS keeps unique. */
export function findNode({ nodes }: Graph, reference: string): GraphNode | undefined {
  return nodes.find(({ id }) => id === reference) ?? nodes.find(({ params }) => params.name === reference);
}

/** Works out a new node and its edges. `job` seeds the ids that the input leaves open. */
export function planNode(
  graph: Graph,
  input: NewNode,
  defaults: JsonObject,
  job: string,
): NodeEdit & { notes: string[] } {
  const findings = new Findings();
  const find = (reference: string | undefined, ...path: string[]): GraphNode | undefined => {
    const found = reference === undefined ? undefined : findNode(graph, reference);
    if (reference !== undefined && !found)
      findings.refuse(path, `There is no node ${quote(reference)}.`, listNodes(graph));
    return found;
  };
  const nodes = byId(graph.nodes);
  const id = input.node_id ?? freeId(nodes, (n) => `${input.node_type}-${hashOf([job, n]).slice(0, 5)}`);
  if (nodes.has(id))
    findings.refuse(['node_id'], `There is a node ${quote(id)} already.`, 'Use that node, or give another id.');
  const from = find(input.connect_from, 'connect_from');
  const to = find(input.connect_to, 'connect_to');
  if (from?.type === 'EndNode')
    findings.refuse(['connect_from'], 'No edge may leave the End node.', 'Put the node before it, with connect_to.');
  const source = find(input.disconnect_edge?.source, 'disconnect_edge', 'source');
  const target = find(input.disconnect_edge?.target, 'disconnect_edge', 'target');
  const removed = graph.edges.filter((edge) => edge.source === source?.id && edge.target === target?.id);
  if (source && target && removed.length === 0) {
    const others = graph.edges.filter((edge) => edge.source === source.id).map((edge) => quote(edge.target));
    const remedy = `That node leads to: ${others.slice(0, MAX_LISTED).join(', ') || 'nothing'}.`;
    findings.refuse(['disconnect_edge'], `No edge leads from ${quote(source.id)} to ${quote(target.id)}.`, remedy);
  }
  if (findings.mistakes.length > 0) throw invalidInput('The call', findings.mistakes);

  const rightmost = graph.nodes.reduce((most, { position }) => Math.max(most, position.x), 0);
  const position = input.position ?? { x: rightmost + inColumn(1).x, y: 0 };
  const params = { name: id, ...defaults, ...input.params } as JsonObject;
  const node = { id, type: input.node_type, label: '', position, params };
  const notes: string[] = [];
  const edges = byId(graph.edges);
  const connect = (start: GraphNode, handle: string, end: GraphNode): Edge => {
    const stem = `edge-${start.id}-${end.id}`;
    const edge = { id: freeId(edges, (n) => (n ? `${stem}-${n}` : stem)), source: start.id, handle, target: end.id };
    edges.set(edge.id, edge);
    return edge;
  };
  const added = [
    ...(from ? handlesInto(node, from, graph, removed, notes).map((handle) => connect(from, handle, node)) : []),
    ...(to
      ? [connect(node, routesOf(node) ? `output_${Number(params.default_keyword_index ?? 0)}` : 'output', to)]
      : []),
  ];
  return { node, added, removed, notes };
}

/** Changes nothing if the edit has been made, so a retry may repeat it. */
export function withEdit(graph: Graph, edit: NodeEdit | LinkEdit): Graph {
  if ('link' in edit)
    return withLinks(graph, edit.nodeId, (links) => (links.includes(edit.link) ? links : [...links, edit.link]));
  if (graph.nodes.some(({ id }) => id === edit.node.id)) return graph;
  const removed = byId(edit.removed);
  const kept = graph.edges.filter(({ id }) => !removed.has(id));
  return { nodes: [...graph.nodes, edit.node], edges: [...kept, ...edit.added] };
}

/** Reverses one edit, and keeps whatever else has been saved since. */
export function withoutEdit(graph: Graph, undo: GraphUndo): Graph {
  if ('link' in undo) return withLinks(graph, undo.nodeId, (links) => links.filter((each) => each !== undo.link));
  const nodes = byId(graph.nodes);
  if (!nodes.delete(undo.nodeId)) return graph;
  const edges = [...byId([...undo.removed, ...graph.edges]).values()];
  return {
    nodes: [...nodes.values()],
    edges: edges.filter(({ source, target }) => nodes.has(source) && nodes.has(target)),
  };
}

function withLinks(graph: Graph, nodeId: string, change: (links: string[]) => string[]): Graph {
  const nodes = graph.nodes.map((node) => {
    const before = listParam(node, 'custom_actions');
    const after = node.id === nodeId ? change(before) : before;
    if (after.length === before.length) return node;
    // OCS's own first node has null for none.
    return { ...node, params: { ...node.params, custom_actions: after.length > 0 ? after : null } };
  });
  return { ...graph, nodes };
}

/** A router's keywords, in the order of its handles. Undefined for any other node. */
function routesOf(node: GraphNode): string[] | undefined {
  if (node.type === 'BooleanNode') return ['true', 'false'];
  return node.type.endsWith('RouterNode') ? listParam(node, 'keywords') : undefined;
}

/**
 * The input names no handle, and OCS follows a router's plain `output` on every turn. So a node behind a router takes
 * the keywords of the edges that it replaces, or else the keyword that is its name, or else the first free one.
 */
function handlesInto(node: GraphNode, from: GraphNode, graph: Graph, removed: Edge[], notes: string[]): string[] {
  const routes = routesOf(from)?.map((keyword, index) => ({ keyword, handle: `output_${index}` }));
  if (!routes) return ['output'];
  const leaving = (edges: Edge[], handle: string): boolean =>
    edges.some((edge) => edge.source === from.id && edge.handle === handle);
  const replaced = routes.filter(({ handle }) => leaving(removed, handle));
  if (replaced.length > 0) return replaced.map(({ handle }) => handle);

  const free = routes.filter(({ handle }) => !leaving(graph.edges, handle));
  const named = routes.find(({ keyword }) => keyword.toUpperCase() === nameOf(node).toUpperCase());
  const route = named ?? free[0];
  if (!route || !free.includes(route)) {
    const detail = `${named ? `The keyword ${quote(named.keyword)}` : 'Every keyword'} of the router has an edge already.`;
    const remedy = 'To take the place of an edge, name it in disconnect_edge.';
    throw invalidInput('The call', [{ pointer: '/connect_from', detail, remedy }]);
  }
  if (!named && free.length > 1)
    notes.push(`The node is behind the keyword ${quote(route.keyword)}, the router's first that had no edge.`);
  return [route.handle];
}

function freeId(taken: Map<string, unknown>, candidate: (attempt: number) => string): string {
  for (let attempt = 0; ; attempt++) if (!taken.has(candidate(attempt))) return candidate(attempt);
}
