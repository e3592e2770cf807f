import type { ReportingBot } from '../../src/interview/bot.js';
import { FOLLOW_UP_WINDOW_MS } from '../../src/interview/form.js';
import { isRouted, type Judgement, judge, wantsReminder } from '../../src/interview/outcome.js';
import type { SessionRecord } from '../../src/interview/record.js';
import { interviewsOf, isFinished, isHandover, progressOf } from '../../src/interview/timeline.js';
import type { JsonObject } from '../../src/spec/types.js';

/** One participant's Sessions, oldest first, and their data once it has been read. */
export interface Timeline {
  sessions: SessionRecord[];
  /** The ids of those in which a version from before the adoption wrote. */
  earlier: string[];
  data?: JsonObject;
  unreadable?: boolean;
}

/** A Session's messages, or the participant's data. */
export type Wanted = SessionRecord | 'data';

interface View {
  bot: ReportingBot;
  now: number;
}

/** The judgements cannot be trusted until nothing more is `wanted`. */
export function judgeTimeline(timeline: Timeline, view: View): { judgements: Judgement[]; wanted?: Wanted } {
  const { bot, now } = view;
  const judgements = interviewsOf(timeline.sessions, bot, timeline.data).map((each) => judge(each, bot, now));
  const wanted = timeline.unreadable ? undefined : nextRead(timeline, judgements, view);
  if (wanted) return { judgements, wanted };
  const shown = timeline.unreadable ? judgements.map(unlessOpen) : judgements;
  if (!bot.adopted) return { judgements: shown };

  // The earlier flow may have completed the interview, so any Session of its time rules out an expiry.
  const predates = ({ outcome, session, interview }: Judgement): boolean =>
    (outcome === 'completed' ? [session] : interview.sessions).some(({ id }) => timeline.earlier.includes(id));
  const isOurs = (each: Judgement): boolean =>
    predates(each) ? each.interview.sessions.some(({ recorded }) => recorded) : isRouted(each.interview, bot);
  return { judgements: shown.flatMap((each) => (isOurs(each) ? { ...each, predates: predates(each) } : [])) };
}

function nextRead({ sessions, data, earlier }: Timeline, judgements: Judgement[], view: View): Wanted | undefined {
  const { bot, now } = view;
  const unread = (session: SessionRecord): boolean => !session.conversation && !session.attempt?.refused;
  for (const judgement of judgements) {
    const { outcome, owed, session, interview } = judgement;
    if (owed === 'completion' || (owed && session.end)) {
      const active = interview.sessions.find((each) => (each === session || !each.ended) && unread(each));
      if (active) return active;
      // The data tells whether HQ has gone on, and whether the bot has completed it after all.
      if (!data && session.end !== 'completed') return 'data';
    }
    const answering = outcome === 'completed' || isFinished(interview) ? undefined : progressOf(interview);
    if (!answering || answering.attempt) continue;
    // A turn may have failed. Nothing can be done about that until the bot would take the answer without the model.
    const isEarly = !isDue(judgement, view) && now <= (answering.standing?.askedAt ?? 0) + FOLLOW_UP_WINDOW_MS;
    if (answering.standing?.probe && unread(answering) && !isEarly) return answering;
    // If neither HQ nor a /reset ended it, the bot may have, in a turn whose state a slower one wrote over.
    if (!data && answering.ended && !isHandover(answering, sessions[sessions.indexOf(answering) + 1])) return 'data';
  }
  const [newest, latest] = [sessions.at(-1), judgements.at(-1)];
  if (!newest || (earlier.includes(newest.id) && !newest.recorded)) return undefined;
  if (!newest.ended && !newest.ids.interview_id) {
    if (!data) return 'data';
    const isOnlyBegun = newest.unanswered && latest?.interview.sessions[0] === newest && latest.interview.route !== '';
    if (!newest.conversation && !isOnlyBegun) return newest;
  }
  if (!latest || isFinished(latest.interview) || latest.session.attempt?.refused) return undefined;
  const { last, ids, route } = latest.interview;
  const isOver = last.ended && (!bot.expiry || !isRouted(latest.interview, bot));
  if (isOver) return undefined;
  if (!last.unanswered && unread(last) && isDue(latest, view)) return last;
  const lacksIds = !route || !ids.cohort_id || !ids.participant_id;
  const mayAct = latest.owed || latest.doubt === 'interrupted' || wantsReminder(latest, bot, now);
  return !data && (lacksIds || mayAct) ? 'data' : undefined;
}

/** Without its chat, an interview can seem to have been idle for longer than it has, and never for much less. */
function isDue(judgement: Judgement, { bot, now }: View): boolean {
  const isOpen = judgement.outcome === 'waiting' || judgement.outcome === 'in_progress';
  return !isOpen || wantsReminder(judgement, bot, now);
}

function unlessOpen(judgement: Judgement): Judgement {
  const { interview } = judgement;
  if (interview.followed || isFinished(interview)) return judgement;
  return { ...judgement, outcome: 'unknown', owed: undefined, doubt: 'unreadable' };
}
