import { isDeepStrictEqual } from 'node:util';
import { sameRoute } from '../../interview/data.js';
import type { JsonObject } from '../../spec/types.js';
import { byId, type Edge, type Graph, type GraphNode, isTerminal, keywordAt, listParam } from './graph.js';
import { isIntact, nodeRecordOf, omit, RECORD_PARAMS } from './node-record.js';
import { FALLBACK_KEYWORD } from './routing.js';
import { isOurEdge, Wiring } from './wiring.js';

export interface Restoration {
  graph: Graph;
  /** Nodes that a person has edited since the job wrote them, and that are left as they are. */
  edited: GraphNode[];
}

/** Takes back what one job wrote to a graph, and keeps what people have saved since. */
export function restoreGraph(current: Graph, before: Graph, key: string, job: string): Restoration {
  const [earlier, now] = [byId(before.nodes), byId(current.nodes)];
  const written = current.nodes.filter((node) => {
    const nodeRecord = nodeRecordOf(node, key);
    // A person's node that we gave back has lost its marker.
    return nodeRecord
      ? nodeRecord.marker.job === job
      : nodeRecordOf(earlier.get(node.id), key)?.marker.role === 'guest';
  });
  if (written.length === 0) return { graph: current, edited: [] };

  const edited = written.filter((node) => {
    const nodeRecord = nodeRecordOf(node, key);
    return nodeRecord && !isIntact(node, nodeRecord);
  });
  const restored = current.nodes.flatMap((node) => {
    if (!written.includes(node) || edited.includes(node)) return [node];
    const old = earlier.get(node.id);
    return old ? [restoreNode(node, old, key)] : [];
  });
  // Before our first write there is no marker to go by, and only we remove OCS's stock node.
  const wasUnmarked = !before.nodes.some((node) => nodeRecordOf(node, key));
  const removed = before.nodes.filter((node) => !now.has(node.id) && (wasUnmarked || nodeRecordOf(node, key)));
  const nodes = [...restored, ...removed];
  return { graph: { nodes, edges: restoreEdges(current, before, nodes, key) }, edited };
}

/** What we manage goes back. The other params, links and keywords are people's, and stay as they are now. */
function restoreNode(node: GraphNode, old: GraphNode, key: string): GraphNode {
  if (node.type !== old.type) return { ...old, position: node.position };
  const records = [node, old].flatMap((each) => nodeRecordOf(each, key)?.written ?? []);
  const layouts = records.flatMap(({ layout }) => layout ?? []);
  const managed = [...RECORD_PARAMS, ...records.flatMap(({ keys }) => keys), 'custom_actions'];
  if (layouts.length > 0) managed.push('keywords', 'default_keyword_index');
  const params: JsonObject = {
    ...omit(node.params, managed),
    ...Object.fromEntries(Object.entries(old.params).filter(([name]) => managed.includes(name))),
  };

  const keepTheirs = (name: string, isOurs: (entry: string) => boolean): void => {
    const [is, was] = [listParam(node, name), listParam(old, name)];
    const added = is.filter((entry) => !isOurs(entry) && !was.includes(entry));
    // A keyword stays even if it was removed, since the earlier edges bind to it by position.
    const kept = was.filter((entry) => name === 'keywords' || isOurs(entry) || is.includes(entry));
    if (!isDeepStrictEqual([...kept, ...added], was)) params[name] = [...kept, ...added];
  };
  keepTheirs('custom_actions', (link) =>
    records.some(({ links, replaced }) => [...links, ...(replaced?.links ?? [])].includes(link)),
  );
  const routes = [FALLBACK_KEYWORD, ...layouts.flatMap((layout) => layout.routes)];
  if (layouts.length > 0) keepTheirs('keywords', (keyword) => routes.some((id) => sameRoute(id, keyword)));
  return { ...node, params };
}

function restoreEdges(current: Graph, before: Graph, nodes: GraphNode[], key: string): Edge[] {
  const [earlier, now, kept] = [byId(before.nodes), byId(current.nodes), byId(nodes)];
  const [oldEdges, newEdges] = [byId(before.edges), byId(current.edges)];
  const addedByPeople = current.edges
    .filter((edge) => !oldEdges.has(edge.id) && !isOurEdge(edge))
    .flatMap((edge) => rebound(edge, now.get(edge.source), kept.get(edge.source)));
  const theirWiring = new Wiring({ nodes, edges: addedByPeople });
  const theirNew = new Set(nodes.filter(({ id }) => !earlier.has(id)).map(({ id }) => id));
  const concernsUs = (id: string): boolean => {
    const node = kept.get(id);
    const leadsToOurs = current.edges.some((edge) => edge.source === id && isOurEdge(edge));
    return node !== undefined && (isTerminal(node) || leadsToOurs || !now.has(id) || !!nodeRecordOf(now.get(id), key));
  };
  // Moving a spliced node also takes the edge that led to it.
  const mayHaveLeft = (id: string): boolean => !now.has(id) || nodeRecordOf(now.get(id), key)?.marker.role === 'custom';
  const ourOld = before.edges.filter(
    ({ id, source, target, handle }) =>
      newEdges.has(id) ||
      ((concernsUs(source) || mayHaveLeft(target)) && !theirWiring.leading(source, target, theirNew, handle)),
  );
  return [...ourOld, ...addedByPeople].filter(({ source, target }) => kept.has(source) && kept.has(target));
}

/** An edge out of a router follows its keyword to its earlier place, and goes if the keyword does. */
function rebound(edge: Edge, from: GraphNode | undefined, to: GraphNode | undefined): Edge[] {
  const keyword = keywordAt(from, edge.handle);
  if (keyword === undefined) return [edge];
  const index = listParam(to, 'keywords').indexOf(keyword);
  return index < 0 ? [] : [{ ...edge, handle: `output_${index}` }];
}
