import type { Design } from '../../../src/blueprint/design.js';
import { chainWires, expiryGraph } from '../../../src/blueprint/graph/expiry-graph.js';
import { byId, isTerminal } from '../../../src/blueprint/graph/graph.js';
import { nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import { Wiring } from '../../../src/blueprint/graph/wiring.js';
import { expiryOf } from '../../../src/blueprint/triggers.js';
import type { BotView } from '../../../src/blueprint/view.js';
import { readPipeline } from '../../../src/ocs/pipelines.js';
import type { Team } from '../../../src/ocs/team.js';
import type { Point } from '../point.js';
import { point } from '../point.js';
import { nodeFault } from '../router/grade.js';

export function gradeExpiry({ triggers }: BotView, design: Design): Point {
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

/** Neither making the event nor publishing validates its pipeline. */
export async function gradeExpiryValidity(team: Team, { triggers }: BotView, key: string): Promise<Point[]> {
  const snapshot = triggers.find(({ starts }) => starts === expiryOf(key))?.pipeline;
  if (!snapshot) return [];
  const { faults } = await readPipeline(team, snapshot.id);
  return [point('valid expiry pipeline', ...faults.map(({ message }) => message))];
}
