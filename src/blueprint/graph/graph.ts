import { isDeepStrictEqual } from 'node:util';
import { BotwrightError } from '../../problem.js';
import type { JsonObject } from '../../spec/types.js';

export interface Position {
  x: number;
  y: number;
}

export interface GraphNode {
  id: string;
  /** The OCS class, such as `CodeNode`. */
  type: string;
  label: string;
  position: Position;
  params: JsonObject;
}

export interface Edge {
  id: string;
  source: string;
  /** `output`, or `output_<i>` for a router's keyword i. */
  handle: string;
  target: string;
}

export interface Graph {
  nodes: GraphNode[];
  edges: Edge[];
}

/** What turns one graph into another. */
export interface GraphPatch {
  nodes: { put: GraphNode[]; remove: GraphNode[] };
  edges: { put: Edge[]; remove: Edge[] };
}

export const LLM_NODE = 'LLMResponseWithPrompt';

export function diffGraph(before: Graph, after: Graph): GraphPatch {
  return { nodes: diffById(before.nodes, after.nodes), edges: diffById(before.edges, after.edges) };
}

export function isEmpty({ nodes, edges }: GraphPatch): boolean {
  return nodes.put.length + nodes.remove.length + edges.put.length + edges.remove.length === 0;
}

export function byId<T extends { id: string }>(items: T[]): Map<string, T> {
  return new Map(items.map((item) => [item.id, item]));
}

export function terminal(graph: Graph, type: 'StartNode' | 'EndNode'): GraphNode {
  const [node, ...others] = graph.nodes.filter((candidate) => candidate.type === type);
  if (node && others.length === 0) return node;
  throw new BotwrightError('conflict', `The pipeline must have exactly one ${type}. Mend it in the OCS editor.`);
}

export function isTerminal({ type }: GraphNode): boolean {
  return type === 'StartNode' || type === 'EndNode';
}

export function nameOf(node: GraphNode): string {
  return typeof node.params.name === 'string' ? node.params.name : node.id;
}

/** A list param, which OCS also stores as null. */
export function listParam(node: GraphNode | undefined, name: string): string[] {
  const value = node?.params[name];
  return Array.isArray(value) ? value.map(String) : [];
}

/** The keyword by which an edge leaves a router. */
export function keywordAt(router: GraphNode | undefined, handle: string): string | undefined {
  return listParam(router, 'keywords')[Number(handle.split('_')[1])];
}

export function sameEdges(a: Edge[], b: Edge[]): boolean {
  const { put, remove } = diffById(a, b);
  return put.length + remove.length === 0;
}

/** The nodes that a message can reach. */
export function reachable(graph: Graph): Set<string> {
  const seen = new Set([terminal(graph, 'StartNode').id]);
  for (const id of seen) for (const edge of graph.edges) if (edge.source === id) seen.add(edge.target);
  return seen;
}

function diffById<T extends { id: string }>(before: T[], after: T[]): { put: T[]; remove: T[] } {
  const [old, kept] = [byId(before), byId(after)];
  return {
    put: after.filter((item) => !isDeepStrictEqual(item, old.get(item.id))),
    remove: before.filter(({ id }) => !kept.has(id)),
  };
}

/** What a pipeline holds before anything is built in it. */
export function blankGraph(): Graph {
  const node = (name: string, type: string): GraphNode => ({
    id: name,
    type,
    label: '',
    position: { x: 0, y: 0 },
    params: { name },
  });
  return { nodes: [node('start', 'StartNode'), node('end', 'EndNode')], edges: [] };
}
