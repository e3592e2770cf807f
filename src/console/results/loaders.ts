import { type BotResults, type DueList, due, type InterviewResult, results, type Timing } from '../../app/results.js';
import { BotwrightError } from '../../problem.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import { includesText } from '../ui/words.js';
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

/** A whole id finds that participant alone. A part of one finds all whose ids hold it. */
export function ofParticipant<T extends InterviewResult>(interviews: T[], wanted: string): T[] {
  const some = interviews.filter(({ participant_id: id }) => includesText(id, wanted));
  const exact = some.filter(({ participant_id: id }) => id?.length === wanted.length);
  return exact.length > 0 ? exact : some;
}

/** The interviews that a page's filters leave. A cohort or interview that cannot be told is asked for as empty. */
export function filtered(interviews: InterviewResult[], query: URLSearchParams): InterviewResult[] {
  const [outcome, cohort, interview] = ['outcome', 'cohort', 'interview'].map((name) => query.get(name)?.toUpperCase());
  const is = (wanted: string | undefined, value: string | null): boolean =>
    wanted === undefined || (value ?? '').toUpperCase() === wanted;
  return interviews.filter(
    (each) => is(outcome, each.outcome) && is(cohort, each.cohort_id) && is(interview, each.interview_id),
  );
}
