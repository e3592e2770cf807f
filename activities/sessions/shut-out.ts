import type { ReportingBot } from '../../src/interview/bot.js';
import { idsIn, isSame, routeIn, sameRoute, withRoute } from '../../src/interview/data.js';
import { recordOf } from '../../src/interview/record.js';
import type { ReportKind } from '../../src/interview/report.js';
import type { ListedSession } from '../../src/interview/session.js';
import { endSession, readParticipantData, saveParticipantData } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import type { JsonObject } from '../../src/spec/types.js';
import { begunSince, type Fresh } from './fresh.js';
import type { DueMessageInput } from './types.js';

type Scanned = Pick<DueMessageInput, 'bot' | 'newestAt'>;

/** OCS has no lock on a Session, so ending an interview's Sessions is the only way to keep the bot from reporting it. */
export async function shutOut(team: Team, input: Scanned, fresh: Fresh, kind: ReportKind): Promise<void> {
  // Whoever has finished must not be asked the questions again, in a Session that could then expire.
  if (kind === 'completion') await closeInData(team, input, fresh, kind);
  for (const each of fresh.judgement.interview.sessions) if (!each.ended) await endSession(team, each.id);
}

/**
 * Saves `data`, with the route key emptied if it still names this interview. That is done before the report, as HQ may
 * answer a report by starting the next interview, and OCS saves participant data whole. Gives false if a Session has
 * begun meanwhile.
 */
export async function closeInData(
  team: Team,
  { bot, newestAt }: Scanned,
  fresh: Fresh,
  kind: ReportKind,
  data: JsonObject = fresh.data,
): Promise<boolean> {
  const { session, seen, judgement } = fresh;
  const { ids, route } = judgement.interview;
  const key = bot.router.route_key;
  const named = routeIn(data, key);
  const isOurs = named !== '' && sameRoute(named, route || ids.interview_id) && isSame(idsIn(data, named), ids);
  const closed = isOurs ? withRoute(data, key, '') : data;
  const isChanged = closed !== fresh.data;
  if (isChanged) await saveParticipantData(team, bot.uuid, session, closed);
  const [begun] = await begunSince(team, bot, session, newestAt, seen);
  // Someone who writes just as their interview expires carries on with it.
  const carriesOn = kind === 'expiry' && !judgement.session.end;
  if (begun && isChanged) await putRouteBack(team, bot, begun, routeIn(closed, key), carriesOn ? named : '');
  return begun === undefined;
}

/** If HQ began the Session, we may have written `saved` over its ids, which the Session's state also holds. */
async function putRouteBack(
  team: Team,
  bot: ReportingBot,
  begun: ListedSession,
  saved: string,
  otherwise: string,
): Promise<void> {
  const { ids, route, recorded } = recordOf(begun, bot);
  const byHq = !recorded && ids.interview_id !== '';
  const wanted = byHq ? route || ids.interview_id : otherwise;
  const data = await readParticipantData(team, bot.uuid, begun);
  if (wanted === '' || routeIn(data, bot.router.route_key) !== saved) return;
  const given = byHq ? Object.fromEntries(Object.entries(ids).filter(([, value]) => value !== '')) : {};
  await saveParticipantData(team, bot.uuid, begun, withRoute({ ...data, ...given }, bot.router.route_key, wanted));
}
