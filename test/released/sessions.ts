// Sessions as a release's bots and its `reconcile` left them on a real OCS, and a way to put them on the sandbox.
import type { InterviewAnswers, InterviewResult, Reader, Spec } from '../../src/index.js';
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
  /** From 0.3.0. */
  tags?: string[];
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
  /** From 0.3.0. */
  answers?: InterviewAnswers[];
  /** By identifier, what each has yet to write, to have given the same answers as the participant `completed`. */
  unsaid?: Record<string, string[]>;
}

export async function answersOf(reader: Reader, spec: Spec): Promise<InterviewAnswers[]> {
  const all: InterviewAnswers[] = [];
  for await (const interview of reader.answers(spec)) all.push(interview);
  return all;
}

export function storedResult({ session_url, started_at: _, ...result }: InterviewResult): StoredResult {
  return { ...result, session: /[\da-f-]{36}(?!.*[\da-f-]{36})/.exec(session_url)?.[0] ?? session_url };
}

/** With every time in it moved, so that its moment is now. Those in a Session's state decide outcomes too. */
function asOfNow(record: StoredSessions): StoredSessions {
  const shift = Date.now() - Date.parse(record.at);
  const moved: StoredSessions = JSON.parse(JSON.stringify(record), (_, value) =>
    typeof value === 'string' && /^\d{4}-\d\d-\d\dT\S+$/.test(value)
      ? new Date(Date.parse(value) + shift).toISOString()
      : value,
  );
  // A date cannot move by part of a day, so it follows the time that it was the date of.
  for (const { state, updated_at } of moved.participants.flatMap(({ sessions }) => sessions)) {
    const time = state.interview_status === 'completed' ? updated_at : state.active_at;
    if (state.active_at) state.last_interaction_date = String(time).slice(0, 10);
  }
  return moved;
}

/** Builds the record's bot, and gives it the Sessions. `uuid` is to be its public id. */
export async function loadSessions(
  sandbox: Sandbox,
  person: Person,
  name: string,
  { hq, uuid }: Pick<Changes, 'hq'> & { uuid?: string } = {},
) {
  const stored = readRecord<StoredSessions>(name);
  const { id, spec } = await loadReleased(person, stored.bot, { hq, afterSeconds: stored.afterSeconds });
  const { team } = sandbox.state;
  const chatbot = team.chatbots.get(id);
  if (!chatbot) throw new Error("The person does not work in the sandbox's first team.");
  if (uuid) Object.assign(chatbot, { uuid });
  const record = asOfNow(stored);

  for (const { identifier, platform, data, sessions } of record.participants) {
    const participant = enrol(team, identifier, platform);
    participant.data.set(chatbot.uuid, data);
    for (const { created_at, updated_at, messages, ...same } of sessions) {
      const session = openSession(team, chatbot, participant);
      team.sessions.delete(session.id);
      team.sessions.set(same.id, {
        ...session,
        ...same,
        createdAt: Date.parse(created_at),
        updatedAt: Date.parse(updated_at),
        messages: messages.map(({ role, content, created_at, tags }) => ({
          role,
          content,
          at: Date.parse(created_at),
          version: Number(tags.find((tag) => /^v\d+$/.test(tag))?.slice(1)) || undefined,
        })),
      });
    }
  }
  const { reminder } = record;
  return { ...record, id, uuid: chatbot.uuid, spec: { ...spec, ...(reminder && { reminder }) } };
}
