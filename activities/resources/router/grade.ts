import { isDeepStrictEqual } from 'node:util';
import type { Graph, GraphNode } from '../../../src/blueprint/graph/graph.js';
import { byId, listParam, nameOf } from '../../../src/blueprint/graph/graph.js';
import { nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import {
  coreWires,
  defaultRouteMissesFallback,
  intermediateNodes,
  interviewId,
  ourRouter,
} from '../../../src/blueprint/graph/routing.js';
import type { Wire } from '../../../src/blueprint/graph/wiring.js';
import { Wiring } from '../../../src/blueprint/graph/wiring.js';
import { UNSHOWN_PARAMS } from '../../bot/manual-edits.js';
import type { Point } from '../point.js';
import { point } from '../point.js';

/** Compares a version's main graph with the one that is wanted. */
export function gradeGraph(graph: Graph, wanted: Graph, key: string): Point[] {
  return [...gradeMain(graph, wanted, key), ...gradeReleased(graph, wanted, key)];
}

function gradeMain(graph: Graph, wanted: Graph, key: string): Point[] {
  const [router, wantedRouter] = [ourRouter(graph, key), ourRouter(wanted, key)];
  if (!router || !wantedRouter) return [point('router', 'There is none.')];
  const { layout } = wantedRouter;
  const wiring = new Wiring(graph, router.node);
  const through = intermediateNodes(graph, router.node.id, layout);
  const wires = coreWires(graph, router.node.id, layout);
  const nodes = byId(graph.nodes);
  const unwired = (each: Wire): boolean => !wiring.leading(each.source, each.target, through, each.port);
  const routes = new Map(layout.routes.map((id) => [interviewId(id), id]));

  return [wantedRouter.node, ...wanted.nodes.filter((node) => node !== wantedRouter.node)].flatMap((node) => {
    const role = nodeRecordOf(node, key)?.marker.role;
    if (!role) return [];
    const own = wires.filter(
      ({ source, target }) => (target === node.id && role !== 'state') || (source === node.id && role !== 'router'),
    );
    const splice = layout.splices.find((each) => each.node === node.id)?.between;
    const cut = splice && !(wiring.leading(splice[0], node.id, through) && wiring.leading(node.id, splice[1], through));
    const faults = [
      nodeFault(nodes.get(node.id), node, key),
      (own.some(unwired) || cut) && 'An edge to or from it is missing.',
    ];
    if (routes.has(node.id)) return point(`route ${routes.get(node.id)}`, ...faults);
    if (role !== 'router')
      return point(`${role === 'state' || role === 'fallback' ? role : nameOf(node)} node`, ...faults);
    return point(
      'router',
      ...faults,
      defaultRouteMissesFallback(router) && 'Its default route is not the fallback.',
      !isDeepStrictEqual(router.layout, layout) && 'Its routes, nodes or events differ from the spec.',
    );
  });
}

/** A person's node that we have let go of, such as by unlinking an action, has no record to be graded by. */
function gradeReleased(graph: Graph, wanted: Graph, key: string): Point[] {
  const nodes = byId(graph.nodes);
  return wanted.nodes
    .filter((node) => !nodeRecordOf(node, key) && nodeRecordOf(nodes.get(node.id), key))
    .map((node) => point(`${nameOf(node)} node`, 'It still has what the spec no longer asks for.'));
}

export function nodeFault(node: GraphNode | undefined, wanted: GraphNode, key: string): string | undefined {
  const [nodeRecord, wantedRecord] = [nodeRecordOf(node, key), nodeRecordOf(wanted, key)];
  if (!node || !nodeRecord || !wantedRecord) return `The node "${nameOf(wanted)}" is missing.`;
  const { keys, links } = wantedRecord.written;
  const differing = keys.filter(
    (name) => !UNSHOWN_PARAMS.includes(name) && !isDeepStrictEqual(node.params[name], wanted.params[name]),
  );
  if (differing.length > 0) return `In "${nameOf(wanted)}", ${differing.join(', ')} differs from the spec.`;
  if (nodeRecord.marker.hash !== wantedRecord.marker.hash) return `"${nameOf(wanted)}" was built from another spec.`;
  const linked = listParam(node, 'custom_actions');
  const relinked = !links.every((link) => linked.includes(link)) || !isDeepStrictEqual(nodeRecord.written.links, links);
  return relinked ? `"${nameOf(wanted)}" is not linked to the right Custom Action Operations.` : undefined;
}
