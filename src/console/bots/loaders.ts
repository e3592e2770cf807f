import { type Served, schedules, served, type Verdict, verify } from '../../app/published.js';
import { watchOf } from '../../app/reconcile.js';
import type { Watch } from '../../engine/watches.js';
import type { Cohort, Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import type { Loader } from '../web/readings.js';

/** Null if the bot has not been set up. */
export function servedLoader({ app }: Context, spec: Spec): Loader<Served | null> {
  return { key: `served ${spec.key}`, load: async ({ askedAt }) => (await served(app, spec, askedAt)) ?? null };
}

export function schedulesLoader({ app }: Context, domain: string): Loader<Cohort[]> {
  return { key: `schedules ${domain}`, load: () => schedules(app, domain), rows: ({ length }) => length };
}

export function verdictLoader({ app }: Context, spec: Spec): Loader<Verdict> {
  return { key: `verdict ${spec.key}`, load: () => verify(app, spec), keepMs: 30_000 };
}

/** Null if nothing checks the bot regularly. */
export function watchLoader({ app }: Context, spec: Spec): Loader<Watch | null> {
  return { key: `watch ${spec.key}`, load: async () => (await watchOf(app, spec)) ?? null };
}

/** HQ's table has no column for the bot. So, as for `verify`, a cohort is a bot's if the bot has one of its interviews. */
export function cohortsOf(spec: Spec, { interviews }: Served, inDomain: Cohort[]): Cohort[] {
  const routes = new Set(interviews.map(({ id }) => id.toUpperCase()));
  const named = new Set(spec.cohorts.map(({ id }) => id));
  return inDomain.filter(
    ({ id, schedule }) => named.has(id) || schedule.some(({ next_interview: each }) => routes.has(each.toUpperCase())),
  );
}
