import { randomUUID } from 'node:crypto';
import type { Chatbot, ChatMessage, ChatSession, Participant, Team } from './state.js';

export const CONNECT = 'commcare_connect';

/** OCS tells participants apart by platform too, and lower-cases those of Connect. */
export function enrol({ participants }: Team, given: string, platform: string, hasUser = false): Participant {
  const identifier = platform === CONNECT ? given.toLowerCase() : given;
  const key = `${platform} ${identifier}`;
  const participant = participants.get(key) ?? { identifier, platform, data: new Map(), lines: new Map(), hasUser };
  participants.set(key, participant);
  return participant;
}

export function openSession(team: Team, chatbot: Chatbot, participant: Participant): ChatSession {
  const at = Date.now();
  const session: ChatSession = {
    id: randomUUID(),
    chatbot,
    participant,
    platform: participant.platform,
    status: 'setup',
    createdAt: at,
    updatedAt: at,
    state: {},
    tags: [],
    messages: [],
    events: [],
  };
  team.sessions.set(session.id, session);
  return session;
}

/** The Session that the participant's next message would go to. */
export function ongoingSession(team: Team, chatbot: Chatbot, participant: Participant): ChatSession | undefined {
  return [...team.sessions.values()].findLast(
    (each) => each.chatbot === chatbot && each.participant === participant && each.status !== 'pending-review',
  );
}

export function endSession(session: ChatSession): void {
  Object.assign(session, { status: 'pending-review', updatedAt: Date.now() });
}

/** Stores a participant's message. Only the first one moves `updatedAt`. */
export function hear(session: ChatSession, content: string): ChatMessage {
  const message = { role: 'user', content, at: Date.now(), heardAt: performance.now() };
  if (session.status === 'setup') Object.assign(session, { status: 'active', updatedAt: message.at });
  session.messages.push(message);
  return message;
}

/** Stores a message of the bot's. */
export function say(session: ChatSession, content: string, marks: Pick<ChatMessage, 'version' | 'tags'> = {}): void {
  session.messages.push({ role: 'assistant', content, at: Date.now(), ...marks });
}

/** Moves these Sessions into the past, as if that much time had gone by. Of the dates in their state, only `active_at` moves. */
export function age(sessions: Iterable<ChatSession>, ms: number): void {
  for (const session of sessions) {
    session.createdAt -= ms;
    session.updatedAt -= ms;
    const wroteAt = Date.parse(String(session.state.active_at));
    if (wroteAt) session.state = { ...session.state, active_at: new Date(wroteAt - ms).toISOString() };
    for (const each of [...session.messages, ...session.events]) each.at -= ms;
  }
}
