import { wordingIn } from '../spec/questions.js';
import type { ReportingBot } from './bot.js';
import { filled, type Ids, idsIn, textAt } from './data.js';
import { type ListedSession, STOCK_APOLOGY, type WholeSession } from './session.js';
import { type Attempt, readState, type State } from './state.js';

/** What only a Session's messages tell. */
export interface Conversation {
  replies: number;
  lastReplyAt?: number;
  /** The bot wrote first, as it does when HQ starts an interview, and not after a `/reset`. */
  opened: boolean;
  /** The model's last reply was empty. OCS then sends the message before it again, if there is one. */
  endsEmpty: boolean;
  hasReminder: boolean;
}

/** A Session, without the bulk of its state: a bot has tens of thousands. */
export interface SessionRecord extends Omit<ListedSession, 'state'> {
  ids: Ids;
  /** The route key's value, or empty. */
  route: string;
  /** Whether the interview was opened in its state, which the `state` node does in the first turn that succeeds. */
  recorded: boolean;
  /** How the interview ended in it. A completion that HQ has not taken counts. */
  end?: 'completed' | 'expired' | 'declined' | 'withdrew';
  valid: boolean;
  /** Why a completion has not been taken. */
  unsent?: string;
  /** Whether a model made the call that closed it. */
  byModel: boolean;
  /** It was completed while the bot had no completion to send. */
  byNobody: boolean;
  /** The model may have reported a completion, and said nothing. */
  unconfirmed: boolean;
  attempt?: Attempt;
  /** The id of the Session for which a reminder that landed here was meant. */
  reminded: string;
  /** `verify` or a rehearsal made it. */
  isTrial: boolean;
  /** Set once the whole Session has been read. */
  conversation?: Conversation;
}

export function recordOf(session: ListedSession | WholeSession, bot: ReportingBot): SessionRecord {
  const { state: stored, id, identifier, platform, startedAt, changedAt, ended, unanswered } = session;
  const state = readState(stored);
  const route = state.interview_route || textAt(stored, bot.router.route_key);
  const ids = filled(idsIn(stored.report_data), idsIn(stored, route));
  const { interview_status: status, unsent_completion: unsent } = state;
  const end = unsent ? 'completed' : status === 'in_progress' ? undefined : status;
  return {
    id,
    identifier,
    platform,
    startedAt,
    changedAt,
    ended,
    unanswered,
    ids,
    route,
    recorded: Boolean(state.interview_route),
    end,
    valid: state.payment_eligibility !== 'not_eligible',
    unsent: unsent ? (unsent.error ?? '') : undefined,
    byModel: isByModel(state, bot),
    byNobody: state.reported_by === 'nobody',
    unconfirmed: state.unconfirmed_completion === true,
    attempt: state.report_attempt,
    reminded: state.reminded ?? '',
    isTrial: Boolean(state.botwright_verify) || (ended && !end && isOldTrial(platform, ids)),
    conversation: 'messages' in session ? conversationOf(session, bot) : undefined,
  };
}

/** Release 0.1.0 left no mark in the Sessions of `verify`. HQ cannot start one on this platform, and always names a participant. */
function isOldTrial(platform: string, { participant_id, cohort_id }: Ids): boolean {
  return platform === 'api' && participant_id === '' && cohort_id === '';
}

function isByModel(state: State, { expiry }: ReportingBot): boolean {
  if (state.reported_by) return state.reported_by === 'model';
  // The bots of release 0.1.0 do not say. They keep these values only for a model.
  return state.interview_status === 'completed' ? state.completion_values !== undefined : expiry?.via === 'action';
}

function conversationOf({ messages }: WholeSession, { reminder }: ReportingBot): Conversation {
  const replies = messages.filter(({ fromParticipant }) => fromParticipant);
  const said = messages.filter(({ fromParticipant }) => !fromParticipant).map(({ content }) => content.trim());
  return {
    replies: replies.length,
    lastReplyAt: replies.at(-1)?.at,
    opened: messages[0]?.fromParticipant === false,
    endsEmpty: messages.at(-2)?.fromParticipant === true && isRepeat(said),
    hasReminder: reminder !== undefined && said.slice(1).includes(wordingIn(reminder.message).trim()),
  };
}

function isRepeat(said: string[]): boolean {
  const [before, last] = [said.at(-2), said.at(-1)];
  return last === '' || (last !== undefined && last === before && !last.startsWith(STOCK_APOLOGY));
}
