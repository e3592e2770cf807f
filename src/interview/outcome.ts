import { seconds } from '../spec/duration.js';
import type { Bounds, DueKind, ReportingBot } from './bot.js';
import { sameRoute } from './data.js';
import { mayTry } from './delivery.js';
import { FOLLOW_UP_WINDOW_MS } from './form.js';
import type { SessionRecord } from './record.js';
import { reportFields } from './report.js';
import type { Standing } from './standing.js';
import type { Review } from './state.js';
import { approvedIn, completionOf, endingOf, type Interview, progressOf, reviewOf } from './timeline.js';

export const OUTCOMES = [
  'waiting',
  'in_progress',
  'completed',
  'expired',
  'declined',
  'withdrew',
  'replaced',
  'unknown',
] as const;
export type Outcome = (typeof OUTCOMES)[number];
/** What is counted for each cohort and interview, in the order in which it is shown. */
export const COUNTED = ['total', ...OUTCOMES, 'owed'] as const;

/** Why an interview needs a person's look. */
export type Doubt = 'no-ids' | 'no-route' | 'unconfirmed' | 'interrupted' | 'unreadable';

export interface Judgement {
  interview: Interview;
  outcome: Outcome;
  /** The Session that decides the outcome. */
  session: SessionRecord;
  /** When the participant last wrote, or else when the last Session began. Until the chat is read, it may be too early. */
  activeAt: number;
  /** How far they came, if code has begun to conduct it. */
  standing?: Standing;
  /** Participant data says that it was completed, and no Session says whether HQ was told. */
  unrecorded?: boolean;
  /** The report that HQ lacks. */
  owed?: 'completion' | 'expiry';
  doubt?: Doubt;
  /** A version from before the adoption wrote in it, so it is not ours to report. */
  predates?: boolean;
  review?: Review;
  /** A rejection keeps its completion from being sent. */
  stopped?: boolean;
}

/** OCS cannot start a message on these. */
const NO_PUSH = ['api', 'web', 'embedded_widget', 'evaluations'];

/** A turn that has no reply yet may still be running. */
export const TURN_MS = 60_000;

/** The rules on which pay depends. They read nothing: `interview` holds all that has been read of it. */
export function judge(interview: Interview, bot: ReportingBot, now: number): Judgement {
  const plain = judgeSessions(interview, bot, now);
  const judged = withApproval(plain, bot) ?? plain;
  const review = reviewOf(interview, judged.session);
  if (!review) return judged;
  const stopped = review.decision === 'rejected' && judged.owed === 'completion';
  return stopped ? { ...judged, review, stopped, owed: undefined } : { ...judged, review };
}

/** An approval's completion takes the place of whatever else was owed. The outcome stays, for the sake of the data. */
function withApproval({ interview, activeAt }: Judgement, bot: ReportingBot): Judgement | undefined {
  const session = approvedIn(interview);
  if (!session?.approval) return undefined;
  const { outcome, accepted } = session.approval;
  const standing = session.standing ?? progressOf(interview)?.standing;
  return {
    interview,
    outcome,
    session,
    activeAt,
    standing,
    owed: accepted ? undefined : bot.completion && 'completion',
  };
}

function judgeSessions(interview: Interview, bot: ReportingBot, now: number): Judgement {
  const { last, sessions, followed } = interview;
  const activeAt = Math.max(
    ...sessions.map((each) => each.conversation?.lastReplyAt ?? each.activeAt ?? each.startedAt),
  );
  const answering = progressOf(interview);
  const as = (outcome: Outcome, more?: Partial<Judgement>): Judgement => ({
    interview,
    outcome,
    session: last,
    activeAt,
    standing: (more?.session ?? answering)?.standing,
    ...more,
  });

  const completed = completionOf(interview);
  if (completed) {
    const isOwed = completed.unsent !== undefined && bot.completion !== undefined;
    return as('completed', { session: completed, owed: isOwed ? 'completion' : undefined });
  }
  if (interview.listedAsCompleted) return as('completed', { standing: undefined, unrecorded: true });
  const ending = endingOf(interview);
  if (ending?.end) {
    // HQ could take a late expiry for that of the interview which it has gone on to.
    const isOwed = ending.unsent !== undefined && bot.expiry !== undefined && !followed;
    return as(ending.end, { session: ending, owed: isOwed ? 'expiry' : undefined });
  }
  if (!interview.ids.interview_id) return as('unknown', { doubt: 'no-ids' });
  const isUp = now >= activeAt + (bot.expireAfterMs ?? Number.POSITIVE_INFINITY);
  if ((followed || isUp) && mayBeComplete(interview, bot)) return as('unknown', { doubt: 'unconfirmed' });
  if ((followed || isUp) && answering?.standing?.complete)
    return as('completed', { session: answering, owed: bot.completion && 'completion' });
  const withdrew = interview.withdrawn || last.attempt?.withdrew;
  if ((followed || isUp) && answering?.conversation?.failed && (followed || !withdrew))
    return as('unknown', { doubt: 'interrupted' });
  if (followed) return as('replaced');
  if (!isRouted(interview, bot)) return as('unknown', { doubt: 'no-route' });
  if (!isUp) return as(sessions.some(hasReply) ? 'in_progress' : 'waiting');
  if (lacksParticipant(interview, bot)) return as('unknown', { doubt: 'no-ids' });
  return as(withdrew ? 'withdrew' : 'expired', { owed: 'expiry' });
}

export function isOpen({ outcome }: Judgement): boolean {
  return outcome === 'waiting' || outcome === 'in_progress';
}

/** Whether it is one of our interviews, and not of the flow that an adopted bot had. */
export function isRouted({ sessions, route, ids }: Interview, { routes }: ReportingBot): boolean {
  return sessions.some(({ recorded }) => recorded) || routes.some((id) => sameRoute(id, route || ids.interview_id));
}

/** For one with no progress: whether code would have conducted it. If it is completed, a model did, before an edit. */
export function isUnbegun({ outcome, interview: { route, ids } }: Judgement, { coded }: ReportingBot): boolean {
  return outcome !== 'completed' && (coded?.routes ?? []).some((id) => sameRoute(id, route || ids.interview_id));
}

/** What `reconcile` is to send for an interview within these bounds, if anything. */
export function dueKindOf(judgement: Judgement, bot: ReportingBot, bounds: Bounds): DueKind | undefined {
  const { interview, session, activeAt, owed, predates, review } = judgement;
  const { graceMs, since, asOf, sessions: chosen } = bounds;
  if (owed && !mayTry(session, bounds)) return undefined;
  if (chosen) return chosen.includes(session.id) ? owed : undefined;
  if (dueAt(judgement, bot) < since) return undefined;
  if (review?.decision === 'approved') return Date.parse(review.at) <= asOf ? owed : undefined;
  if (predates) return undefined;
  if (!owed) {
    const mayBeRunning = session.conversation?.failed && asOf - activeAt < Math.min(graceMs, TURN_MS);
    return !mayBeRunning && wantsReminder(judgement, bot, asOf) ? 'reminder' : undefined;
  }
  const idleMs = asOf - activeAt;
  const sinceTimeoutMs = idleMs - (bot.expireAfterMs ?? Number.POSITIVE_INFINITY);
  const endedByTime = session.end === undefined && !interview.followed;
  if (endedByTime) return sinceTimeoutMs >= graceMs ? owed : undefined;
  // The bot sends an unsent report again at its timeout.
  const isBotsTurn = !session.ended && sinceTimeoutMs >= 0 && sinceTimeoutMs < graceMs;
  return idleMs >= graceMs && !isBotsTurn ? owed : undefined;
}

/** When the interview's report fell due, or else its reminder, or the need for a person's look. */
export function dueAt(judgement: Judgement, bot: ReportingBot): number {
  const { outcome, activeAt, interview, review } = judgement;
  if (review?.decision === 'approved') return Date.parse(review.at);
  const reminderMs = bot.reminder ? seconds(bot.reminder.after) * 1000 : 0;
  if (outcome !== 'unknown') return endedAt(judgement, bot) ?? activeAt + reminderMs;
  return activeAt + (interview.followed ? 0 : (bot.expireAfterMs ?? 0));
}

/** The spec's reminder, or, after a turn that failed, the question again. */
export function wantsReminder(judgement: Judgement, bot: ReportingBot, at: number): boolean {
  const { interview, doubt, activeAt, standing } = judgement;
  const { last, sessions, followed, withdrawn } = interview;
  if (!(isOpen(judgement) || doubt === 'interrupted') || followed || withdrawn) return false;
  // To someone with no open Session, OCS would send it in a new one.
  if (last.ended || NO_PUSH.includes(last.platform) || mayBeComplete(interview, bot)) return false;
  // From then on the bot takes an answer without the model.
  if (last.conversation?.failed) return !last.askedAgain && at > (standing?.askedAt ?? 0) + FOLLOW_UP_WINDOW_MS;
  if (!bot.reminder || !isOpen(judgement) || standing?.complete) return false;
  // A turn that was running when the reminder went has written its own state over the mark.
  if (sessions.some(({ id, reminded, conversation }) => reminded === id || conversation?.hasReminder)) return false;
  return at >= activeAt + seconds(bot.reminder.after) * 1000;
}

/** When the interview ended, if it has and that can be told. */
export function finishedAt(judgement: Judgement, bot: ReportingBot): number | undefined {
  const { outcome, interview, session, activeAt, unrecorded } = judgement;
  if (isOpen(judgement) || outcome === 'unknown' || unrecorded) return undefined;
  if (session.review && session.finishedAt) return session.finishedAt;
  if (session.end)
    return session.finishedAt ?? (session.unsent === undefined ? undefined : session.conversation?.lastReplyAt);
  const { last, followed } = interview;
  // Without the chat, the time of the participant's last message is not known.
  const isTimed = bot.expireAfterMs !== undefined && (last.conversation ?? last.unanswered);
  const timeUp = isTimed ? activeAt + (bot.expireAfterMs ?? 0) : undefined;
  if (!followed) return timeUp;
  return last.ended ? last.changedAt : undefined;
}

/** The same, or the nearest that can be told, so that every interview that has ended falls in some period. */
export function endedAt(judgement: Judgement, bot: ReportingBot): number | undefined {
  const { outcome, session, activeAt } = judgement;
  if (isOpen(judgement) || outcome === 'unknown') return undefined;
  const known = finishedAt(judgement, bot);
  if (known !== undefined) return known;
  if (outcome !== 'completed') return session.changedAt;
  return Math.max(activeAt, session.repliedOn ?? 0);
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
