import { type GraphNode, listParam, nameOf } from '../../blueprint/graph/graph.js';
import type { NodeResult, Run } from './types.js';
import { textAt } from './variables.js';

/** A `StaticRouterNode`. */
export function route(node: GraphNode, run: Run): NodeResult {
  const { data_source: source, route_key: key, default_keyword_index: fallback } = node.params;
  const data =
    source === 'temp_state' ? run.tempState : source === 'session_state' ? run.sessionState : run.participantData;
  const keywords = listParam(node, 'keywords').map((keyword) => keyword.toUpperCase());
  const match = keywords.indexOf(textAt(data, String(key)).toUpperCase());
  return choose(node, run, keywords, match < 0 ? Number(fallback ?? 0) : match, match < 0);
}

/** A `BooleanNode`. */
export function compare(node: GraphNode, run: Run): NodeResult {
  return choose(node, run, ['true', 'false'], run.input === node.params.input_equals ? 0 : 1, false);
}

function choose(node: GraphNode, { input }: Run, keywords: string[], index: number, byDefault: boolean): NodeResult {
  const keyword = keywords[index];
  if (keyword === undefined) throw new Error('The router has no keyword for its default route.');
  return {
    output: input,
    route: { handle: `output_${index}`, keyword },
    messageTags: node.params.tag_output_message ? [`${nameOf(node)}:${keyword}${byDefault ? ':default' : ''}`] : [],
  };
}
