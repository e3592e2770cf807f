// Sessions as a release's bots and its `reconcile` left them on a real OCS, and a way to put them on the sandbox.
import type { InterviewResult } from '../../src/index.js';
import type { ChatSession, Sandbox } from '../../src/sandbox/index.js';
import { enrol, openSession } from '../../src/sandbox/ocs/sessions.js';
import type { Params, Person } from '../support/person.js';
import { type Changes, loadReleased, readRecord } from '../support/released.js';

export interface StoredSession {
  id: string;
  platform: string | null;
  status: ChatSession['status'];
  created_at: string;
  updated_at: string;
  state: Params;
  messages: { role: string; content: string; created_at: string; tags: string[] }[];
}

export interface StoredParticipant {
  identifier: string;
  platform: string;
  data: Params;
  /** Oldest first. */
  sessions: StoredSession[];
}

/** What `results` said of an interview, with its Session's id in place of a link. */
export type StoredResult = Omit<InterviewResult, 'session_url' | 'started_at'> & { session: string };

/** One bot's interviews at one moment. */
export interface StoredSessions {
  /** As `loadReleased` takes it. */
  bot: string;
  afterSeconds?: number;
  /** Added to the bot's spec. OCS holds nothing of it. */
  reminder?: { after: string; message: string };
  at: string;
  participants: StoredParticipant[];
  results: StoredResult[];
}

export function storedResult({ session_url, started_at: _, ...result }: InterviewResult): StoredResult {
  return { ...result, session: /[\da-f-]{36}(?!.*[\da-f-]{36})/.exec(session_url)?.[0] ?? session_url };
}

/** Builds the record's bot, and gives it the Sessions, with their times moved so that the record's moment is now. */
export async function loadSessions(sandbox: Sandbox, person: Person, name: string, { hq }: Pick<Changes, 'hq'> = {}) {
  const { bot, afterSeconds, reminder, at, participants, results } = readRecord<StoredSessions>(name);
  const { id, spec } = await loadReleased(person, bot, { hq, afterSeconds });
  const { team } = sandbox.state;
  const chatbot = team.chatbots.get(id);
  if (!chatbot) throw new Error("The person does not work in the sandbox's first team.");
  const shift = Date.now() - Date.parse(at);
  const moved = (time: string) => Date.parse(time) + shift;

  for (const { identifier, platform, data, sessions } of participants) {
    const participant = enrol(team, identifier, platform);
    participant.data.set(chatbot.uuid, data);
    for (const { created_at, updated_at, messages, ...same } of sessions) {
      const session = openSession(team, chatbot, participant);
      team.sessions.delete(session.id);
      team.sessions.set(same.id, {
        ...session,
        ...same,
        createdAt: moved(created_at),
        updatedAt: moved(updated_at),
        messages: messages.map(({ role, content, created_at, tags }) => ({
          role,
          content,
          at: moved(created_at),
          version: Number(tags.find((tag) => /^v\d+$/.test(tag))?.slice(1)) || undefined,
        })),
      });
    }
  }
  return { id, spec: { ...spec, ...(reminder && { reminder }) }, participants, results };
}
