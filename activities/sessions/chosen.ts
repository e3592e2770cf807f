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
  /** Newest first, each with the id of the Session that holds its report. */
  reports: (InterviewResult & { session: string })[];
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
 * The reports that are held. Someone who has named a participant may have looked in HQ before the tenth try, so they
 * also get that participant's uncertain ones. With `before`, only those last tried before then. It writes nothing.
 */
export async function heldList(
  context: StepContext,
  input: BotInput,
  choice: HeldChoice & { sessions?: string[] },
  before?: string,
): Promise<HeldList> {
  const as_of = before ?? new Date().toISOString();
  const bot = await findReportingBot(context, input);
  const team = context.ocs.team(bot.team);
  const sessions = choice.sessions && new Set(choice.sessions);
  const waits = (each: Judgement): boolean =>
    (sessions?.has(each.session.id) ?? true) &&
    Boolean(holdOf(each) ?? ((choice.participants ?? sessions) && each.owed && each.session.uncertain)) &&
    !(Date.parse(each.session.attempt?.at ?? '') >= Date.parse(as_of));
  const { judgements } = await chosenAmong(context, bot, choice, waits);
  return {
    key: bot.key,
    as_of,
    reports: judgements.map((each) => ({ ...resultOf(each, bot, team), session: each.session.id })),
  };
}
