import { isDeepStrictEqual } from 'node:util';
import type { Mistake } from '../../problem.js';
import { specSchema } from '../../spec/schema.js';
import type { HandBuiltNode, Router } from '../../spec/types.js';
import { type Graph, type GraphNode, isTerminal, LLM_NODE, listParam, nameOf, reachable } from '../graph/graph.js';
import { hasPrompt, routesByNode } from '../graph/hand-built.js';
import { isOwned, nodeRecordOf } from '../graph/node-record.js';
import { defaultKeyword } from '../graph/routing.js';
import { parseMarker } from '../marker.js';
import { describeTrigger, isTimeout } from '../triggers.js';
import type { TriggerView } from '../view.js';
import { actionSpecs, eventSpec } from './parts.js';
import type { HeldBot, ReadBack } from './types.js';

const USUAL: Router = specSchema.shape.router.parse({});

/** What an LLM node may have besides its prompt and its actions, by the names that inspection gives them. */
const RESOURCES = {
  source_material: 'Source Material',
  media_collection: 'media collection',
  indexed_collections: 'indexed collections',
  tools: 'tools',
  built_in_tools: 'built-in tools',
  mcp_tools: 'MCP tools',
  voice: 'voice',
};

/** The spec with which a bot that people built is adopted as it is. */
export function specOfHandBuilt(bot: HeldBot, key: string): ReadBack {
  const { main, view } = bot;
  const router = mainRouter(main);
  const linking = main.nodes
    .filter(({ type }) => type === LLM_NODE)
    .map((node) => ({ node: nameOf(node), links: listParam(node, 'custom_actions') }));
  const actions = bot.actions.filter(({ description }) => !parseMarker(description)?.bot);
  const timeouts = view.triggers.filter((trigger) => isTimeout(trigger) && trigger.active);
  const whyNot = (trigger: TriggerView): string | false =>
    (!trigger.active && 'it is switched off') ||
    (timeouts.length > 1 && isTimeout(trigger) && `a spec has one timeout, and the bot has ${timeouts.length}`);
  const events = view.triggers.filter((trigger) => !whyNot(trigger));
  return {
    written: {
      key,
      name: view.name,
      chatbot_id: bot.id,
      router: router && routerOf(router),
      hand_built: handBuiltEntries(main, key, router, () => true),
      actions: actionSpecs(
        actions.map((action) => [action.name, action]),
        linking,
        bot,
      ),
      events: events.map(eventSpec),
    },
    remarks: [
      ...(router ? defaultRouteRemark(router) : [NO_ROUTER]),
      ...main.nodes.filter((node) => !isTerminal(node) && node !== router).flatMap((node) => nodeRemark(node, bot)),
      ...view.triggers.flatMap((trigger) => {
        const reason = whyNot(trigger);
        return reason
          ? notInSpec(`the event "${describeTrigger(trigger)}", as ${reason}`)
          : pipelineRemark(trigger, bot);
      }),
      notInSpec("the edges, each node's model and history, and the Chatbot's description and settings"),
    ],
  };
}

const NO_ROUTER: Mistake = {
  detail:
    'The bot has no Static Router that a spec can name, so adopting adds one after Start. It passes every message on.',
};

export function notInSpec(what: string): Mistake {
  return { detail: `Not in the spec, and left as it is: ${what}.` };
}

/** Undefined for the usual one. */
export function routerOf({ params }: GraphNode): object | undefined {
  const router = { route_key: params.route_key, data_source: params.data_source ?? USUAL.data_source };
  return isDeepStrictEqual(router, USUAL) ? undefined : router;
}

/** People's nodes that have a prompt, and those at which a route with no prompt begins. */
export function handBuiltEntries(
  main: Graph,
  key: string,
  router: GraphNode | undefined,
  holdsPrompt: (node: GraphNode) => boolean,
): HandBuiltNode[] {
  const leading = routesByNode(main, router);
  const theirs = main.nodes.filter((node) => !isOwned(nodeRecordOf(node, key)));
  const isBorrowed = theirs.some((node) => node === router);
  const placed = new Set<string>();
  const entries = [...theirs.filter(hasPrompt), ...theirs.filter((node) => !hasPrompt(node))].flatMap((node) => {
    const reaching = (isBorrowed && leading.get(node.id)) || [];
    const routes = reaching.filter((route) => hasPrompt(node) || !placed.has(route));
    for (const route of routes) placed.add(route);
    const prompt = hasPrompt(node) && holdsPrompt(node) ? String(node.params.prompt ?? '') : '';
    if (routes.length === 0 && !prompt) return [];
    return { node: nameOf(node), ...(routes.length > 0 && { routes }), ...(prompt && { prompt }) };
  });
  const keywords = listParam(router, 'keywords');
  const place = ({ routes }: HandBuiltNode): number => (routes ? keywords.indexOf(routes[0] ?? '') : keywords.length);
  return entries.sort((a, b) => place(a) - place(b) || a.node.localeCompare(b.node, 'en'));
}

/** The one on the usual route key, or else the first that a message meets. */
function mainRouter(main: Graph): GraphNode | undefined {
  const routers = [...reachable(main)]
    .flatMap((id) => main.nodes.find((node) => node.id === id && node.type === 'StaticRouterNode') ?? [])
    .filter((node) => specSchema.shape.router.safeParse(routerOf(node)).success);
  return routers.find((node) => !routerOf(node)) ?? routers[0];
}

function defaultRouteRemark(router: GraphNode): Mistake[] {
  const keyword = defaultKeyword(router);
  return keyword === undefined ? [] : [notInSpec(`the router's default route, which is "${keyword}"`)];
}

function nodeRemark(node: GraphNode, { view }: HeldBot): Mistake[] {
  if (!hasPrompt(node)) return [notInSpec(`what the ${node.type} "${nameOf(node)}" does`)];
  const { params = {} } = view.pipeline.graph.nodes.find(({ id }) => id === node.id) ?? {};
  const had = Object.entries(RESOURCES).flatMap(([name, words]) =>
    [params[name] ?? []].flat().length > 0 ? words : [],
  );
  if (node.type === 'RouterNode') had.push('keywords');
  return had.length > 0 ? [notInSpec(`the ${had.join(' and ')} of the node "${nameOf(node)}"`)] : [];
}

function pipelineRemark(trigger: TriggerView, bot: HeldBot): Mistake[] {
  const { pipeline } = trigger;
  if (!pipeline) return [];
  const called = bot.actions.filter(({ id }) => pipeline.actions.some((action) => action.id === id));
  return [
    notInSpec(`the nodes of the Pipeline "${pipeline.name}", which the event "${describeTrigger(trigger)}" starts`),
    ...called.map(({ name }) => ({
      detail: `That Pipeline calls the action "${name}", so the spec checks that action but cannot change it.`,
    })),
  ];
}
