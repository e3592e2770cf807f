import { seconds } from '../spec/duration.js';
import type { Bounds, DutyKind, ReportingBot } from './bot.js';
import { sameRoute } from './data.js';
import type { SessionRecord } from './record.js';
import { reportFields } from './report.js';
import { completionOf, type Interview } from './timeline.js';

export const OUTCOMES = ['waiting', 'in_progress', 'completed', 'expired', 'replaced', 'unknown'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** Why an interview needs a person's look. */
export type Doubt = 'no-ids' | 'no-route' | 'unconfirmed' | 'unreadable';

export interface Judgement {
  interview: Interview;
  outcome: Outcome;
  /** The Session that decides the outcome. */
  session: SessionRecord;
  /** When the participant last wrote, or else when the last Session began. */
  activeAt: number;
  /** The report that HQ lacks. */
  owed?: 'completion' | 'expiry';
  doubt?: Doubt;
  /** A version from before the adoption wrote in it, so it is not ours to report. */
  predates?: boolean;
}

/** OCS cannot start a message on these. */
const NO_PUSH = ['api', 'web', 'embedded_widget', 'evaluations'];

/** The rules on which pay depends. They read nothing: `interview` holds all that has been read of it. */
export function judge(interview: Interview, bot: ReportingBot, now: number): Judgement {
  const { last, sessions, followed } = interview;
  const activeAt = Math.max(...sessions.map(({ conversation, startedAt }) => conversation?.lastReplyAt ?? startedAt));
  const as = (outcome: Outcome, more?: Partial<Judgement>): Judgement => ({
    interview,
    outcome,
    session: last,
    activeAt,
    ...more,
  });

  const completed = completionOf(interview);
  if (completed) {
    const isOwed = completed.unsent !== undefined && bot.completion !== undefined;
    return as('completed', { session: completed, owed: isOwed ? 'completion' : undefined });
  }
  if (last.end === 'expired') return as('expired');
  if (!interview.ids.interview_id) return as('unknown', { doubt: 'no-ids' });
  const isUp = now >= activeAt + (bot.expireAfterMs ?? Number.POSITIVE_INFINITY);
  if ((followed || isUp) && mayBeComplete(interview, bot)) return as('unknown', { doubt: 'unconfirmed' });
  if (followed) return as('replaced');
  if (!isRouted(interview, bot)) return as('unknown', { doubt: 'no-route' });
  if (!isUp) return as(sessions.some(hasReply) ? 'in_progress' : 'waiting');
  return lacksParticipant(interview, bot) ? as('unknown', { doubt: 'no-ids' }) : as('expired', { owed: 'expiry' });
}

/** Whether it is one of our interviews, and not of the flow that an adopted bot had. */
export function isRouted({ sessions, route, ids }: Interview, { routes }: ReportingBot): boolean {
  return sessions.some(({ recorded }) => recorded) || routes.some((id) => sameRoute(id, route || ids.interview_id));
}

/** What `reconcile` is to send for an interview within these bounds, if anything. */
export function dutyOf(judgement: Judgement, bot: ReportingBot, bounds: Bounds): DutyKind | undefined {
  const { interview, session, activeAt, owed, predates } = judgement;
  const { graceMs, since, asOf, retryRefusedBefore = 0 } = bounds;
  if (predates || interview.last.startedAt < since) return undefined;
  if (!owed) return wantsReminder(judgement, bot, asOf) ? 'reminder' : undefined;
  if (session.attempt?.refused && !(Date.parse(session.attempt.at) < retryRefusedBefore)) return undefined;
  const idleMs = asOf - activeAt;
  const sinceTimeoutMs = idleMs - (bot.expireAfterMs ?? Number.POSITIVE_INFINITY);
  if (owed === 'expiry') return sinceTimeoutMs >= graceMs ? owed : undefined;
  // The bot sends a completion again at its timeout.
  const isBotsTurn = !session.ended && sinceTimeoutMs >= 0 && sinceTimeoutMs < graceMs;
  return idleMs >= graceMs && !isBotsTurn ? owed : undefined;
}

export function wantsReminder({ interview, outcome, activeAt }: Judgement, bot: ReportingBot, at: number): boolean {
  const { last, sessions } = interview;
  if (!bot.reminder || (outcome !== 'waiting' && outcome !== 'in_progress')) return false;
  // To someone with no open Session, OCS would send it in a new one.
  if (last.ended || NO_PUSH.includes(last.platform) || mayBeComplete(interview, bot)) return false;
  // A turn that was running when the reminder went has written its own state over the mark.
  if (sessions.some(({ id, reminded, conversation }) => reminded === id || conversation?.hasReminder)) return false;
  return at >= activeAt + seconds(bot.reminder.after) * 1000;
}

function hasReply({ conversation, recorded, unanswered, ended }: SessionRecord): boolean {
  return conversation ? conversation.replies > 0 : recorded || !(unanswered || ended);
}

/** OCS does not show whether a model called its tool, so an empty reply may hide a completion that HQ has. */
function mayBeComplete({ sessions, last }: Interview, { completion }: ReportingBot): boolean {
  const endsEmpty = completion?.via === 'action' && last.conversation?.endsEmpty === true;
  return endsEmpty || sessions.some(({ unconfirmed }) => unconfirmed);
}

function lacksParticipant({ ids }: Interview, { expiry }: ReportingBot): boolean {
  if (ids.participant_id || !expiry) return false;
  const sources = reportFields(expiry, 'expiry').map(([, source]) => source);
  return sources.some((source) => 'participant_data' in source && source.participant_data === 'participant_id');
}
