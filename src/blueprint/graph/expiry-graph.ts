import { contentOf, type Design, linksTo, withModel } from '../design.js';
import { formatMarker, hashOf } from '../marker.js';
import { reportAction } from '../report-action.js';
import { byId, type Graph, isTerminal, sameEdges, terminal } from './graph.js';
import { type Author, nodeRecordOf, touched, writeNode } from './node-record.js';
import { inColumn } from './placement.js';
import { nodeId, type Wire, Wiring, wire } from './wiring.js';

/** A pipeline has no description, so its name holds the marker. */
export function expiryName({ key, job, bot }: Author): string {
  return `Expiry ${formatMarker({ key, job, bot })}`;
}

/** The expiry pipeline as the design wants it, built over `current`. */
export function expiryGraph(current: Graph, design: Design): Graph {
  const { spec, author } = design;
  const chain = contentOf(design).expiry(spec, author.adopted);
  const ids = chain.map(({ name }) => nodeId(name));
  const operation = reportAction(spec, 'expiry')?.operation ?? '';
  const existing = byId(current.nodes);
  const isBlank = current.nodes.every(isTerminal);
  const theirs = current.nodes
    .filter((node) => !ids.includes(node.id) && !nodeRecordOf(node, author.key))
    .map((node) => (isBlank ? { ...node, position: inColumn(node.type === 'EndNode' ? ids.length + 1 : 0) } : node));

  const wiring = new Wiring(current);
  const ours = current.nodes.filter((node) => nodeRecordOf(node, author.key));
  for (const { id } of ours) if (!ids.includes(id)) wiring.bypass(id);
  const through = new Set(theirs.filter((node) => !isTerminal(node)).map(({ id }) => id));
  for (const { source, target } of chainWires(current, ids)) {
    const leading = wiring.leading(source, target, through);
    // The guard must see every session, so nothing may branch past it.
    wiring.remove((each) => each.source === source && each !== leading);
    if (!leading) wiring.add(wire(source, target));
  }
  const edges = wiring.edges();

  const written = chain.map(({ name, content, reports }, index) =>
    writeNode(
      existing.get(nodeId(name)),
      {
        id: nodeId(name),
        role: 'expiry',
        type: content.type,
        label: name,
        position: inColumn(index + 1),
        params: { ...withModel(content.type, content.params, design), name },
        links: linksTo(reports ? [{ role: 'expiry', operation }] : [], design),
        wiring: edgesHash({ nodes: [], edges }),
      },
      author,
    ),
  );
  const rewired = !sameEdges(current.edges, edges);
  return { nodes: [...theirs, ...written.map((n) => (rewired ? touched(n, author.key, author.job) : n))], edges };
}

export function chainWires(graph: Graph, ids: string[]): Wire[] {
  const end = terminal(graph, 'EndNode').id;
  return [terminal(graph, 'StartNode').id, ...ids].map((source, index) => wire(source, ids[index] ?? end));
}

export function edgesHash({ edges }: Graph): string {
  return hashOf(edges.map(({ source, handle, target }) => `${source} ${handle} ${target}`).sort());
}
