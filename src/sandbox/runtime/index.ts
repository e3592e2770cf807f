/**
 * Runs an OCS Pipeline for one message or event, as OCS does. It does no I/O but through the services that it is given.
 * It differs from OCS in these ways:
 * - It runs only the types of node in `RUNNERS`. No model words an apology, or the message of an abort.
 * - Python is 3.14, not 3.13. Temporary state holds only JSON, a stored 1.0 comes back as 1, and a missing attribute is
 *   an error, not None.
 * - An LLM node has the Session's history or none, and no built-in tools. An OAuth provider adds no header. A Published
 *   Version calls an operation at the path that it has now, where OCS keeps the old one.
 */
import { type Graph, type GraphNode, LLM_NODE, nameOf, terminal } from '../../blueprint/graph/graph.js';
import { asJsonb } from '../jsonb.js';
import { runCode } from './code-node.js';
import { runModel } from './model-node.js';
import { compare, route } from './routers.js';
import type { NodeResult, Run, Services, Turn, TurnFailure, TurnResult } from './types.js';

export type {
  HttpRequest,
  HttpResponse,
  Model,
  ModelReply,
  ModelRequest,
  Services,
  Tool,
  Turn,
  TurnFailure,
  TurnResult,
} from './types.js';
export { HttpFailure } from './types.js';

type Runner = (node: GraphNode, run: Run, services: Services) => NodeResult | Promise<NodeResult>;

const passOn: Runner = (_, { input }) => ({ output: input });

const RUNNERS = new Map<string, Runner>([
  ['StartNode', passOn],
  ['EndNode', passOn],
  ['Passthrough', passOn],
  ['StaticRouterNode', route],
  ['BooleanNode', compare],
  ['CodeNode', runCode],
  [LLM_NODE, runModel],
  ['LLMResponse', runModel],
]);

/** Never changes what it is given, and takes no lock: of two turns that start from one state, the last to be saved wins. */
export async function runPipeline(
  graph: Graph,
  turn: Turn,
  services: Services = {},
): Promise<TurnResult | TurnFailure> {
  const { input, sessionState = {}, participantData = {}, history = [], now = new Date() } = turn;
  const result: TurnResult = {
    ok: true,
    reply: input,
    aborted: false,
    sessionState,
    participantData,
    ended: false,
    sessionTags: [],
    messageTags: [],
  };
  const start = terminal(graph, 'StartNode');
  const inputs = new Map([[start, [input]]]);
  const trail: Pick<Run, 'outputs' | 'routes' | 'sources'> = { outputs: {}, routes: {}, sources: {} };
  let tempState: Run['tempState'] = { user_input: input, attachments: [] };

  // As in OCS, the nodes of one step all see the state as the step before left it.
  for (let step = new Set([start]), steps = 0; step.size > 0 && !result.aborted; steps++) {
    const seen = {
      sessionState: result.sessionState,
      participantData: result.participantData,
      tempState: { ...tempState, outputs: trail.outputs },
      ...trail,
      history,
      now,
    };
    const done: [GraphNode, NodeResult][] = [];
    for (const node of step) {
      const arrived = inputs.get(node) ?? [];
      try {
        if (steps > graph.nodes.length) throw new Error('The Pipeline has a cycle.');
        done.push([
          node,
          await runnerOf(node)(node, { ...seen, input: arrived.at(-1) ?? '', inputs: arrived }, services),
        ]);
      } catch (error) {
        return { ok: false, node: nameOf(node), error: error instanceof Error ? error.message : String(error) };
      }
    }

    step = new Set();
    for (const [node, did] of done) {
      keep(result, node, did);
      if (did.output === undefined) continue;
      tempState = { ...tempState, ...did.tempState };
      trail.outputs[nameOf(node)] = did.output;
      if (did.route) trail.routes[nameOf(node)] = did.route.keyword;
      for (const next of following(graph, node, did.route?.handle)) {
        inputs.set(next, [...(inputs.get(next) ?? []), did.output]);
        trail.sources[nameOf(next)] ??= nameOf(node);
        step.add(next);
      }
    }
  }
  return { ...result, sessionState: asJsonb(result.sessionState), participantData: asJsonb(result.participantData) };
}

function runnerOf({ type }: GraphNode): Runner {
  const runner = RUNNERS.get(type);
  if (!runner) throw new Error(`The sandbox cannot run a ${type}. It runs: ${[...RUNNERS.keys()].join(', ')}.`);
  return runner;
}

/** A node can add or replace a key, and never delete one. */
function keep(result: TurnResult, { params }: GraphNode, did: NodeResult): void {
  if (!result.aborted) result.reply = did.abort ?? did.output ?? result.reply;
  result.aborted ||= did.abort !== undefined;
  result.ended ||= did.ended === true;
  result.sessionState = { ...result.sessionState, ...did.sessionState };
  result.participantData = { ...result.participantData, ...did.participantData };
  result.sessionTags.push(...(did.sessionTags ?? []));
  result.messageTags.push(...(did.messageTags ?? []));
  if (did.output !== undefined && params.tag) result.messageTags.push(String(params.tag));
}

function following({ nodes, edges }: Graph, { id }: GraphNode, handle: string | undefined): GraphNode[] {
  const leaving = edges.filter((edge) => edge.source === id && (handle === undefined || edge.handle === handle));
  return leaving.flatMap(({ target }) => nodes.find((node) => node.id === target) ?? []);
}
