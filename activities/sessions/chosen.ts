import type { ReportingBot } from '../../src/interview/bot.js';
import { holdOf } from '../../src/interview/earnings.js';
import type { Judgement } from '../../src/interview/outcome.js';
import type { SessionRecord } from '../../src/interview/record.js';
import type { HeldChoice } from '../../src/requests/decisions.js';
import { idFilter } from '../../src/spec/text/search.js';
import type { StepContext } from '../context.js';
import { type BotInput, findReportingBot } from './bot.js';
import { type InterviewResult, resultOf } from './results.js';
import { scan } from './scan.js';

export interface HeldList {
  key: string;
  /** When the list was read. */
  as_of: string;
  /** Newest first. */
  reports: InterviewResult[];
}

/** The interviews that a person has named, newest first. */
export async function chosenAmong(
  context: StepContext,
  bot: ReportingBot,
  { participants, interview, cohort }: HeldChoice,
  isWanted: (judgement: Judgement) => boolean = () => true,
): Promise<{ judgements: Judgement[]; newestAt: number }> {
  const [isInterview, isCohort, filters] = [idFilter(interview), idFilter(cohort), participants?.map(idFilter)];
  const isTheirs = (...names: string[]): boolean => filters?.some((matches) => matches(...names)) ?? true;
  // An id that a Session lacks may be in its participant's data.
  const only = (sessions: SessionRecord[]): boolean =>
    sessions.some(
      ({ ids, identifier, ended }) => isTheirs(ids.participant_id, identifier) || (!ids.participant_id && !ended),
    );
  return scan(context, bot, { only }, async (found) => {
    const judgements: Judgement[] = [];
    for await (const each of found.judgements()) {
      const { ids, last } = each.interview;
      const isNamed =
        isTheirs(ids.participant_id, last.identifier) && isInterview(ids.interview_id) && isCohort(ids.cohort_id);
      if (isNamed && isWanted(each)) judgements.push(each);
    }
    return { judgements, newestAt: found.newestAt };
  });
}

/**
 * The reports that are held, and the Sessions that they are in. Someone who names an interview or a participant may have
 * looked in HQ before the tenth try, so they also get uncertain ones. One tried since `as_of` is left out.
 */
export async function heldList(
  context: StepContext,
  input: BotInput,
  choice: HeldChoice,
  as_of: string = new Date().toISOString(),
): Promise<{ list: HeldList; sessions: string[] }> {
  const bot = await findReportingBot(context, input);
  const team = context.ocs.team(bot.team);
  const named = choice.session_ids && new Set(choice.session_ids);
  const waits = (each: Judgement): boolean => {
    const { owed, session, interview } = each;
    if (named && !interview.sessions.some(({ id }) => named.has(id))) return false;
    if (Date.parse(session.attempt?.at ?? '') >= Date.parse(as_of)) return false;
    return Boolean(holdOf(each) ?? ((choice.participants ?? named) && owed && session.uncertain));
  };
  const { judgements } = await chosenAmong(context, bot, choice, waits);
  return {
    list: { key: bot.key, as_of, reports: judgements.map((each) => resultOf(each, bot, team)) },
    sessions: judgements.map(({ session }) => session.id),
  };
}
