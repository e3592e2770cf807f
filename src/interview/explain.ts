import { minuteOf } from '../spec/text/phrases.js';
import type { ReportingBot } from './bot.js';
import { isOutOfTries } from './delivery.js';
import { acceptedReports, completionsOf, isLate, isReported } from './earnings.js';
import type { Doubt, Judgement } from './outcome.js';
import { effectOf } from './review.js';
import type { Standing } from './standing.js';
import type { Approval } from './state.js';

const DOUBTS: Record<Exclude<Doubt, 'interrupted'>, string> = {
  'no-ids': 'The ids of this interview are unknown, so nothing is reported: look at the Session, and at what HQ sent.',
  'no-route': 'HQ started an interview that the bot does not have, so it cannot be answered and nothing is reported.',
  unconfirmed:
    "The model's last reply was empty or a repeat, and it may have reported a completion first, so no expiry is sent: look in HQ.",
  unreadable: 'OCS could not show this Session, so its outcome is unknown.',
};

/** How an interview had ended that earns pay only by an approval. */
const BEFORE_APPROVAL: Record<Approval['outcome'], string> = {
  completed: 'The bot had not counted the interview for pay',
  expired: 'The time ran out before the participant finished',
  declined: 'The participant did not consent to the interview',
  withdrew: 'The participant withdrew',
  replaced: 'HQ started another interview before this one was finished',
};

/** Answers "why was this participant paid, or not?" in one sentence, and in one more for each thing that is out of the ordinary. */
export function explain(judgement: Judgement, bot: ReportingBot): string {
  const { approval } = judgement.session;
  const first = approval
    ? `${BEFORE_APPROVAL[approval.outcome]}${placeOf(judgement.standing)}. An approval called for a completion, ${delivery(judgement, 'completion', bot)}.`
    : outcomeText(judgement, bot);
  const late = 'It is late: HQ had started another interview first, so check that both are paid.';
  const rest = [isLate(judgement) && late, repeatsText(judgement, bot), reviewText(judgement, bot)];
  return [first, ...rest].filter(Boolean).join(' ');
}

function repeatsText(judgement: Judgement, bot: ReportingBot): string | undefined {
  const [times, accepted] = [completionsOf(judgement), acceptedReports(judgement, bot)];
  const all = `HQ has accepted these reports of it: ${accepted.join(', ')}`;
  if (times > 1)
    return `It was completed ${times} times, so check that it is paid once.${accepted.length > 0 ? ` ${all}.` : ''}`;
  const isTold = accepted.length === 0 || (accepted.length === 1 && isReported(judgement, bot));
  return isTold ? undefined : `${all}.`;
}

function reviewText(judgement: Judgement, bot: ReportingBot): string | undefined {
  const { review } = judgement;
  if (!review) return undefined;
  const decided = `${review.by} ${review.decision} its pay at ${timeText(Date.parse(review.at))}`;
  const effect = effectOf(judgement, bot, review.decision);
  if (effect === 'too_late') return `${decided}, too late to stop the report: undo the pay in HQ or Connect.`;
  return effect === 'maybe_too_late' ? `${decided}, which may have been too late: look in HQ.` : `${decided}.`;
}

function outcomeText(judgement: Judgement, bot: ReportingBot): string {
  const { outcome, interview, session, activeAt, standing, unrecorded, doubt = 'no-ids' } = judgement;
  const expires = interview.last.conversation || interview.last.unanswered ? 'expires at' : 'cannot expire before';
  const deadline = (): string =>
    bot.expireAfterMs === undefined ? '' : `, and it ${expires} ${timeText(activeAt + bot.expireAfterMs)}`;
  const where = placeOf(standing);
  const unpaid = (what: string): string => `${what}, which earns no pay, ${delivery(judgement, 'expiry', bot)}.`;
  switch (outcome) {
    case 'waiting':
    case 'in_progress':
      if (interview.withdrawn) return `The participant has withdrawn, so the bot asks them nothing${deadline()}.`;
      if (outcome === 'waiting') return `The participant has not replied to the interview yet${deadline()}.`;
      if (standing?.complete)
        return `The participant has answered every required question${where}, so the interview counts as completed if they write no more.`;
      if (session.conversation?.failed)
        return `The participant has not finished the interview yet${where}, and the bot failed on their last answer, so it will not expire.`;
      return `The participant has not finished the interview yet${where}${deadline()}.`;
    case 'completed': {
      if (unrecorded)
        return 'The participant finished the interview, as their participant data shows, but no Session says whether HQ accepted the report: look in HQ.';
      const judged = session.valid ? '' : ' with answers that were judged not genuine, which earns no pay';
      const rest = standing?.step ? ` but for what is optional${where}` : '';
      return `The participant finished the interview${judged}${rest}, ${delivery(judgement, 'completion', bot)}.`;
    }
    case 'expired':
      return unpaid(`The time ran out before the participant finished${where}`);
    case 'declined':
      return unpaid('The participant did not consent to the interview');
    case 'withdrew':
      return unpaid(`The participant withdrew${where}`);
    case 'replaced':
      return `HQ started another interview before this one was finished${where}, so it earns no pay and is not reported.`;
    case 'unknown':
      return doubt === 'interrupted'
        ? `The bot failed on the participant's last answer${where}, which is not their fault, so no expiry is sent: read the chat, and decide on their pay.`
        : DOUBTS[doubt];
  }
}

/** Where the participant stopped, in brackets. */
function placeOf(standing: Standing | undefined): string {
  if (!standing) return '';
  const { step, question, answered } = standing;
  if (step === 'language') return ' (at the choice of language)';
  if (step === 'consent') return ' (at the request for consent)';
  const count = `${answered || 'no'} ${answered === 1 ? 'answer' : 'answers'}`;
  if (!question) return ` (with ${count})`;
  return ` (at ${step === 'follow_up' ? 'a follow-up to ' : ''}the question "${question}", with ${count})`;
}

function delivery(judgement: Judgement, kind: 'completion' | 'expiry', bot: ReportingBot): string {
  const { session, owed, predates, review, stopped } = judgement;
  const { attempt, unsent, uncertain, approval, receivedBy } = session;
  if (!bot[kind]) return `and the spec has no "${kind}" to report it with`;
  if (stopped) return `but a rejection stops the report${uncertain ? ', though HQ may already have it' : ''}`;
  if (!owed && receivedBy) return `and HQ has the report, according to ${receivedBy}`;
  if (approval?.accepted) return 'and HQ accepted the report';
  // It is not owed: a person may have recorded it in HQ since, and a report could then pay twice.
  if (session.byNobody && !approval) return 'but the bot was not set up to report it then, which is left to a person';
  if (!owed && unsent !== undefined) return 'and it is not reported, as HQ has since started another interview';
  if (!owed)
    return session.byModel ? 'and a model sent the report, which nobody can confirm' : 'and HQ accepted the report';
  if (predates && review?.decision !== 'approved')
    return 'but HQ lacks the report, which is left to a person as the Session began before the adoption';
  if (attempt?.refused)
    return `but HQ refused the report (${attempt.answer})${uncertain ? ', perhaps as a repeat: HQ may already have it' : ''}`;
  const answer = attempt?.answer || (approval ? '' : unsent);
  const said = answer ? ` (${answer})` : '';
  if (!uncertain) return `but the report has not reached HQ yet${said}`;
  const held = isOutOfTries(session) ? `, so after ${uncertain.tries} tries it is held for a person` : '';
  return `but the report was not acknowledged${said} and HQ may already have it${held}`;
}

function timeText(time: number): string {
  if (Number.isNaN(time)) return 'an unknown time';
  return `${minuteOf(time)} UTC`;
}
