import type { ReportingBot } from './bot.js';
import type { Doubt, Judgement } from './outcome.js';

const DOUBTS: Record<Doubt, string> = {
  'no-ids':
    'The ids of this interview cannot be told, so nothing is reported: look at the Session, and at what HQ sent.',
  'no-route': 'HQ started an interview that the bot does not have, so it cannot be answered and nothing is reported.',
  unconfirmed:
    "The model's last reply was empty or a repeat, and it may have reported a completion first, so no expiry is sent: look in HQ.",
  unreadable: 'OCS could not show this Session, so its outcome cannot be told.',
};

/** One sentence that answers "why was this worker paid, or not?" */
export function explain(judgement: Judgement, bot: ReportingBot): string {
  const { outcome, session, activeAt, doubt = 'no-ids' } = judgement;
  const deadline = (): string =>
    bot.expireAfterMs === undefined ? '' : `, and it expires at ${timeText(activeAt + bot.expireAfterMs)}`;
  switch (outcome) {
    case 'waiting':
      return `The participant has not replied to the interview yet${deadline()}.`;
    case 'in_progress':
      return `The participant has not finished the interview yet${deadline()}.`;
    case 'completed': {
      const judged = session.valid ? '' : ' with answers that were judged not genuine, which earns no pay';
      return `The participant finished the interview${judged}, ${delivery(judgement, 'completion', bot)}.`;
    }
    case 'expired':
      return `The time ran out before the participant finished, which earns no pay, ${delivery(judgement, 'expiry', bot)}.`;
    case 'replaced':
      return 'HQ started another interview before this one was finished, so it earns no pay and is not reported.';
    case 'unknown':
      return DOUBTS[doubt];
  }
}

function delivery({ session, owed, predates }: Judgement, kind: 'completion' | 'expiry', bot: ReportingBot): string {
  if (!bot[kind]) return `and the spec has no "${kind}" to report it with`;
  // It is not owed: a person may have recorded it in HQ since, and a report could then pay twice.
  if (session.byNobody) return 'but the bot was not set up to report it then, which is left to a person';
  if (!owed)
    return session.byModel ? 'and a model sent the report, which nobody can confirm' : 'and HQ took the report';
  if (predates) return 'but HQ lacks the report, which is left to a person as the Session began before the adoption';
  const { attempt, unsent } = session;
  if (attempt?.refused) return `but HQ refused the report (${attempt.answer})`;
  const answer = attempt?.answer || unsent;
  return `but HQ has not taken the report yet${answer ? ` (${answer})` : ''}`;
}

function timeText(time: number): string {
  return `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}
