import { lastPass } from '../../app/reconcile.js';
import {
  type DueList,
  due,
  type InterviewList,
  type ListedResults,
  listResults,
  type Timing,
} from '../../app/results.js';
import { idFilter } from '../../spec/text/search.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import { type Loader, nullIfMissing } from '../web/readings.js';

/** How many packed rows take the memory of one that is not. */
const PACKED = 4;

/** All of a bot's interviews, or null if it has not been set up. They are read once, and paged and searched here. */
export function resultsLoader({ app }: Context, spec: Spec): Loader<ListedResults | null> {
  return {
    key: `results ${spec.key}`,
    load: ({ askedAt }) => listResults(app, spec, {}, askedAt).catch(nullIfMissing),
    rows: (found) => Math.ceil((found?.interviews.length ?? 0) / PACKED),
    changedAt: sentAt({ app }, spec),
  };
}

export function dueLoader({ app }: Context, spec: Spec, timing: Partial<Timing>): Loader<DueList> {
  return {
    key: `due ${spec.key} ${JSON.stringify(timing)}`,
    load: () => due(app, spec, timing),
    rows: ({ due, held }) => due.length + held.length,
    keepMs: 60_000,
    changedAt: sentAt({ app }, spec),
  };
}

/** Reports are also sent by a watch, and by a job whose page nobody has open. */
export function sentAt({ app }: Pick<Context, 'app'>, spec: Spec): () => Promise<number> {
  return async () => (await lastPass(app, spec))?.at ?? 0;
}

export function* participantsOf(...lists: InterviewList[]): Generator<string | null> {
  for (const list of lists) yield* list.participants();
}

/** The interviews that a page's filters leave. `untold` asks for those whose cohort or interview cannot be told. */
export function filtered(interviews: InterviewList, query: URLSearchParams): InterviewList {
  if (!['outcome', 'cohort', 'interview', 'payment', 'untold'].some((name) => query.get(name))) return interviews;
  const filterOf = (name: string): ((value: string | null) => boolean) =>
    query.get('untold')?.split(',').includes(name) ? (value) => value === null : idFilter(query.get(name));
  const [isOutcome, isCohort, isInterview] = [filterOf('outcome'), filterOf('cohort'), filterOf('interview')];
  const isAmiss = filterOf('payment');
  return interviews.where(
    ({ outcome, cohort_id, interview_id, amiss }) =>
      isOutcome(outcome) && isCohort(cohort_id) && isInterview(interview_id) && isAmiss(amiss),
  );
}
