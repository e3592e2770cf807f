import type { ReportingBot } from '../../src/interview/bot.js';
import { closedState, completedState, openedState, reportBody, withFinish } from '../../src/interview/closing.js';
import { withCompleted } from '../../src/interview/data.js';
import type { Judgement } from '../../src/interview/outcome.js';
import type { ReportKind } from '../../src/interview/report.js';
import { type Attempt, withState } from '../../src/interview/state.js';
import { forAll } from '../../src/ocs/for-all.js';
import { readSession, saveState } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import type { JsonObject, Report } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { newClaim, release, swapState } from './claim.js';
import { type Fresh, readFresh } from './fresh.js';
import { whoVouches } from './received.js';
import { type NotTaken, type SenderSettings, senderOf } from './sender.js';
import { closeInData, shutOut } from './shut-out.js';
import type { Done, DueMessageInput } from './types.js';

const BEING_SENT = { answer: 'it was being sent, and no answer is recorded', refused: false, uncertain: true };

/**
 * Sends one owed report. Other runs are kept out by a claim, and the bot by ending its Session. Only then is the
 * interview judged for the last time. A stop at any line leaves the report owed, or taken and about to be marked.
 * docs/adr/4-reconcile.md gives the reasons.
 */
export async function sendReport(
  context: StepContext,
  settings: SenderSettings,
  input: DueMessageInput,
  kind: ReportKind,
  first: Fresh,
): Promise<Done | NotTaken> {
  const { bot, bounds, duty, newestAt } = input;
  const team = context.ocs.team(bot.team);
  const { id, recorded, attempt: before } = first.judgement.session;
  const by = await whoVouches(context, input, first.judgement);
  const sender = by === undefined ? senderOf(context, settings, bot, bot[kind] as Report) : undefined;

  const claim = newClaim(context);
  // An ended Session with no ids would pass for one that only got the fallback.
  const opened = recorded ? first.session.state : openedState(first.session.state, first.data, first.judgement, bot);
  const swapped = await swapState(team, first.session, withState(opened, { report_claim: claim }));
  if ('changedTo' in swapped) return leftTo(swapped.changedTo);

  let isSpent = false;
  try {
    await shutOut(team, input, first, kind);
    // The wait also lets a message that OCS had already routed to the Session be stored.
    await Promise.all([sender?.pace(), context.pause(swapped.waitMs)]);
    const now = await readFresh(team, bot, duty, newestAt);
    if (now?.judgement.session.claim?.id !== claim.id) return leftTo(now?.session.state);
    if (now.judgement.owed !== kind || now.replies !== first.replies) return { status: 'left' };
    if (kind === 'expiry' && !(await closeInData(team, input, now, kind))) return { status: 'left' };

    const { judgement, data } = now;
    const fellSilent = kind === 'completion' && !judgement.session.end && !judgement.session.approval;
    const ended = fellSilent ? completedState(now.session.state, data, first.judgement, bot) : now.session.state;
    const isLate = kind === 'completion' && judgement.interview.followed && sender !== undefined;
    const state = withState(withFinish(ended, first.judgement, bot), isLate ? { reported_late: true } : {});
    // By the run's own clock it is never before the run, so that the run does not try it again.
    const at = new Date(Math.max(Date.now(), bounds.asOf)).toISOString();
    const noted = (result: Omit<NotTaken, 'error'>): JsonObject =>
      withState(state, { report_attempt: attemptOf(judgement, at, result), report_claim: undefined });

    // A Session that cannot be marked afterwards would be reported by every run, so that is found out first.
    if (sender) await saveState(team, id, withState(noted(BEING_SENT), { report_claim: { ...claim, at } }));
    // Only now, because a completion that is listed in the data and not in its Session is taken to have been sent.
    const isCoded = judgement.standing ?? (judgement.session.approval && bot.coded);
    if (kind === 'completion' && isCoded && !judgement.interview.listedAsCompleted)
      await closeInData(team, input, now, kind, withCompleted(data, judgement.interview));
    const closed = closedState(noted(BEING_SENT), kind, bot);
    if (!sender) {
      await saveState(team, id, withState(closed, { marked_received: { by: by ?? '', at } }));
      isSpent = true;
      return { status: 'left', because: 'received' };
    }

    isSpent = true;
    const failure = await sender.send(reportBody(bot, kind, state, data, judgement));
    if (!failure) context.memory.taken = 1;
    // HQ's answer is kept even if this step has been cancelled meanwhile.
    await forAll(() => saveState(team, id, failure ? noted(failure) : closed));
    return failure ?? { status: 'sent' };
  } finally {
    if (!isSpent) await release(team, id, claim, before).catch(() => undefined);
  }
}

/** For an attempt after one in which HQ took the report, and OCS did not take the news. */
export async function markTaken(team: Team, bot: ReportingBot, id: string, kind: ReportKind): Promise<void> {
  const session = await readSession(team, id);
  if (session) await saveState(team, id, closedState(session.state, kind, bot));
}

function leftTo(state: JsonObject | undefined): Done {
  return state?.report_claim ? { status: 'left', because: 'claimed' } : { status: 'left' };
}

function attemptOf({ session, outcome }: Judgement, at: string, result: Omit<NotTaken, 'error'>): Attempt {
  const { tries = 0, lastAt } = session.uncertain ?? {};
  return {
    at,
    refused: result.refused,
    answer: result.answer,
    withdrew: outcome === 'withdrew' || undefined,
    uncertain_tries: result.uncertain ? tries + 1 : tries,
    uncertain_at: result.uncertain ? at : tries > 0 ? new Date(lastAt ?? 0).toISOString() : undefined,
  };
}
