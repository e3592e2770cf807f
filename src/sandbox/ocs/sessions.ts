import { randomUUID } from 'node:crypto';
import { type Chatbot, type ChatSession, type Participant, publishedVersion, type Team } from './state.js';

export const CONNECT = 'commcare_connect';

/** OCS tells participants apart by platform too, and lower-cases those of Connect. */
export function enrol({ participants }: Team, given: string, platform: string, hasUser = false): Participant {
  const identifier = platform === CONNECT ? given.toLowerCase() : given;
  const key = `${platform} ${identifier}`;
  const participant = participants.get(key) ?? { identifier, platform, data: new Map(), lines: new Map(), hasUser };
  participants.set(key, participant);
  return participant;
}

export function openSession(team: Team, chatbot: Chatbot, participant: Participant, at = Date.now()): ChatSession {
  const session: ChatSession = {
    id: randomUUID(),
    chatbot,
    participant,
    platform: participant.platform,
    status: 'setup',
    createdAt: at,
    updatedAt: at,
    state: {},
    messages: [],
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

export function endSession(session: ChatSession, at = Date.now()): void {
  Object.assign(session, { status: 'pending-review', updatedAt: at });
}

/** Stores a participant's message. Only the first one moves `updatedAt`. */
export function hear(session: ChatSession, content: string, at = Date.now()): void {
  if (session.status === 'setup') Object.assign(session, { status: 'active', updatedAt: at });
  session.messages.push({ role: 'user', content, at });
}

/** Stores a message of the bot's, tagged with the version that wrote it. */
export function say(session: ChatSession, content: string, at = Date.now(), version?: number): void {
  const served = version ?? publishedVersion(session.chatbot)?.versionNumber;
  session.messages.push({ role: 'assistant', content, at, version: served });
}
