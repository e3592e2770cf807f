import { z } from 'zod';
import { emptyReply, errorPage, Halt, jsonReply } from '../../web/messages.js';
import { outputHandles, takes } from '../graph/node-types.js';
import { endSession, enrol, hear, ongoingSession, openSession, say } from '../sessions.js';
import {
  type Chatbot,
  type ChatSession,
  liveVersion,
  type Params,
  type Pipeline,
  type PipelineNode,
  publishedVersion,
} from '../state.js';
import type { Call, Endpoints } from '../visit.js';
import { chatbotByUuid, foundInApi } from './api.js';
import { body, describe, messagesOf, record, sessionOf } from './sessions.js';

const messages = z.array(z.object({ role: z.string(), content: z.string() }));

const participantBody = z.object({
  identifier: z.string().min(1),
  platform: z.string(),
  data: z.array(z.object({ experiment: z.string(), data: record.default({}) })),
});
const sessionBody = z.object({
  experiment: z.string(),
  participant: z.string().optional(),
  state: record.default({}),
  messages: messages.default([]),
});
const messageBody = z.object({ message: z.string(), session: z.string().optional() });
const completionBody = z.object({ messages: messages.min(1), user: z.string().optional() });

function chosenHandle(router: PipelineNode, sources: Params): string {
  const { route_key = '', data_source = 'participant_data', default_keyword_index = 0 } = router.params;
  const value = String(route_key)
    .split('.')
    .reduce((parent: unknown, key) => record.safeParse(parent).data?.[key], sources[String(data_source)]);
  const keyword = String(value ?? '').toUpperCase();
  return outputHandles(router).find(({ label }) => label === keyword)?.handle ?? `output_${default_keyword_index}`;
}

/** The first node past Start and the routers, or undefined if the way there has a gap or a loop. */
function nodeReached({ nodes, edges }: Pipeline, sources: Params): PipelineNode | undefined {
  let node = nodes.find(({ type }) => type === 'StartNode');
  for (let hops = 0; node && hops < nodes.length; hops++) {
    const { id, type } = node;
    if (type !== 'StartNode' && !takes(type, 'keywords')) return node;
    const handle: string = type === 'StartNode' ? 'output' : chosenHandle(node, sources);
    const edge = edges.findLast(({ source, sourceHandle }) => source === id && (sourceHandle || 'output') === handle);
    node = nodes.find((next) => next.id === edge?.target);
  }
  return undefined;
}

function converse({ state, team, params }: Call, session: ChatSession, message: string): string {
  const { chatbot, participant } = session;
  if (participant.identifier !== state.account.email)
    throw new Halt(errorPage(500, 'An API key chats only as its owner.'));
  participant.hasUser = true;
  const number = Number(params.version ?? 0);
  const version = number === 0 ? (publishedVersion(chatbot) ?? chatbot) : liveVersion(chatbot, number);
  const { pipeline } = number === chatbot.versionNumber ? chatbot : foundInApi(version);
  const participant_data = participant.data.get(chatbot.uuid);
  const node = nodeReached(pipeline, { participant_data, session_state: session.state });
  // As in OCS, a run that stops short gives the participant their own words back.
  const reply = node ? `Reached the node "${node.params.name}". The sandbox runs no model and no Python.` : message;
  hear(session, message);
  const { error } = team.llmProviders.find(({ id }) => id === Number(node?.params.llm_provider_id)) ?? {};
  if (error) {
    const trace = state.nextId('trace');
    team.traces.set(trace, error);
    Object.assign(session.messages.at(-1) ?? {}, { trace });
    say(session, 'Sorry, something went wrong.');
    throw new Halt(errorPage(500, 'The run failed.'));
  }
  say(session, reply, Date.now(), number || undefined);
  return reply;
}

function open({ state, team }: Call, chatbot: Chatbot, identifier = state.account.email): ChatSession {
  return openSession(team, chatbot, enrol(team, identifier, 'api', true));
}

export const chatEndpoints: Endpoints<'chat'> = {
  'chat.participant': (call) => {
    const { identifier, platform, data: entries } = body(call, participantBody);
    const { data: held } = enrol(call.team, identifier, platform);
    for (const { experiment, data } of entries) {
      const { uuid } = chatbotByUuid(call.team, experiment);
      if (Object.keys(data).length > 0) held.set(uuid, data);
    }
    return jsonReply({ identifier, platform });
  },

  'chat.start': (call) => {
    const { experiment, participant, state, messages: said } = body(call, sessionBody);
    const session = open(call, chatbotByUuid(call.team, experiment), participant);
    Object.assign(session, { platform: null, state, messages: said.map((each) => ({ ...each, at: Date.now() })) });
    return jsonReply(describe(call, session), 201);
  },

  'chat.session': (call) => {
    const session = sessionOf(call, call.params.session);
    return jsonReply({ ...describe(call, session), messages: messagesOf(session) });
  },

  'chat.end': (call) => {
    endSession(sessionOf(call, call.params.session));
    return emptyReply();
  },

  'chat.message': (call) => {
    const { message, session: id } = body(call, messageBody);
    const chatbot = chatbotByUuid(call.team, call.params.uuid);
    const ongoing = (): ChatSession | undefined =>
      ongoingSession(call.team, chatbot, enrol(call.team, call.state.account.email, 'api', true));
    const session = id ? sessionOf(call, id) : (ongoing() ?? open(call, chatbot));
    if (id && (session.chatbot !== chatbot || !session.participant.hasUser)) {
      return jsonReply({ detail: 'Not found.' }, 404);
    }
    return jsonReply({ response: converse(call, session, message), attachments: [] });
  },

  'chat.completion': (call) => {
    const { messages: history, user } = body(call, completionBody);
    const session = open(call, chatbotByUuid(call.team, call.params.uuid), user);
    const message = { role: 'assistant', content: converse(call, session, history.at(-1)?.content ?? '') };
    return jsonReply({
      id: session.id,
      object: 'chat.completion',
      created: Math.floor(Date.now() / 1000),
      model: 'sandbox',
      choices: [{ index: 0, finish_reason: 'stop', message }],
    });
  },
};
