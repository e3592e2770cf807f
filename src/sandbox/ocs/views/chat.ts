import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { emptyReply, errorPage, Halt, jsonBody, jsonReply } from '../../web/messages.js';
import { outputHandles, takes } from '../graph/node-types.js';
import {
  type Chatbot,
  type ChatSession,
  liveVersion,
  type Params,
  type Participant,
  type Pipeline,
  type PipelineNode,
  publishedVersion,
  type Team,
} from '../state.js';
import type { Call, Endpoints } from '../visit.js';
import { chatbotByUuid, foundInApi } from './api.js';

const record = z.record(z.string(), z.unknown());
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

function body<T>({ request }: Call, schema: z.ZodType<T>): T {
  const result = schema.safeParse(jsonBody(request));
  if (!result.success) throw new Halt(jsonReply(z.flattenError(result.error).fieldErrors, 400));
  return result.data;
}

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
  if (participant !== state.account.email) throw new Halt(errorPage(500, 'An API key chats only as its owner.'));
  enrol(team, participant, true).hasUser = true;
  const number = Number(params.version ?? 0);
  const version = number === 0 ? (publishedVersion(chatbot) ?? chatbot) : liveVersion(chatbot, number);
  const { pipeline } = number === chatbot.versionNumber ? chatbot : foundInApi(version);
  const participant_data = team.participants.get(participant)?.data.get(chatbot.uuid);
  const node = nodeReached(pipeline, { participant_data, session_state: session.state });
  // As in OCS, a run that stops short gives the participant their own words back.
  const reply = node ? `Reached the node "${node.params.name}". The sandbox runs no model and no Python.` : message;
  session.messages.push({ role: 'user', content: message }, { role: 'assistant', content: reply });
  return reply;
}

function enrol({ participants }: Team, identifier: string, hasUser: boolean): Participant {
  const participant = participants.get(identifier) ?? { data: new Map(), hasUser };
  participants.set(identifier, participant);
  return participant;
}

function open({ state, team }: Call, chatbot: Chatbot, participant = state.account.email): ChatSession {
  const session: ChatSession = { id: randomUUID(), chatbot, participant, state: {}, messages: [], ended: false };
  enrol(team, participant, true);
  team.sessions.set(session.id, session);
  return session;
}

function describe({ origin, team }: Call, { id, chatbot, participant, state, ended }: ChatSession): Params {
  return {
    url: `${origin}/api/sessions/${id}/`,
    id,
    team: { name: team.slug, slug: team.slug },
    experiment: { id: chatbot.uuid, name: chatbot.name },
    participant: { identifier: participant, remote_id: '' },
    status: ended ? 'pending-review' : 'active',
    platform: null,
    tags: [],
    state,
  };
}

function sessionOf({ team }: Call, id = ''): ChatSession {
  return foundInApi(team.sessions.get(id));
}

export const chatEndpoints: Endpoints<'chat'> = {
  'chat.participant': (call) => {
    const { identifier, data: entries } = body(call, participantBody);
    const { data: held } = enrol(call.team, identifier, false);
    for (const { experiment, data } of entries) {
      const { uuid } = chatbotByUuid(call.team, experiment);
      if (Object.keys(data).length > 0) held.set(uuid, data);
    }
    return jsonReply({ identifier, platform: 'api' });
  },

  'chat.start': (call) => {
    const { experiment, participant, ...start } = body(call, sessionBody);
    const session = Object.assign(open(call, chatbotByUuid(call.team, experiment), participant), start);
    return jsonReply(describe(call, session), 201);
  },

  'chat.session': (call) => {
    const session = sessionOf(call, call.params.session);
    return jsonReply({ ...describe(call, session), messages: session.messages });
  },

  'chat.end': (call) => {
    sessionOf(call, call.params.session).ended = true;
    return emptyReply();
  },

  'chat.message': (call) => {
    const { message, session: id } = body(call, messageBody);
    const chatbot = chatbotByUuid(call.team, call.params.uuid);
    const ongoing = (session: ChatSession): boolean =>
      session.chatbot === chatbot && session.participant === call.state.account.email && !session.ended;
    const session = id
      ? sessionOf(call, id)
      : ([...call.team.sessions.values()].findLast(ongoing) ?? open(call, chatbot));
    if (id && (session.chatbot !== chatbot || !enrol(call.team, session.participant, false).hasUser)) {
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
