// The nodes that people built in an adopted bot, as a spec's `hand_built` speaks of them.
import { sameRoute } from '../../interview/data.js';
import { BotwrightError } from '../../problem.js';
import type { HandBuiltNode, Spec } from '../../spec/types.js';
import { type Graph, type GraphNode, isTerminal, keywordAt, LLM_NODE, nameOf } from './graph.js';

export function hasPrompt({ type }: GraphNode): boolean {
  return type === LLM_NODE || type === 'RouterNode';
}

/** By a node's id, the keywords of the router that lead to it: directly, or through nodes up to the first with a prompt. */
export function routesByNode({ nodes, edges }: Graph, router: GraphNode | undefined): Map<string, string[]> {
  const routes = new Map<string, string[]>();
  for (const edge of edges.filter(({ source }) => source === router?.id)) {
    const keyword = keywordAt(router, edge.handle);
    const passed = new Set([edge.target]);
    for (const id of passed) {
      const node = nodes.find((each) => each.id === id);
      if (keyword === undefined || !node || isTerminal(node)) continue;
      routes.set(id, [...(routes.get(id) ?? []), keyword]);
      if (!hasPrompt(node)) for (const next of edges) if (next.source === id) passed.add(next.target);
    }
  }
  return routes;
}

/** Each entry with its node. Botwright does not rewire what people built, so `routes` must be true already. */
export function handBuiltNodes(
  graph: Graph,
  theirs: GraphNode[],
  router: GraphNode | undefined,
  { hand_built: entries = [] }: Spec,
): (HandBuiltNode & { found: GraphNode })[] {
  const leading = entries.length > 0 ? routesByNode(graph, router) : undefined;
  const named = theirs.filter((node) => !isTerminal(node));
  return entries.map((entry, index) => {
    const { node: name, prompt, routes = [] } = entry;
    const refusal = (field: string, detail: string, remedy: string): BotwrightError =>
      new BotwrightError('unknown-reference', detail, {
        mistakes: [{ pointer: `/hand_built/${index}/${field}`, detail, remedy }],
      });
    const found = named.find((node) => nameOf(node) === name);
    if (!found)
      throw refusal(
        'node',
        `The bot has no hand-built node named "${name}".`,
        `It has: ${named.map(nameOf).join(', ')}.`,
      );
    if (prompt !== undefined && !hasPrompt(found))
      throw refusal('prompt', `The node "${name}" is a ${found.type}, which has no prompt.`, 'Remove "prompt".');
    const astray = routes.find((route) => !leading?.get(found.id)?.some((keyword) => sameRoute(keyword, route)));
    if (astray === undefined) return { ...entry, found };
    const remedy =
      'A spec cannot move a hand-built route. Change it in the OCS editor and publish, or correct the spec.';
    throw refusal('routes', `The route "${astray}" does not lead to the node "${name}".`, remedy);
  });
}
