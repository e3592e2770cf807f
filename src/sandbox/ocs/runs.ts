/** Joins the runtime to a team: its Pipelines, its providers and actions, and the Session that a run reads and changes. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Graph } from '../../blueprint/graph/graph.js';
import type { JsonObject } from '../../spec/types.js';
import { runPipeline, type Services, type Tool, type TurnFailure, type TurnResult } from '../runtime/index.js';
import { sendOnLoopback } from './loopback.js';
import { endSession } from './sessions.js';
import type { ChatMessage, ChatSession, Pipeline, Scope, Team } from './state.js';

/** Runs a Pipeline on a Session, and saves what it changed. As in OCS, that is written over whatever has changed meanwhile. */
export async function runOnSession(
  scope: Scope,
  pipeline: Pipeline,
  session: ChatSession,
  input: string,
  history: ChatMessage[],
): Promise<TurnResult | TurnFailure> {
  const { chatbot, participant } = session;
  const turn = {
    input,
    sessionState: session.state as JsonObject,
    participantData: (participant.data.get(chatbot.uuid) ?? {}) as JsonObject,
    history: history.map(
      ({ role, content }) => ({ role: role === 'user' ? role : 'assistant', text: content }) as const,
    ),
  };
  // OCS stores a graph that cannot run, such as one with no Start.
  const result = await runPipeline(graphOf(pipeline), turn, servicesOf(scope)).catch(
    (error: Error): TurnFailure => ({ ok: false, node: 'start', error: error.message }),
  );
  if (!result.ok) return result;
  if (!isDeepStrictEqual(result.sessionState, turn.sessionState)) session.state = result.sessionState;
  if (!isDeepStrictEqual(result.participantData, turn.participantData))
    participant.data.set(chatbot.uuid, result.participantData);
  session.tags = [...new Set([...session.tags, ...result.sessionTags])];
  if (result.ended) endSession(session);
  return result;
}

function graphOf({ nodes, edges }: Pipeline): Graph {
  return {
    nodes: nodes.map(({ id, type, label, position, params, links }) => ({
      id,
      type,
      label,
      position,
      params: {
        ...(params as JsonObject),
        custom_actions: links.map(({ actionId, operation }) => `${actionId}:${operation}`),
      },
    })),
    edges: edges.map(({ id, source, target, sourceHandle }) => ({
      id,
      source,
      target,
      handle: sourceHandle || 'output',
    })),
  };
}

function servicesOf({ state, team }: Scope): Services {
  const { signal } = state.closing;
  return {
    model(request) {
      const provider = team.llmProviders.find(({ id }) => id === request.providerId);
      if (!provider || provider.error) throw new Error(provider?.error ?? 'The node has no LLM provider.');
      return state.model(request);
    },
    http: (request) => sendOnLoopback(request, signal),
    auth(name) {
      const alike = team.authProviders.filter((each) => each.name.toLowerCase() === name.toLowerCase());
      const provider = alike.find((each) => each.name === name) ?? (alike.length === 1 ? alike[0] : undefined);
      return provider?.headers;
    },
    tool: (link) => toolOf(team, link),
    sourceMaterial: (id) => team.materials.get(id)?.fields.material,
    pause: (ms) => sleep(ms * state.options.waitScale, undefined, { signal }),
  };
}

function toolOf({ actions, authProviders }: Team, link: string): Tool | undefined {
  const [actionId, name = ''] = link.split(':');
  const action = actions.get(Number(actionId));
  const operation = action?.operations.find(({ id }) => id === name);
  if (!action || !operation) return undefined;
  return {
    name,
    method: operation.method.toUpperCase(),
    url: new URL(operation.path, action.serverUrl).href,
    headers: authProviders.find(({ id }) => id === action.authProviderId)?.headers ?? {},
  };
}
