import { isDeepStrictEqual } from 'node:util';
import type { Design } from '../../src/blueprint/design.js';
import { customRole } from '../../src/blueprint/design.js';
import { chainWires, expiryGraph } from '../../src/blueprint/graph/expiry-graph.js';
import { byId, type Graph, type GraphNode, isTerminal, listParam, nameOf } from '../../src/blueprint/graph/graph.js';
import { nodeRecordOf } from '../../src/blueprint/graph/node-record.js';
import { coreWires, interviewId, losesStrangers, ourRouter, passable } from '../../src/blueprint/graph/routing.js';
import { type Wire, Wiring } from '../../src/blueprint/graph/wiring.js';
import { markerFor } from '../../src/blueprint/marker.js';
import {
  describeTrigger,
  eventTriggers,
  expiryOf,
  expiryTrigger,
  signature,
  type Trigger,
} from '../../src/blueprint/triggers.js';
import { actionsOf, type BotView } from '../../src/blueprint/view.js';
import { identityHash, wantedIdentity } from '../resources/chatbot/wanted.js';
import { markedRole, type WantedAction, wantedActions } from '../resources/custom-action/wanted.js';
import { UNSHOWN_PARAMS } from './manual-edits.js';

/** One thing that a working bot must have. */
export interface Point {
  name: string;
  ok: boolean;
  /** What is wrong. */
  detail?: string;
}

export function point(name: string, ...faults: (string | false | undefined)[]): Point {
  const detail = faults.filter(Boolean).join(' ');
  return { name, ok: detail === '', ...(detail && { detail }) };
}

/** Compares a version, point by point, with the design. `main` is the main graph as the design wants it. */
export function grade(version: BotView, main: Graph, design: Design): Point[] {
  const { spec, author, references } = design;
  const renamed = identityHash(version) !== identityHash(wantedIdentity(spec, author, version));
  return [
    point('name and description', renamed && 'They differ from the spec.'),
    point('valid pipeline', !version.valid && 'OCS finds errors in it.'),
    ...gradeMain(version.pipeline.graph, main, spec.key),
    ...gradeReleased(version.pipeline.graph, main, spec.key),
    ...wantedActions(spec, references).flatMap((action) => gradeAction(version, action, design)),
    ...expiryTrigger(spec, 0).flatMap((trigger) => [gradeTrigger(version, trigger), gradeExpiry(version, design)]),
    ...eventTriggers(spec, references).map((trigger) => gradeTrigger(version, trigger)),
  ];
}

function gradeMain(graph: Graph, wanted: Graph, key: string): Point[] {
  const [router, wantedRouter] = [ourRouter(graph, key), ourRouter(wanted, key)];
  if (!router || !wantedRouter) return [point('router', 'There is none.')];
  const { layout } = wantedRouter;
  const wiring = new Wiring(graph, router.node);
  const through = passable(graph, router.node.id, layout);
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
      losesStrangers(router) && 'Its default route is not the fallback.',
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

function nodeFault(node: GraphNode | undefined, wanted: GraphNode, key: string): string | undefined {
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

function gradeAction(version: BotView, action: WantedAction, { spec, actionIds }: Design): Point[] {
  // A version shows only the actions that a node links.
  const custom = spec.actions.find(({ name }) => customRole(name) === action.role);
  if (custom?.link.every(({ nodes }) => nodes.length === 0)) return [];
  const linked = actionsOf(version).filter(
    ({ description }) => markerFor(spec.key, description)?.role === markedRole(action.role),
  );
  const wrong = linked.find(({ serverUrl }) => serverUrl.replace(/\/$/, '') !== action.serverUrl.replace(/\/$/, ''));
  return [
    point(
      `${action.title} action`,
      linked.length === 0 && 'No node links it.',
      wrong && `It calls ${wrong.serverUrl}, not ${action.serverUrl}.`,
      linked.some(({ authId }) => authId !== action.authId) && 'It has another auth provider.',
      linked.some(({ id }) => id !== actionIds[action.role]) &&
        !wrong &&
        'Its URL, fields or auth differ from the spec.',
    ),
  ];
}

function gradeTrigger({ triggers }: BotView, wanted: Trigger): Point {
  const matching = triggers.filter((trigger) => signature(trigger) === signature(wanted));
  return point(
    describeTrigger(wanted),
    matching.length === 0 && 'There is no such trigger.',
    matching.length > 1 && `There are ${matching.length} of it.`,
    matching.some(({ active }) => !active) && 'It is switched off.',
  );
}

function gradeExpiry({ triggers }: BotView, design: Design): Point {
  const { key } = design.spec;
  const graph = triggers.find(({ starts }) => starts === expiryOf(key))?.pipeline?.graph;
  if (!graph) return point('expiry pipeline', 'No timeout starts it.');
  const wanted = expiryGraph(graph, design).nodes.filter((node) => nodeRecordOf(node, key));
  const ids = wanted.map(({ id }) => id);
  const [nodes, wiring] = [byId(graph.nodes), new Wiring(graph)];
  const through = new Set(
    graph.nodes.filter((node) => !ids.includes(node.id) && !isTerminal(node)).map(({ id }) => id),
  );
  const broken = chainWires(graph, ids).some(({ source, target }) => !wiring.leading(source, target, through));
  return point(
    'expiry pipeline',
    ...wanted.map((node) => nodeFault(nodes.get(node.id), node, key)),
    broken && 'An edge is missing.',
  );
}
