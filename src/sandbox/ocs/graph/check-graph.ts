import { errorPage, Halt } from '../../web/messages.js';
import type { Pipeline, PipelineNode, Team } from '../state.js';
import { nodeErrors } from './check-node.js';
import { outputHandles } from './node-types.js';

/** Always has all three parts, even for a valid graph. */
export interface Report {
  node: Record<string, Record<string, string>>;
  edge: string[];
  pipeline: string[];
}

export function isValid({ node, edge, pipeline }: Report): boolean {
  return Object.keys(node).length + edge.length + pipeline.length === 0;
}

function successors({ nodes, edges }: Pipeline): Map<string, string[]> {
  const next = new Map<string, string[]>(nodes.map(({ id }) => [id, []]));
  for (const { source, target } of edges) next.get(source)?.push(target);
  return next;
}

/** Peels off nodes that nothing leads to. Whatever remains is in a cycle or behind one. */
function hasCycle(next: Map<string, string[]>): boolean {
  const incoming = new Map<string, number>();
  for (const target of [...next.values()].flat()) incoming.set(target, (incoming.get(target) ?? 0) + 1);
  const peeled = [...next.keys()].filter((id) => !incoming.has(id));
  for (const id of peeled) {
    for (const target of next.get(id) ?? []) {
      incoming.set(target, (incoming.get(target) ?? 0) - 1);
      if (incoming.get(target) === 0) peeled.push(target);
    }
  }
  return peeled.length < next.size;
}

function soleNode({ nodes }: Pipeline, label: string, report: Report): PipelineNode | undefined {
  const matching = nodes.filter(({ type }) => type === `${label}Node`);
  if (matching.length !== 1) report.pipeline.push(`There should be exactly 1 ${label} node`);
  return matching[0];
}

function blameEdges(report: Report, edges: { id: string }[], message: string): void {
  if (edges.length > 0) report.pipeline.push(`One or more edges reference ${message} that no longer exists`);
  report.edge.push(...edges.map(({ id }) => id));
}

function checkStructure(pipeline: Pipeline, broken: Set<string>, report: Report): void {
  const start = soleNode(pipeline, 'Start', report);
  const end = soleNode(pipeline, 'End', report);
  const next = successors(pipeline);
  const dangling = pipeline.edges.filter(({ source, target }) => !next.has(source) || !next.has(target));
  blameEdges(report, dangling, 'a node');
  if (dangling.length === 0 && hasCycle(next)) report.pipeline.push('A cycle was detected');
  if (!start || !end || report.pipeline.length > 0) return;

  const reachable = new Set([start.id]);
  for (const id of reachable) for (const target of next.get(id) ?? []) reachable.add(target);
  if (!reachable.has(end.id))
    report.node[end.id] = { ...report.node[end.id], root: 'End node is not reachable from Start node' };

  const judged = pipeline.nodes.filter(({ id }) => reachable.has(id) && !broken.has(id));
  const offered = new Map(judged.map((node) => [node.id, new Set(outputHandles(node).map(({ handle }) => handle))]));
  const stranded = pipeline.edges.filter(
    ({ source, sourceHandle }) =>
      sourceHandle && sourceHandle !== 'output' && offered.get(source)?.has(sourceHandle) === false,
  );
  blameEdges(report, stranded, 'a router output');
  if (isValid(report) && [...reachable].some((id) => /[:|]/.test(id))) {
    throw new Halt(errorPage(500, 'A node id holds a colon or a bar, which the graph library reserves.'));
  }
}

export function validate(team: Team, pipeline: Pipeline): Report {
  const report: Report = { node: {}, edge: [], pipeline: [] };
  if (pipeline.nodes.length === 0) return { ...report, pipeline: ['There are no nodes in the graph'] };
  const uses = new Map<unknown, number>();
  for (const { params } of pipeline.nodes) uses.set(params.name, (uses.get(params.name) ?? 0) + 1);

  const broken = new Set<string>();
  for (const node of pipeline.nodes) {
    const errors = nodeErrors(team, node);
    if (Object.keys(errors).length > 0) broken.add(node.id);
    if (uses.get(node.params.name) !== 1) errors.name = 'All node names must be unique';
    if (Object.keys(errors).length > 0) report.node[node.id] = errors;
  }
  checkStructure(pipeline, broken, report);
  return report;
}
