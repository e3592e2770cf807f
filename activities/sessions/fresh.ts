import type { ReportingBot } from '../../src/interview/bot.js';
import { type Judgement, judge } from '../../src/interview/outcome.js';
import { recordOf } from '../../src/interview/record.js';
import { type ListedSession, participantKey, type WholeSession } from '../../src/interview/session.js';
import { interviewsOf } from '../../src/interview/timeline.js';
import { COMMIT_MS, LARGEST_PAGE, listSessions, readParticipantData, readSession } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import type { JsonObject } from '../../src/spec/types.js';
import type { DueMessage } from './types.js';

/** One interview as OCS has it now. */
export interface Fresh {
  judgement: Judgement;
  /** The Session that decides its outcome. */
  session: WholeSession;
  data: JsonObject;
  /** The ids of the participant's Sessions that were read, in this interview or not. */
  seen: string[];
  /** How many messages they have written in this interview. */
  replies: number;
}

const FIRST_PAGE = 25;
/** With the number of duties, this bounds a pass's history. */
const MAX_OTHERS = 10;

/** By which `readFresh` finds the interview again. */
export function sessionsOf({ session, interview }: Judgement): Omit<DueMessage, 'kind'> {
  const others = interview.sessions.flatMap(({ id }) => (id === session.id ? [] : id)).slice(-MAX_OTHERS);
  return { session: session.id, others, ...(interview.followed && { followed: true }) };
}

/** Reads a duty's interview again, with whatever its participant has begun since the scan. */
export async function readFresh(
  team: Team,
  bot: ReportingBot,
  duty: Omit<DueMessage, 'kind'>,
  newestAt: number,
): Promise<Fresh | undefined> {
  const read = async (ids: string[]): Promise<WholeSession[]> =>
    (await Promise.all(ids.map((id) => readSession(team, id)))).filter((each) => each !== undefined);
  const ids = [duty.session, ...duty.others];
  const known = await read(ids);
  const session = known.find(({ id }) => id === duty.session);
  if (!session) return undefined;
  const [data, newer] = await Promise.all([
    readParticipantData(team, bot.uuid, session),
    begunSince(team, bot, session, newestAt, ids),
  ]);
  const open = await read(newer.filter(({ ended }) => !ended).map(({ id }) => id));
  const sessions = [...known, ...open, ...newer.filter(({ ended }) => ended)];
  const records = sessions.map((each) => recordOf(each, bot)).sort((a, b) => a.startedAt - b.startedAt);
  const real = records.filter(({ isTrial }) => !isTrial);
  const interview = interviewsOf(real, bot, data).find((each) => each.sessions.some(({ id }) => id === session.id));
  if (duty.followed && interview && ids.includes(interview.last.id)) interview.followed = true;
  const judgement = interview && judge(interview, bot, Date.now());
  if (judgement?.session.id !== session.id) return undefined;
  const replies = judgement.interview.sessions.reduce((sum, each) => sum + (each.conversation?.replies ?? 0), 0);
  return { judgement, session, data, seen: sessions.map(({ id }) => id), replies };
}

/** The participant's Sessions that began after `time`, but for those that are known. Newest first. */
export async function begunSince(
  team: Team,
  { uuid }: ReportingBot,
  who: ListedSession,
  time: number,
  known: string[],
): Promise<ListedSession[]> {
  const found: ListedSession[] = [];
  const isRecent = ({ startedAt }: ListedSession): boolean => startedAt >= time - COMMIT_MS;
  for (let cursor: string | undefined, size = FIRST_PAGE; ; size = Math.min(4 * size, LARGEST_PAGE)) {
    const { sessions, oldestAt, next } = await listSessions(team, uuid, { cursor, size });
    const theirs = sessions.filter((each) => isRecent(each) && participantKey(each) === participantKey(who));
    found.push(...theirs.filter(({ id }) => !known.includes(id)));
    if (!next || oldestAt < time - COMMIT_MS) return found;
    cursor = next;
  }
}
