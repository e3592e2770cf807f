import type { JsonObject } from '../spec/types.js';
import type { ReportingBot } from './bot.js';
import { filled, hasCompleted, type Ids, idsIn, isSame, isWithdrawn, type Named, textAt } from './data.js';
import type { SessionRecord } from './record.js';
import type { Review } from './state.js';

/** A participant, a cohort and an interview id, with the Sessions that it took. */
export interface Interview {
  ids: Ids;
  route: string;
  /** Oldest first. */
  sessions: SessionRecord[];
  /** The newest of them. */
  last: SessionRecord;
  /** Whether HQ has gone on to another interview since. */
  followed: boolean;
  /** Participant data has been read, and lists it under `completed_interviews`. */
  listedAsCompleted?: boolean;
  /** Participant data has been read, and says that they have withdrawn. */
  withdrawn?: boolean;
}

/** A `/reset`, or HQ's next start, ends one Session and makes the next in one request. */
const HANDOVER_MS = 2000;
/** A Session that only got the fallback is over sooner than this. */
const FALLBACK_MS = 30_000;

/**
 * Sorts one participant's Sessions, oldest first, into interviews. `data` is their participant data, whose ids are
 * those of the newest interview.
 */
export function interviewsOf(sessions: SessionRecord[], bot: ReportingBot, data?: JsonObject): Interview[] {
  // A test chat has written over the data of the key's owner, who also holds the interviews of `chat --as`. Those of
  // release 0.1.0 have no mark in their Sessions, and name no participant.
  if (data?.botwright_verify) return interviewsOf(sessions, bot, {}).filter(({ ids }) => ids.participant_id !== '');
  const interviews: Interview[] = [];
  for (const [index, session] of sessions.entries()) {
    const named = session.ids.interview_id ? session : nameless(sessions, index, interviews.at(-1), bot, data);
    if (!named) continue;
    const known = interviews.findIndex(({ ids }) => isSame(ids, named.ids));
    const [earlier] = known < 0 ? [] : interviews.splice(known, 1);
    interviews.push({
      ids: earlier ? filled(named.ids, earlier.ids) : named.ids,
      route: named.route || (earlier?.route ?? ''),
      sessions: [...(earlier?.sessions ?? []), session],
      last: session,
      followed: true,
    });
  }
  const newest = interviews.at(-1);
  if (!newest) return [];
  const current = data && namedIn(data, bot);
  newest.followed = current !== undefined && current.route !== '' && !isSame(current.ids, newest.ids);
  if (current && !newest.followed && newest.ids.interview_id) {
    newest.ids = filled(newest.ids, current.ids);
    newest.route ||= current.route;
  }
  if (!data) return interviews;
  return interviews.map((each) => ({
    ...each,
    listedAsCompleted: hasCompleted(data, each),
    withdrawn: isWithdrawn(data),
  }));
}

/** The Session whose completion stands. A later one replaces an earlier, unless that would lose the pay or earn it again. */
export function completionOf({ sessions }: Interview): SessionRecord | undefined {
  const completed = sessions.filter(({ end }) => end === 'completed');
  const last = completed.findLast(({ valid }) => valid) ?? completed.at(-1);
  const sent = completed.findLast(hasSentValid);
  return last?.unsent === undefined ? last : (sent ?? last);
}

export function hasSentValid({ end, valid, unsent, byNobody }: SessionRecord): boolean {
  return end === 'completed' && valid && unsent === undefined && !byNobody;
}

/** The Session that has an approval's completion, unless the participant has since earned the pay themselves. */
export function approvedIn({ sessions }: Interview): SessionRecord | undefined {
  const index = sessions.findLastIndex(({ approval }) => approval);
  const approved = sessions[index];
  const overtakes = ({ end, valid, unsent }: SessionRecord): boolean =>
    end === 'completed' && valid && (unsent === undefined || !approved?.approval?.accepted);
  return approved && !sessions.slice(index + 1).some(overtakes) ? approved : undefined;
}

/** A person's decision, unless the interview was begun again after it and `deciding` is of that new try. */
export function reviewOf({ sessions }: Interview, deciding: SessionRecord): Review | undefined {
  const index = sessions.findLastIndex(({ review }) => review);
  const isBegunAgain = sessions.indexOf(deciding) > index && deciding.ids.interview_id !== '';
  return isBegunAgain ? undefined : sessions[index]?.review;
}

/** The Session in which it ended, unless it has begun again. A `/reset` alone does not undo an end that is unsent. */
export function endingOf({ sessions, last }: Interview): SessionRecord | undefined {
  if (last.end) return last;
  const begun = sessions.findLast(({ ids, conversation }) => ids.interview_id !== '' || conversation?.opened);
  return begun?.unsent === undefined ? undefined : begun;
}

/** The Session with the answers that count, if code conducts it: the newest that has any progress, since it last ended. */
export function progressOf({ sessions }: Interview): SessionRecord | undefined {
  const found = sessions.findLast(({ standing, end }) => standing ?? end);
  return found?.end ? undefined : found;
}

export function isFinished(interview: Interview): boolean {
  return (endingOf(interview) ?? completionOf(interview) ?? approvedIn(interview)) !== undefined;
}

const UNNAMED: Named = { ids: idsIn({}), route: '' };

/** The interview that a participant's next message would go to. */
function namedIn(data: JsonObject, { router }: ReportingBot): Named {
  const route = router.data_source === 'session_state' ? '' : textAt(data, router.route_key);
  return { ids: idsIn(data, route), route };
}

/**
 * What a Session with no ids in its state belongs to, if anything. It may follow a `/reset`, have got only the
 * fallback, or have been started by an HQ that sends no `session_data`.
 */
function nameless(
  sessions: SessionRecord[],
  index: number,
  previous: Interview | undefined,
  bot: ReportingBot,
  data: JsonObject = {},
): Named | undefined {
  const [before, session, after] = [sessions[index - 1], sessions[index] as SessionRecord, sessions[index + 1]];
  const unfinished = previous && previous.ids.interview_id !== '' && !isFinished(previous) ? previous : undefined;
  const mayBeReset = unfinished !== undefined && isHandover(before, session);
  // A reminder that came just after its Session had ended made this one.
  const isStray = session.reminded !== '' && session.reminded !== session.id;
  if (session.ended || after) {
    const waited = session.changedAt - session.startedAt >= FALLBACK_MS;
    return waited && isHandover(session, after) && !mayBeReset && !isStray ? UNNAMED : undefined;
  }
  const current = namedIn(data, bot);
  if (current.route) return current;
  // One that could not be read may be anything.
  const startedByHq = (session.conversation?.opened ?? true) && !isStray;
  if (startedByHq) return UNNAMED;
  return mayBeReset ? unfinished : undefined;
}

export function isHandover(from: SessionRecord | undefined, to: SessionRecord | undefined): boolean {
  return from?.ended === true && to !== undefined && Math.abs(to.startedAt - from.changedAt) <= HANDOVER_MS;
}
