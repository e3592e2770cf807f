import type { ReportingBot } from '../../src/interview/bot.js';
import { closedState, completedState, openedState, reportBody, withFinish } from '../../src/interview/closing.js';
import { idsIn, isSame, routeIn, sameRoute, withCompleted, withRoute } from '../../src/interview/data.js';
import { recordOf } from '../../src/interview/record.js';
import type { ReportKind } from '../../src/interview/report.js';
import type { ListedSession } from '../../src/interview/session.js';
import { type Attempt, withState } from '../../src/interview/state.js';
import { forAll } from '../../src/ocs/for-all.js';
import {
  endSession,
  readParticipantData,
  readSession,
  saveParticipantData,
  saveState,
} from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import type { JsonObject, Report } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { begunSince, type Fresh, readFresh } from './fresh.js';
import { type NotTaken, type SenderSettings, senderOf } from './sender.js';
import type { DutyInput } from './types.js';

/**
 * Sends one owed report. OCS has no lock on a Session, so the bot is first shut out by ending it, and only then is
 * the interview judged for the last time. A stop at any line leaves the report owed, or taken and about to be marked.
 * docs/adr/4-reconcile.md gives the reason for each step's place.
 */
export async function sendReport(
  context: StepContext,
  settings: SenderSettings,
  input: DutyInput,
  kind: ReportKind,
  first: Fresh,
): Promise<'sent' | 'left' | NotTaken> {
  const { bot, duty, newestAt } = input;
  const team = context.ocs.team(bot.team);
  const report = bot[kind] as Report;
  const sender = senderOf(context, settings, bot, report);
  const { id } = first.session;

  // An ended Session with no ids would pass for one that only got the fallback.
  if (!first.judgement.session.recorded)
    await saveState(team, id, openedState(first.session.state, first.data, first.judgement, bot));
  // Whoever has finished must not be asked the questions again, in a Session that could then expire.
  if (kind === 'completion') await closeInData(team, input, first, kind);
  for (const each of first.judgement.interview.sessions) if (!each.ended) await endSession(team, each.id);

  // The wait also lets a message that OCS had already routed to the Session be stored.
  await sender.pace();
  const now = await readFresh(team, bot, duty, newestAt);
  if (!now || now.judgement.owed !== kind || now.replies !== first.replies) return 'left';
  if (kind === 'expiry' && !(await closeInData(team, input, now, kind))) return 'left';

  const { judgement, data } = now;
  const fellSilent = kind === 'completion' && !judgement.session.end;
  let state = fellSilent ? completedState(now.session.state, data, first.judgement, bot) : now.session.state;
  state = withFinish(state, first.judgement, bot);
  const note = (answer: string, refused = false): Promise<void> => {
    const attempt: Attempt = { at: new Date().toISOString(), refused, answer };
    state = withState(state, {
      report_attempt: { ...attempt, withdrew: judgement.outcome === 'withdrew' || undefined },
    });
    return saveState(team, id, state);
  };
  // A Session that cannot be marked afterwards would be reported by every run, so that is found out first.
  await note('it was being sent, and no answer is recorded');
  // Only now, because a completion that is listed in the data and not in its Session is taken to have been sent.
  if (kind === 'completion' && judgement.standing && !judgement.interview.listedAsCompleted)
    await closeInData(team, input, now, kind, withCompleted(data, judgement.interview));
  const failure = await sender.send(reportBody(bot, kind, state, data, judgement));
  if (!failure) context.memory.taken = 1;
  // HQ's answer is kept even if this step has been cancelled meanwhile.
  await forAll(() =>
    failure ? note(failure.answer, failure.refused) : saveState(team, id, closedState(state, kind, bot)),
  );
  return failure ?? 'sent';
}

/** For an attempt after one in which HQ took the report, and OCS did not take the news. */
export async function markTaken(team: Team, bot: ReportingBot, id: string, kind: ReportKind): Promise<void> {
  const session = await readSession(team, id);
  if (session) await saveState(team, id, closedState(session.state, kind, bot));
}

/**
 * Saves `data`, with the route key emptied if it still names this interview. That is done before the report, as HQ may
 * answer a report by starting the next interview, and OCS saves participant data whole. Gives false if a Session has
 * begun meanwhile.
 */
async function closeInData(
  team: Team,
  { bot, newestAt }: DutyInput,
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
