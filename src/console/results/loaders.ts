import { type BotResults, type DueList, due, type InterviewResult, results, type Timing } from '../../app/results.js';
import { needsLook } from '../../interview/payment.js';
import { BotwrightError } from '../../problem.js';
import { idFilter } from '../../spec/text/search.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import type { Loader } from '../web/readings.js';

/**
 * All of a bot's interviews, or null if it has not been set up. OCS cannot filter or count them, so they are read
 * once, and paged and searched here. With `participant`, only those of someone whom OCS knows by that name.
 */
export function resultsLoader({ app }: Context, spec: Spec, participant?: string): Loader<BotResults | null> {
  async function load({ askedAt }: { askedAt: number }): Promise<BotResults | null> {
    try {
      return await results(app, spec, { participant }, askedAt);
    } catch (error) {
      if (error instanceof BotwrightError && error.code === 'not-found') return null;
      throw error;
    }
  }
  return { key: `results ${spec.key} ${participant ?? ''}`, load, rows: (found) => found?.interviews.length ?? 0 };
}

export function dueLoader({ app }: Context, spec: Spec, timing: Partial<Timing>): Loader<DueList> {
  return {
    key: `due ${spec.key} ${JSON.stringify(timing)}`,
    load: () => due(app, spec, timing),
    rows: ({ due, held }) => due.length + held.length,
    keepMs: 60_000,
  };
}

export function ofParticipant<T extends InterviewResult>(interviews: T[], wanted: string): T[] {
  const isWanted = idFilter(wanted);
  return interviews.filter(({ participant_id: id }) => isWanted(id));
}

/** The interviews that a page's filters leave. `untold` asks for those whose cohort or interview cannot be told. */
export function filtered(interviews: InterviewResult[], query: URLSearchParams): InterviewResult[] {
  const filterOf = (name: string): ((value: string | null) => boolean) =>
    query.get('untold')?.split(',').includes(name) ? (value) => value === null : idFilter(query.get(name));
  const [isOutcome, isCohort, isInterview] = [filterOf('outcome'), filterOf('cohort'), filterOf('interview')];
  const status = query.get('payment');
  const isPayment = (row: InterviewResult): boolean => !status || (row.payment?.status === status && needsLook(row));
  return interviews.filter(
    (each) => isOutcome(each.outcome) && isCohort(each.cohort_id) && isInterview(each.interview_id) && isPayment(each),
  );
}
