// What `reconcile` says to a participant, in their language.
import { asRead } from '../spec/messages.js';
import { wordingIn } from '../spec/questions.js';
import type { JsonObject } from '../spec/types.js';
import type { Language, ReportingBot } from './bot.js';
import { textAt } from './data.js';
import type { Judgement } from './outcome.js';
import { readOutline } from './standing.js';
import { withState } from './state.js';

export interface Reminder {
  message: string;
  /** For the Session's state. OCS merges it key by key, so `progress` stays as it is. */
  mark: JsonObject;
}

/** The spec's reminder, or, after a turn that failed, the question again. `state` is that of the open Session. */
export function reminderOf(judgement: Judgement, state: JsonObject, data: JsonObject, bot: ReportingBot): Reminder {
  const language = languageOf(judgement, data, bot);
  const asking = readOutline(state).progress?.asking;
  if (asking && judgement.session.conversation?.failed) {
    const message = [language?.interrupted, asking.text].join('\n\n').trim();
    return { message, mark: withState({}, { asked_again: asking.at, last_reply: message }) };
  }
  const message = wordingIn(bot.reminder?.message ?? '', language?.name).trim();
  return { message, mark: withState({}, { reminded: judgement.session.id, last_reply: message }) };
}

/** As `session_language` in python/participant.py. Undefined for a bot that has no interview conducted by code. */
export function languageOf({ standing }: Judgement, data: JsonObject, { coded }: ReportingBot): Language | undefined {
  const offered = coded?.languages ?? [];
  const fromHq = textAt(data, 'language');
  const known = [fromHq, fromHq.split(/[-_]/)[0] ?? '', textAt(data, 'interview_language')].flatMap((given) =>
    offered.filter(({ name, label, in_english }) => [name, label, in_english].map(asRead).includes(asRead(given))),
  );
  return offered.find(({ name }) => name === standing?.language) ?? known[0] ?? offered[0];
}
