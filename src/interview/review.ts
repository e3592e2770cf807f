// What a person's decision on pay does to an interview.
import type { JsonObject } from '../spec/types.js';
import type { ReportingBot } from './bot.js';
import { withFinish } from './closing.js';
import { hasPayingCompletion, isReported } from './earnings.js';
import { isOpen, type Judgement } from './outcome.js';
import { type Approval, type Review, readState, withState } from './state.js';
import { hasSentValid } from './timeline.js';

export const EFFECTS = ['send', 'stop', 'too_late', 'maybe_too_late', 'none'] as const;
export type Effect = (typeof EFFECTS)[number];

/** It is the same before the decision is recorded and after. */
export function effectOf(judgement: Judgement, bot: ReportingBot, decision: Review['decision']): Effect {
  const { session, owed, stopped, doubt } = judgement;
  // A later try that was judged not genuine does not take back what an earlier one earned.
  const sent = hasPayingCompletion(judgement)
    ? isReported(judgement, bot)
    : judgement.interview.sessions.some(hasSentValid);
  if (decision === 'approved') return sent === false && bot.completion ? 'send' : 'none';
  if (sent) return 'too_late';
  const mayHaveIt = sent === null || doubt === 'unconfirmed' || (hasPayingCompletion(judgement) && session.uncertain);
  if (mayHaveIt) return 'maybe_too_late';
  return owed === 'completion' || stopped ? 'stop' : 'none';
}

/** The effect, for the person who decides. */
export function effectText(judgement: Judgement, bot: ReportingBot, decision: Review['decision']): string {
  const { session, doubt, predates } = judgement;
  switch (effectOf(judgement, bot, decision)) {
    case 'send': {
      const mayHaveIt =
        doubt === 'unconfirmed' || (hasPayingCompletion(judgement) && (session.uncertain || session.byNobody));
      const caution = mayHaveIt || predates ? ' HQ may already have one, and a repeat can pay twice.' : '';
      return `HQ is sent one completion, which earns the pay.${caution}${isOpen(judgement) ? ' The interview is closed.' : ''}`;
    }
    case 'stop':
      return 'Its completion has not reached HQ, and will not be sent.';
    case 'too_late':
      return 'It is too late to stop the pay: HQ already has the completion. The decision is kept, but the pay must be undone in HQ or Connect.';
    case 'maybe_too_late':
      return 'It may be too late to stop the pay: HQ may already have the completion. No further copy is sent. Look in HQ.';
    case 'none':
      if (decision === 'rejected')
        return 'No completion that earns pay was sent or is waiting to be sent, so only the decision is kept.';
      if (!bot.completion) return 'The spec has no "completion" to report it with, so only the decision is kept.';
      return isReported(judgement, bot)
        ? 'HQ already has its completion, so no other is sent.'
        : 'Its completion was probably sent, though nobody can confirm it, so no other is sent. Look in HQ.';
  }
}

/** The state of the interview's deciding Session, with the decision in it. */
export function reviewedState(state: JsonObject, judgement: Judgement, bot: ReportingBot, review: Review): JsonObject {
  const { review: last, earlier_reviews: earlier = [] } = readState(state);
  const reviewed = withState(withFinish(state, judgement, bot), {
    review,
    earlier_reviews: last && [...earlier, last],
  });
  const { outcome, owed, stopped, session } = judgement;
  const isUnsent = hasPayingCompletion(judgement) && (owed || stopped);
  if (effectOf(judgement, bot, review.decision) !== 'send' || isUnsent || session.approval) return reviewed;
  const isUndecided = outcome === 'waiting' || outcome === 'in_progress' || outcome === 'unknown';
  const approval: Approval = { outcome: isUndecided ? 'completed' : outcome, accepted: false };
  // What is noted of tries is of another report.
  return withState(reviewed, {
    approved_completion: approval,
    report_attempt: undefined,
    marked_received: undefined,
    reported_late: undefined,
    ...(isUndecided && { finished_at: review.at }),
  });
}
