import type { ReportingBot } from './bot.js';
import { filled, type Ids, idsIn, textAt } from './data.js';
import { type Tries, triesIn } from './delivery.js';
import { type ListedSession, type Message, STOCK_APOLOGY, type WholeSession } from './session.js';
import { type Outline, readOutline, type Standing, standingOf, timeOf } from './standing.js';
import type { Approval, Review } from './state.js';

const DAY_MS = 24 * 60 * 60_000;

/** What only a Session's messages tell. */
export interface Conversation {
  replies: number;
  lastReplyAt?: number;
  /** The bot wrote first, as it does when HQ starts an interview, and not after a `/reset`. */
  opened: boolean;
  /** The model's last reply was empty. OCS then sends the message before it again, if there is one. */
  endsEmpty: boolean;
  hasReminder: boolean;
  /** The participant's last message may have gone to the model, and the bot did not answer it with a question. */
  failed: boolean;
}

/** A Session, without the bulk of its state: a bot has tens of thousands. */
export interface SessionRecord extends Omit<ListedSession, 'state'>, Tries {
  ids: Ids;
  /** The route key's value, or empty. */
  route: string;
  /** Whether the interview was opened in its state, which the `state` node does in the first turn that succeeds. */
  recorded: boolean;
  /** How the interview ended in it. An end whose report HQ has not taken counts. */
  end?: 'completed' | 'expired' | 'declined' | 'withdrew';
  /** When it did, if the state and the Session's own times tell. */
  finishedAt?: number;
  /** The start of the day on which the participant last wrote in it. */
  repliedOn?: number;
  /** The participant wrote then, and maybe since. The bots of releases 0.1.0 and 0.2.0 do not say. */
  activeAt?: number;
  valid: boolean;
  /** Why the report of that end has not been taken. */
  unsent?: string;
  /** Whether a model made the call that closed it. */
  byModel: boolean;
  /** It ended while the bot had no report to send. */
  byNobody: boolean;
  /** The model may have reported a completion, and said nothing. */
  unconfirmed: boolean;
  /** HQ had started another interview by the time that its completion was sent. */
  late?: boolean;
  /** Who vouched that HQ has the report, which HQ never acknowledged. */
  receivedBy?: string;
  review?: Review;
  approval?: Approval;
  /** The id of the Session for which a reminder that landed here was meant. */
  reminded: string;
  /** Set once code has begun to conduct the interview in it. */
  standing?: Standing;
  /** Its state keeps the answers of interviews that it left unfinished. */
  hasEarlier: boolean;
  /** `reconcile` has sent the open question again. */
  askedAgain: boolean;
  /** `verify` or a rehearsal made it. */
  isTrial: boolean;
  /** Set once the whole Session has been read. */
  conversation?: Conversation;
}

export function recordOf(session: ListedSession | WholeSession, bot: ReportingBot): SessionRecord {
  const { state: stored, id, identifier, platform, startedAt, changedAt, ended, unanswered } = session;
  const state = readOutline(stored);
  const route = state.interview_route || textAt(stored, bot.router.route_key);
  const ids = filled(idsIn(stored.report_data), idsIn(stored, route));
  const unsent = state.unsent_completion ?? state.unsent_expiry;
  const end = endOf(state);
  const valid = state.payment_eligibility !== 'not_eligible';
  // The participant may finish just as a person approves, and the approval must not then add a second completion.
  const isBotsOwn = end === 'completed' && valid && !unsent && ['code', 'model'].includes(state.reported_by ?? '');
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
    finishedAt:
      (end || state.review) && (timeOf(state.finished_at) ?? (end && !unsent ? closedAt(session, state) : undefined)),
    repliedOn: timeOf(state.last_interaction_date),
    activeAt: timeOf(state.active_at),
    valid,
    unsent: unsent ? (unsent.error ?? '') : undefined,
    byModel: isByModel(state, bot),
    byNobody: state.reported_by === 'nobody',
    unconfirmed: state.unconfirmed_completion === true,
    ...triesIn(state),
    late: state.reported_late,
    receivedBy: state.marked_received?.by,
    review: state.review,
    approval: isBotsOwn && !state.approved_completion?.accepted ? undefined : state.approved_completion,
    reminded: state.reminded ?? '',
    standing: standingOf(state),
    hasEarlier: Array.isArray(stored.earlier_interviews),
    askedAgain: state.asked_again !== undefined && state.asked_again === state.progress?.asking?.at,
    isTrial: Boolean(state.botwright_verify) || (ended && !end && isOldTrial(platform, ids)),
    conversation: 'messages' in session ? conversationOf(session, state, bot) : undefined,
  };
}

function endOf(state: Outline): SessionRecord['end'] {
  if (state.unsent_completion) return 'completed';
  if (state.unsent_expiry) return state.end_reason === 'declined' ? 'declined' : 'withdrew';
  return state.interview_status === 'in_progress' ? undefined : state.interview_status;
}

/** A Session is closed when HQ accepts its report. For a completion that was sent again, that is not when it ended. */
function closedAt({ ended, changedAt }: ListedSession, state: Outline): number | undefined {
  if (!ended) return undefined;
  if (state.interview_status !== 'completed') return changedAt;
  const day = timeOf(state.last_interaction_date);
  return state.reported_by !== 'reconcile' && day !== undefined && changedAt < day + DAY_MS ? changedAt : undefined;
}

/** Release 0.1.0 left no mark in the Sessions of `verify`. HQ cannot start one on this platform, and always names a participant. */
function isOldTrial(platform: string, { participant_id, cohort_id }: Ids): boolean {
  return platform === 'api' && participant_id === '' && cohort_id === '';
}

function isByModel(state: Outline, { expiry }: ReportingBot): boolean {
  if (state.reported_by) return state.reported_by === 'model';
  // The bots of release 0.1.0 do not say. They keep these values only for a model.
  return state.interview_status === 'completed' ? state.completion_values !== undefined : expiry?.via === 'action';
}

function conversationOf({ messages }: WholeSession, state: Outline, bot: ReportingBot): Conversation {
  const wording = bot.reminder?.message ?? {};
  const reminders = typeof wording === 'string' ? [wording] : Object.values(wording);
  const replies = messages.filter(({ fromParticipant }) => fromParticipant);
  const said = messages.filter(({ fromParticipant }) => !fromParticipant).map(({ content }) => content.trim());
  return {
    replies: replies.length,
    lastReplyAt: replies.at(-1)?.at,
    opened: messages[0]?.fromParticipant === false,
    endsEmpty: messages.at(-2)?.fromParticipant === true && isRepeat(said),
    hasReminder: reminders.some((text) => said.includes(text.trim(), 1)),
    failed: hasFailed(messages, state, bot),
  };
}

/** OCS's apology may be a model's, in any words. But a turn that succeeds always ends with the open question. */
function hasFailed(messages: Message[], { progress, last_reply }: Outline, { coded }: ReportingBot): boolean {
  const asking = progress?.asking;
  if (!asking?.probe) return false;
  const isReconciles = (text: string): boolean =>
    text === last_reply || (coded?.languages ?? []).some(({ interrupted }) => text.startsWith(`${interrupted}\n\n`));
  const since = messages.slice(messages.findLastIndex(({ fromParticipant }) => fromParticipant) + 1);
  return !since.some(({ content }) => content.trim().endsWith(asking.text.trim()) && !isReconciles(content.trim()));
}

function isRepeat(said: string[]): boolean {
  const [before, last] = [said.at(-2), said.at(-1)];
  return last === '' || (last !== undefined && last === before && !last.startsWith(STOCK_APOLOGY));
}
