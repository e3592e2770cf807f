/** What OCS does with a participant's message, on whichever channel it comes. */
import { runOnSession } from './runs.js';
import { endSession, hear, ongoingSession, openSession, say } from './sessions.js';
import {
  type Chatbot,
  type ChatSession,
  type Configuration,
  type Participant,
  publishedVersion,
  type Scope,
} from './state.js';

const APOLOGY = 'Sorry, something went wrong while processing your message. Please try again later';

export interface Answer {
  reply: string;
  failed: boolean;
}

/** Answers a message that names no Session: it goes into the open one, or else a new one. */
export async function receive(
  scope: Scope,
  chatbot: Chatbot,
  participant: Participant,
  text: string,
  version?: Configuration,
): Promise<Answer> {
  const ongoing = ongoingSession(scope.team, chatbot, participant);
  if (text.trim().toLowerCase() !== '/reset')
    return answer(scope, ongoing ?? openSession(scope.team, chatbot, participant), text, version);
  if (ongoing) endSession(ongoing);
  openSession(scope.team, chatbot, participant);
  return { reply: 'Conversation reset', failed: false };
}

/** One turn. If it fails, the message stays in the transcript, with an apology after it. */
export async function answer(
  scope: Scope,
  session: ChatSession,
  text: string,
  version: Configuration = publishedVersion(session.chatbot) ?? session.chatbot,
): Promise<Answer> {
  const history = [...session.messages];
  const message = hear(session, text);
  const result = await runOnSession(scope, version.pipeline, session, text, history);
  if (result.ok) {
    say(session, result.reply, { version: version.versionNumber, tags: result.messageTags });
    return { reply: result.reply, failed: false };
  }
  message.trace = scope.state.nextId('trace');
  scope.team.traces.set(message.trace, result.error);
  say(session, APOLOGY);
  return { reply: APOLOGY, failed: true };
}
