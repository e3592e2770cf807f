// A rollback writes an earlier version's whole graph over the Working Version's. People's nodes bear no marker, so
// what the job wrote is known by comparing, and not as in `restore.ts`.
import { isDeepStrictEqual } from 'node:util';
import { NEW_ID } from '../design.js';
import { fieldsText } from '../text-diff.js';
import { withoutDefaults } from './editor.js';
import { edgesHash } from './expiry-graph.js';
import { byId, diffGraph, type Graph, type GraphNode, listParam, nameOf } from './graph.js';
import { type Author, markedAs, nodeRecordOf, omit, RECORD_PARAMS, touched, unlinked } from './node-record.js';
import type { Restoration } from './restore.js';

type Writer = Pick<Author, 'key' | 'job'>;

/** What decides how a node behaves. */
export function behaviourOf(node: GraphNode, without: string[] = []): string {
  const params = withoutDefaults(omit(node.params, [...RECORD_PARAMS, ...without]));
  return fieldsText({ ...params, custom_actions: listParam(node, 'custom_actions').sort(), type: node.type });
}

/** By a node's id, the Source Material that it is to have. */
export function withMaterials(graph: Graph, materials: Record<string, number>): Graph {
  const nodes = graph.nodes.map((node) => {
    const id = materials[node.id];
    return id === undefined ? node : { ...node, params: { ...node.params, source_material_id: id } };
  });
  return { ...graph, nodes };
}

/** The earlier graph, with the positions of the current one, and this job's marker on each of our nodes that differs. */
export function rolledBack(current: Graph, earlier: Graph, { key, job }: Writer): Graph {
  const present = byId(current.nodes);
  const nodes = earlier.nodes.map((node) => {
    const now = present.get(node.id);
    const records = [now, node].map((each) => nodeRecordOf(each, key)?.written);
    if (now && isAlike(now, node) && isDeepStrictEqual(records[0], records[1])) return now;
    return touched(markedAs({ ...node, position: now?.position ?? node.position }, node, key), key, job);
  });
  return { nodes, edges: earlier.edges };
}

/** The names of what someone has changed since the graph was `before`, other than by this job's save of `earlier`. */
export function editsSince(current: Graph, before: Graph, earlier: Graph, writer: Writer): string[] {
  const [now, was, will] = [byId(current.nodes), byId(before.nodes), byId(earlier.nodes)];
  const nodes = [...new Map([...was, ...now]).values()].filter(
    ({ id }) => !isUnchanged(now.get(id), was.get(id), writer) && !isAsWritten(now.get(id), will.get(id)),
  );
  const isRewired = ![before, earlier].map(edgesHash).includes(edgesHash(current));
  return [...nodes.map((node) => `the node "${nameOf(node)}"`), ...(isRewired ? ['the edges'] : [])];
}

/** Takes back this job's save of `earlier`, and keeps what people have saved since. */
export function takeBack(current: Graph, before: Graph, earlier: Graph, writer: Writer): Restoration {
  const written = rolledBack(before, earlier, writer);
  const patch = diffGraph(before, written);
  const [nodes, was, will] = [byId(current.nodes), byId(before.nodes), byId(written.nodes)];
  const edges = byId(current.edges);
  const touchedIds = [...patch.nodes.put, ...patch.nodes.remove].map(({ id }) => id);
  // A save is all or nothing, so any part of it shows that it was made.
  const wasSaved =
    current.nodes.some((node) => nodeRecordOf(node, writer.key)?.marker.job === writer.job) ||
    touchedIds.some(
      (id) => isAsWritten(nodes.get(id), will.get(id)) && !isDeepStrictEqual(nodes.get(id), was.get(id)),
    ) ||
    (edgesHash(current) === edgesHash(written) && edgesHash(current) !== edgesHash(before));

  const edited: GraphNode[] = [];
  for (const id of touchedIds) {
    const [now, old] = [nodes.get(id), was.get(id)];
    if (!isUnchanged(now, old, writer) && !isAsWritten(now, will.get(id))) {
      if (wasSaved && now) edited.push(now);
    } else if (old) nodes.set(id, { ...old, position: now?.position ?? old.position });
    else nodes.delete(id);
  }
  if (wasSaved) {
    const undone = diffGraph(written, before).edges;
    for (const { id } of undone.remove) edges.delete(id);
    for (const edge of undone.put) edges.set(edge.id, edge);
  }
  const joined = [...edges.values()].filter(({ source, target }) => nodes.has(source) && nodes.has(target));
  return { graph: { nodes: [...nodes.values()], edges: joined }, edited };
}

function isAlike(a: GraphNode | undefined, b: GraphNode | undefined, without?: string[]): boolean {
  return a && b ? behaviourOf(a, without) === behaviourOf(b, without) : a === b;
}

/** A node that is to go loses its links first, in a save of its own. */
function isUnchanged(now: GraphNode | undefined, old: GraphNode | undefined, { key, job }: Writer): boolean {
  return isAlike(now, old) || (old !== undefined && isAlike(now, unlinked(old, key, job)));
}

/** Source Material that the job makes has no id yet in what the survey planned. */
function isAsWritten(now: GraphNode | undefined, planned: GraphNode | undefined): boolean {
  return isAlike(now, planned, planned?.params.source_material_id === NEW_ID ? ['source_material_id'] : []);
}
