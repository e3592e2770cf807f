// A decision is written straight to OCS, and by no job: its reason and its participant must not enter a history.
import type { ReportingBot } from '../../src/interview/bot.js';
import { openedState } from '../../src/interview/closing.js';
import { isClaimed } from '../../src/interview/delivery.js';
import { isOpen, type Judgement } from '../../src/interview/outcome.js';
import { type Effect, effectOf, effectText, reviewedState } from '../../src/interview/review.js';
import type { Review } from '../../src/interview/state.js';
import { BotwrightError } from '../../src/problem.js';
import type { ReviewRequest } from '../../src/requests/decisions.js';
import { quote, refusal } from '../../src/spec/findings.js';
import type { JsonObject } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { type BotInput, findReportingBot } from './bot.js';
import { chosenAmong } from './chosen.js';
import { swapState } from './claim.js';
import { type Fresh, readFresh, sessionsOf } from './fresh.js';
import { type InterviewResult, resultOf } from './results.js';
import { shutOut } from './shut-out.js';

/** What a decision does, or did. */
export interface Reviewed {
  key: string;
  effect: Effect;
  /** The effect, in a sentence or two. */
  detail: string;
  interview: InterviewResult;
}

interface Found {
  bot: ReportingBot;
  judgement: Judgement;
  newestAt: number;
}

/** A report that is being sent is usually done within a second or two. */
const ATTEMPTS = 20;
const PAUSE_MS = 500;

/** Reads, and writes nothing. */
export async function planReview(context: StepContext, input: BotInput, request: ReviewRequest): Promise<Reviewed> {
  const { bot, judgement } = await find(context, input, request);
  return reviewed(context, bot, judgement, request);
}

/** Records the decision, and keeps the bot from going against it. The same decision again writes nothing new. */
export async function recordReview(
  context: StepContext,
  input: BotInput,
  request: ReviewRequest,
): Promise<Reviewed & { session: string }> {
  const found = await find(context, input, request);
  const { bot, newestAt, judgement: scanned } = found;
  const team = context.ocs.team(bot.team);
  const { decision, reason, by } = request;
  const isRecorded = ({ review }: Judgement): boolean =>
    review?.decision === decision && review.reason === reason && review.by === by;
  const read = async (): Promise<Fresh> => {
    const fresh = await readFresh(team, bot, sessionsOf(scanned), newestAt);
    if (fresh) return { ...fresh, judgement: { ...fresh.judgement, predates: scanned.predates } };
    throw new BotwrightError('conflict', 'The interview changed while it was being reviewed. Look at it again.');
  };

  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    let fresh = await read();
    let waitMs = 0;
    if (!isRecorded(fresh.judgement)) {
      const { judgement, session } = fresh;
      if (isClaimed(judgement.session, Date.now())) {
        await context.pause(PAUSE_MS);
        continue;
      }
      checkDecidable(judgement, request);
      // First, since the bot does not read a decision, and would send the completion of one that was kept.
      if (judgement.owed === 'completion') await shutOut(team, found, fresh, 'completion');
      const review: Review = { decision, reason, by, at: new Date().toISOString() };
      const state = reviewedState(stateWithIds(fresh, bot, decision), judgement, bot, review);
      const swapped = await swapState(team, session, state);
      if ('changedTo' in swapped) continue;
      [fresh, waitMs] = [await read(), swapped.waitMs];
      if (!isRecorded(fresh.judgement)) continue;
    }
    const { owed, stopped, outcome } = fresh.judgement;
    if (owed || stopped || outcome === 'unknown') await shutOut(team, found, fresh, 'completion');
    // A turn or a run that had already read the Session may yet write over the decision.
    await context.pause(waitMs);
    const { judgement, session } = await read();
    if (isRecorded(judgement)) return { ...reviewed(context, bot, judgement, request), session: session.id };
  }
  throw undecided("The interview's report is being sent at this moment. Look at it again in a few minutes.");
}

/** An ended Session with no ids would pass for one that only got the fallback. */
function stateWithIds(
  { judgement, session, data }: Fresh,
  bot: ReportingBot,
  decision: Review['decision'],
): JsonObject {
  const { recorded, ids } = judgement.session;
  const hasIds = decision === 'approved' || judgement.owed ? recorded : ids.interview_id !== '';
  return hasIds ? session.state : openedState(session.state, data, judgement, bot);
}

async function find(context: StepContext, input: BotInput, request: ReviewRequest): Promise<Found> {
  const { participant, interview, cohort } = request;
  const bot = await findReportingBot(context, input);
  const { judgements, newestAt } = await chosenAmong(context, bot, { participants: [participant], interview, cohort });
  const [judgement, other] = judgements;
  if (!judgement) {
    const where = cohort === undefined ? '' : ` in the cohort ${quote(cohort)}`;
    throw new BotwrightError(
      'not-found',
      `That participant has no interview ${quote(interview)}${where} with the bot ${quote(bot.key)}.`,
    );
  }
  if (other) {
    const detail = `${judgements.length} interviews match.`;
    const cohorts = [...new Set(judgements.map(({ interview: { ids } }) => quote(ids.cohort_id)))];
    if (cohorts.length > 1)
      throw refusal({ parameter: 'cohort', detail, remedy: `Name the cohort: ${cohorts.join(' or ')}.` });
    const remedy =
      judgement.session.identifier === other.session.identifier
        ? 'Several participants share that phone. Give the participant_id.'
        : 'They had it on several phones. To `botwright review`, give the identifier that OCS shows for one of the chats.';
    throw refusal({ parameter: 'participant', detail, remedy });
  }
  checkDecidable(judgement, request);
  return { bot, judgement, newestAt };
}

function checkDecidable(judgement: Judgement, { decision }: ReviewRequest): void {
  if (judgement.doubt === 'unreadable') throw undecided('OCS could not show the Session of this interview.');
  if (decision === 'approved' && judgement.doubt === 'no-ids')
    throw undecided('HQ did not give the ids of this interview, so it would not know whom a completion is for.');
  if (decision === 'rejected' && isOpen(judgement))
    throw undecided('The interview is still open, so it has earned nothing that could be rejected.');
}

function undecided(why: string): BotwrightError {
  return new BotwrightError('conflict', `Nothing was decided. ${why}`);
}

function reviewed(
  context: StepContext,
  bot: ReportingBot,
  judgement: Judgement,
  { decision }: ReviewRequest,
): Reviewed {
  return {
    key: bot.key,
    effect: effectOf(judgement, bot, decision),
    detail: effectText(judgement, bot, decision),
    interview: resultOf(judgement, bot, context.ocs.team(bot.team)),
  };
}
