import { sameRoute } from '../../interview/data.js';
import { BotwrightError } from '../../problem.js';
import type { Spec } from '../../spec/types.js';
import {
  type Edge,
  type Graph,
  type GraphNode,
  isTerminal,
  LLM_NODE,
  listParam,
  nameOf,
  reachable,
  terminal,
} from './graph.js';
import { type Author, contentHash, isOwned, type Layout, markersIn, nodeRecordOf, released } from './node-record.js';
import { defaultKeyword, FALLBACK_KEYWORD, type OurRouter, ourRouter, ROUTER_ID } from './routing.js';
import { isOurEdge, routePort, Wiring } from './wiring.js';

const READS_AS_FALLBACK =
  /fall.?back|default|unknown|none|other|else|no.?(match|interview)|stranger|help|menu|welcome/i;
const TALKING_NODES = [LLM_NODE, 'LLMResponse', 'AssistantNode'];

/** How our parts join a hand-built graph: on its own router if it has one on our key, or else in front of it. */
export function joinHandBuilt(graph: Graph, spec: Spec): { mode: Layout['mode']; router?: GraphNode } {
  const live = reachable(graph);
  const { route_key, data_source } = spec.router;
  const [router, second] = graph.nodes.filter(
    ({ id, type, params }) =>
      live.has(id) &&
      type === 'StaticRouterNode' &&
      params.route_key === route_key &&
      (params.data_source ?? 'participant_data') === data_source,
  );
  if (second) throw refusal(`It has more than one router on ${route_key}.`, 'Merge them into one in the OCS editor.');
  if (router) return { mode: 'borrowed', router };
  const first = new Wiring(graph).from(terminal(graph, 'StartNode').id);
  if (first.length > 1) {
    throw refusal(
      'Several edges leave its Start node, and a router can fall back to only one.',
      'In the OCS editor, put one node between Start and those branches.',
    );
  }
  return { mode: first.length === 0 ? 'own' : 'spliced' };
}

/** Nodes that were written for another key or chatbot would be taken for people's, and would report a second time. */
export function checkUnclaimed(graph: Graph, { key, bot }: Author): void {
  const claim = markersIn(graph).find((marker) => marker.key !== key || marker.bot !== bot);
  if (!claim) return;
  if (claim.bot === bot) throw refusal(`It belongs to the spec with the key "${claim.key}".`, 'Use that key.');
  throw refusal(
    `It is a copy of chatbot ${claim.bot}, which the spec with the key "${claim.key}" made.`,
    'For another bot like that one, apply its spec with a new key and name, and without chatbot_id.',
  );
}

/** People's routes hang on a borrowed router too, and nothing records what it read before. */
export function checkSameKey({ nodeRecord, layout }: OurRouter, { router }: Spec): void {
  if (layout.mode !== 'borrowed' || nodeRecord.marker.hash === contentHash({ ...router }, nodeRecord.written.keys))
    return;
  const detail = 'The router of this adopted bot is hand-built, so its key cannot be changed from the spec.';
  throw new BotwrightError('conflict', detail, {
    mistakes: [{ pointer: '/router', detail, remedy: 'Put it back, or destroy the bot and adopt it again.' }],
  });
}

/** A route that a person made keeps its meaning, so none of our interviews may take its keyword. */
export function checkKeywordsAreFree(router: GraphNode | undefined, ours: string[], spec: Spec): void {
  const theirs = listParam(router, 'keywords').filter((keyword) => !ours.some((id) => sameRoute(id, keyword)));
  const mistakes = spec.interviews.flatMap(({ id }, index) =>
    theirs.some((keyword) => sameRoute(id, keyword))
      ? {
          pointer: `/interviews/${index}/id`,
          detail: `The bot already has a hand-built route for "${id}".`,
          remedy: 'Leave this interview out of the spec, or remove that route in the OCS editor.',
        }
      : [],
  );
  if (mistakes.length > 0) {
    throw new BotwrightError('conflict', mistakes.map(({ detail }) => detail).join(' '), { mistakes });
  }
}

/** An adopted graph with our parts taken out, and its old flow joined up again. */
export function withoutOurParts(graph: Graph, key: string): Graph {
  const router = ourRouter(graph, key);
  const wiring = new Wiring(graph, router?.node);
  const routes = router?.layout.routes ?? [];
  for (const { node } of router?.layout.splices ?? []) wiring.bypass(node);
  wiring.remove(({ source, port }) => source === router?.node.id && routes.some((id) => routePort(id) === port));
  if (router?.node.id === ROUTER_ID) {
    wiring.remove(({ source, port }) => source === ROUTER_ID && port !== routePort(FALLBACK_KEYWORD));
  }
  const keywords = listParam(router?.node, 'keywords').filter((k) => !routes.some((id) => sameRoute(id, k)));

  const nodes = graph.nodes.flatMap((node) => {
    const nodeRecord = nodeRecordOf(node, key);
    if (!nodeRecord) return [node];
    if (isOwned(nodeRecord)) {
      wiring.bypass(node.id);
      return [];
    }
    const theirs = released(node, nodeRecord);
    if (node === router?.node) {
      const default_keyword_index = Math.max(0, keywords.indexOf(defaultKeyword(node) ?? ''));
      Object.assign(theirs.params, { keywords, default_keyword_index });
    }
    return [theirs];
  });
  return { nodes, edges: wiring.edges(keywords).map(handedOver) };
}

/** An edge that we leave behind is named as OCS names its own, so that no later job takes it for ours. */
function handedOver(edge: Edge): Edge {
  const { source, handle, target } = edge;
  return isOurEdge(edge) ? { ...edge, id: `edge-${source}${handle.replace('output', '')}-${target}` } : edge;
}

/** The LLM node that OCS puts in a new chatbot, if nobody has built on it. */
export function stockNode(graph: Graph): GraphNode | undefined {
  const [node, ...others] = graph.nodes.filter((each) => !isTerminal(each));
  return others.length === 0 && node?.id.startsWith(`${LLM_NODE}-`) ? node : undefined;
}

/** Our interviews empty the route key as they end, which sends the participant down the default route. */
export function checkDefaultRoute(graph: Graph, router: GraphNode): void {
  const keyword = defaultKeyword(router) ?? '';
  const targets = new Wiring(graph, router).from(router.id, routePort(keyword)).map(({ target }) => target);
  const talks = graph.nodes.some(({ id, type }) => targets.includes(id) && TALKING_NODES.includes(type));
  const looksLikeAnId = /\d/.test(keyword);
  if (keyword && (READS_AS_FALLBACK.test(keyword) || !(talks || looksLikeAnId))) return;
  throw refusal(
    `The default route of its router "${nameOf(router)}" is "${keyword}", which is an interview: ` +
      'a participant with no interview open would get it.',
    'In the OCS editor, add the keyword "fallback" to that router, make it the default, lead it to a node that ' +
      'says no interview is open, and publish.',
    'This chatbot cannot be given interviews.',
  );
}

function refusal(detail: string, remedy: string, lead = 'This chatbot cannot be adopted.'): BotwrightError {
  return new BotwrightError('conflict', `${lead} ${detail}`, {
    mistakes: [{ pointer: '/chatbot_id', detail, remedy }],
  });
}
