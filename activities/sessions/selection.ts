import type { ReportingBot } from '../../src/interview/bot.js';
import type { Judgement, Outcome } from '../../src/interview/outcome.js';
import { type PeriodQuery, periodOf } from '../../src/interview/period.js';
import type { SessionRecord } from '../../src/interview/record.js';
import { idFilter } from '../../src/spec/text/search.js';
import type { ScanOptions } from './scan.js';

/** Which of a bot's interviews are wanted. An empty value is no filter. */
export interface InterviewQuery extends PeriodQuery {
  cohort?: string;
  interview?: string;
  /** A `participant_id`, or the identifier by which OCS knows the participant. */
  participant?: string;
  outcome?: Outcome;
  /** The id of one of the interview's Sessions. */
  session?: string;
}

export interface Selection {
  /** For a scan that has all of them. */
  options: ScanOptions;
  holds(judgement: Judgement, bot: ReportingBot): boolean;
  isInterview(id: string): boolean;
}

/** Refuses a query that cannot be read. */
export function selectionOf(query: InterviewQuery): Selection {
  const { cohort, interview, participant, outcome, session } = query;
  const period = periodOf(query, Date.now());
  const [isCohort, isInterview] = [idFilter(cohort), idFilter(interview)];
  const [isParticipant, isOutcome] = [idFilter(participant), idFilter(outcome)];
  const hasSession = (sessions: SessionRecord[]): boolean => !session || sessions.some(({ id }) => id === session);
  // An id that a Session lacks may be in its participant's data.
  const mayMatch = ({ ids, identifier, ended }: SessionRecord): boolean =>
    (isCohort(ids.cohort_id) || (!ids.cohort_id && !ended)) &&
    (isParticipant(ids.participant_id, identifier) || (!ids.participant_id && !ended));
  return {
    options: { since: period.begunSince, session, only: (sessions) => hasSession(sessions) && sessions.some(mayMatch) },
    isInterview,
    holds(judgement, bot) {
      const { ids, route, last, sessions } = judgement.interview;
      return (
        isOutcome(judgement.outcome) &&
        isCohort(ids.cohort_id) &&
        isInterview(ids.interview_id, route) &&
        isParticipant(ids.participant_id, last.identifier) &&
        hasSession(sessions) &&
        period.holds(judgement, bot)
      );
    },
  };
}
