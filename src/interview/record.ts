import { z } from 'zod';
import type { ReportingBot } from '../../activities/sessions/types.js';
import { STOCK_APOLOGY } from '../blueprint/content/helpers.js';
import { sameRoute } from '../blueprint/graph/routing.js';
import type { ListedSession, WholeSession } from '../ocs/sessions.js';
import type { Json, JsonObject } from '../spec/types.js';

/** The ids that a report carries. One that is not known is empty. */
export interface Ids {
  interview_id: string;
  cohort_id: string;
  participant_id: string;
}

const attemptSchema = z.object({
  at: z.string(),
  /** Whether HQ would answer the same to the same report. */
  refused: z.boolean(),
  /** HQ's status and words, or why there were none. */
  answer: z.string(),
});

/** `reconcile`'s last attempt at a report that was not taken, which it keeps in session state as `report_attempt`. */
export type Attempt = z.infer<typeof attemptSchema>;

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
  end?: 'completed' | 'expired';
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
  const { state, id, identifier, platform, startedAt, changedAt, ended, unanswered } = session;
  const { route_key: routeKey } = bot.router;
  const recorded = textAt(state, 'interview_route');
  const route = recorded || textAt(state, routeKey);
  const ids = filled(idsIn(state.report_data), idsIn(state, route));
  const { interview_status: status, unsent_completion: unsent } = state;
  const end = unsent ? 'completed' : status === 'completed' || status === 'expired' ? status : undefined;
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
    recorded: recorded !== '',
    end,
    valid: state.payment_eligibility !== 'not_eligible',
    unsent: unsent ? textAt(unsent, 'error') : undefined,
    byModel: isByModel(state, bot),
    byNobody: state.reported_by === 'nobody',
    unconfirmed: state.unconfirmed_completion === true,
    attempt: state.report_attempt ? attemptSchema.safeParse(state.report_attempt).data : undefined,
    reminded: textAt(state, 'reminded'),
    isTrial: Boolean(state.botwright_verify) || (ended && !end && isOldTrial(platform, ids)),
    conversation: 'messages' in session ? conversationOf(session, bot) : undefined,
  };
}

/** Release 0.1.0 left no mark in the Sessions of `verify`. HQ cannot start one on this platform, and always names a participant. */
function isOldTrial(platform: string, { participant_id, cohort_id }: Ids): boolean {
  return platform === 'api' && participant_id === '' && cohort_id === '';
}

function isByModel(state: JsonObject, { expiry }: ReportingBot): boolean {
  if (state.reported_by) return state.reported_by === 'model';
  // The bots of release 0.1.0 do not say. They keep these values only for a model.
  return state.interview_status === 'completed' ? 'completion_values' in state : expiry?.via === 'action';
}

function conversationOf({ messages }: WholeSession, { reminder }: ReportingBot): Conversation {
  const replies = messages.filter(({ fromParticipant }) => fromParticipant);
  const said = messages.filter(({ fromParticipant }) => !fromParticipant).map(({ content }) => content.trim());
  return {
    replies: replies.length,
    lastReplyAt: replies.at(-1)?.at,
    opened: messages[0]?.fromParticipant === false,
    endsEmpty: messages.at(-2)?.fromParticipant === true && isRepeat(said),
    hasReminder: reminder !== undefined && said.slice(1).includes(reminder.message.trim()),
  };
}

function isRepeat(said: string[]): boolean {
  const [before, last] = [said.at(-2), said.at(-1)];
  return last === '' || (last !== undefined && last === before && !last.startsWith(STOCK_APOLOGY));
}

/** If the data has no `interview_id`, the bot reports the route key's value. */
export function idsIn(data: Json | undefined, route = ''): Ids {
  return {
    interview_id: textAt(data, 'interview_id') || route,
    cohort_id: textAt(data, 'cohort_id'),
    participant_id: textAt(data, 'participant_id'),
  };
}

/** A cohort that one side does not know is no difference. */
export function isSame(a: Ids, b: Ids): boolean {
  const sameCohort = !a.cohort_id || !b.cohort_id || sameRoute(a.cohort_id, b.cohort_id);
  return a.interview_id !== '' && sameRoute(a.interview_id, b.interview_id) && sameCohort;
}

export function filled(ids: Ids, others: Ids): Ids {
  return {
    interview_id: ids.interview_id || others.interview_id,
    cohort_id: ids.cohort_id || others.cohort_id,
    participant_id: ids.participant_id || others.participant_id,
  };
}

/** A key's value as the bot sends it: as text, and empty if it is missing. A dot reaches into an object. */
export function textAt(data: Json | undefined, key: string): string {
  const value = child(data, key) ?? (key.includes('.') ? key.split('.').reduce(child, data) : undefined);
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : asPythonWrites(value);
}

export function child(parent: Json | undefined, key: string): Json | undefined {
  return parent && typeof parent === 'object' && Object.hasOwn(parent, key) ? (parent as JsonObject)[key] : undefined;
}

/** `json.dumps` puts a space after each comma and colon. */
function asPythonWrites(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(asPythonWrites).join(', ')}]`;
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  const pairs = Object.entries(value).map(([key, inner]) => `${JSON.stringify(key)}: ${asPythonWrites(inner)}`);
  return `{${pairs.join(', ')}}`;
}
