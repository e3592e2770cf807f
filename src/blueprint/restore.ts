import { byId, type Graph, type GraphNode, isTerminal } from './graph.js';
import { isIntact, stampOf } from './stamp.js';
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
    const stamp = stampOf(node, key);
    // A person's node that we gave back has lost its marker.
    return stamp ? stamp.marker.job === job : stampOf(earlier.get(node.id), key)?.marker.role === 'guest';
  });
  if (written.length === 0) return { graph: current, edited: [] };

  const edited = written.filter((node) => {
    const stamp = stampOf(node, key);
    return stamp && !isIntact(node, stamp);
  });
  const restored = current.nodes.flatMap((node) => {
    if (!written.includes(node) || edited.includes(node)) return [node];
    const old = earlier.get(node.id);
    return old ? [{ ...old, position: node.position }] : [];
  });
  // Before our first write there is no marker to go by, and only we remove OCS's stock node.
  const wasUnmarked = !before.nodes.some((node) => stampOf(node, key));
  const removed = before.nodes.filter((node) => !now.has(node.id) && (wasUnmarked || stampOf(node, key)));
  const nodes = [...restored, ...removed];

  const ids = byId(nodes);
  const [oldEdges, newEdges] = [byId(before.edges), byId(current.edges)];
  const addedByPeople = current.edges.filter((edge) => !oldEdges.has(edge.id) && !isOurEdge(edge));
  const theirWiring = new Wiring({ nodes, edges: addedByPeople });
  const theirNew = new Set(nodes.filter(({ id }) => !earlier.has(id)).map(({ id }) => id));
  const concernsUs = (id: string): boolean => {
    const node = ids.get(id);
    const leadsToOurs = current.edges.some((edge) => edge.source === id && isOurEdge(edge));
    return node !== undefined && (isTerminal(node) || leadsToOurs || !now.has(id) || !!stampOf(now.get(id), key));
  };
  const ourOld = before.edges.filter(
    ({ id, source, target, handle }) =>
      newEdges.has(id) ||
      ((concernsUs(source) || !now.has(target)) && !theirWiring.leading(source, target, theirNew, handle)),
  );
  const edges = [...ourOld, ...addedByPeople].filter(({ source, target }) => ids.has(source) && ids.has(target));
  return { graph: { nodes, edges }, edited };
}
