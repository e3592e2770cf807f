import { z } from 'zod';
import { emptyReply, errorPage, Halt, jsonReply } from '../../web/messages.js';
import { CONNECT, endSession, enrol, openSession } from '../sessions.js';
import { type Chatbot, type ChatSession, type Configuration, liveVersion, type Participant } from '../state.js';
import { type Answer, answer, receive } from '../turns.js';
import type { Call, Endpoints } from '../visit.js';
import { chatbotByUuid, foundInApi } from './api.js';
import { openLine } from './connect.js';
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

/** The version in the path. Without one, the Published Version answers. */
function versionOf({ params }: Call, chatbot: Chatbot): Configuration | undefined {
  const number = Number(params.version ?? 0);
  if (number === 0) return undefined;
  return number === chatbot.versionNumber ? chatbot : foundInApi(liveVersion(chatbot, number));
}

function checkIsOwner({ state }: Call, participant: Participant): void {
  if (participant.identifier !== state.account.email)
    throw new Halt(errorPage(500, 'An API key chats only as its owner.'));
  participant.hasUser = true;
}

function replyOf({ reply, failed }: Answer): string {
  if (failed) throw new Halt(errorPage(500, 'The run failed.'));
  return reply;
}

function converse(call: Call, session: ChatSession, message: string): Promise<Answer> {
  checkIsOwner(call, session.participant);
  return answer(call, session, message, versionOf(call, session.chatbot));
}

function open({ state, team }: Call, chatbot: Chatbot, identifier = state.account.email): ChatSession {
  return openSession(team, chatbot, enrol(team, identifier, 'api', true));
}

export const chatEndpoints: Endpoints<'chat'> = {
  'chat.participant': (call) => {
    const { identifier, platform, data: entries } = body(call, participantBody);
    const participant = enrol(call.team, identifier, platform);
    for (const { experiment, data } of entries) {
      const chatbot = chatbotByUuid(call.team, experiment);
      if (Object.keys(data).length > 0) participant.data.set(chatbot.uuid, data);
      if (platform === CONNECT) openLine(call, participant, chatbot);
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

  'chat.message': async (call) => {
    const { message, session: id } = body(call, messageBody);
    const chatbot = chatbotByUuid(call.team, call.params.uuid);
    const respond = (given: Answer) => jsonReply({ response: replyOf(given), attachments: [] });
    if (!id) {
      const owner = enrol(call.team, call.state.account.email, 'api');
      checkIsOwner(call, owner);
      return respond(await receive(call, chatbot, owner, message, versionOf(call, chatbot)));
    }
    const session = sessionOf(call, id);
    if (session.chatbot !== chatbot || !session.participant.hasUser) return jsonReply({ detail: 'Not found.' }, 404);
    return respond(await converse(call, session, message));
  },

  'chat.completion': async (call) => {
    const { messages: history, user } = body(call, completionBody);
    const session = open(call, chatbotByUuid(call.team, call.params.uuid), user);
    session.messages = history.slice(0, -1).map((each) => ({ ...each, at: Date.now() }));
    const message = {
      role: 'assistant',
      content: replyOf(await converse(call, session, history.at(-1)?.content ?? '')),
    };
    return jsonReply({
      id: session.id,
      object: 'chat.completion',
      created: Math.floor(Date.now() / 1000),
      model: 'sandbox',
      choices: [{ index: 0, finish_reason: 'stop', message }],
    });
  },
};
