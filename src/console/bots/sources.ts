import type { Served, Verdict } from '../../app/reader.js';
import type { Watch } from '../../engine/watches.js';
import { sameRoute } from '../../interview/data.js';
import { BotwrightError } from '../../problem.js';
import { inspectSpec } from '../../spec/check.js';
import type { Cohort, Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import type { Loader } from '../web/readings.js';

/** Null if the bot has not been set up. */
export function servedSource({ reader }: Context, spec: Spec): Loader<Served | null> {
  return { key: `served ${spec.key}`, load: async ({ askedAt }) => (await reader.served(spec, askedAt)) ?? null };
}

export function schedulesSource({ reader }: Context, domain: string): Loader<Cohort[]> {
  return { key: `schedules ${domain}`, load: () => reader.schedules(domain), rows: ({ length }) => length };
}

export function verdictSource(context: Context, spec: Spec): Loader<Verdict> {
  return {
    key: `verdict ${spec.key}`,
    load: async () => context.reader.verify(await wholeSpec(context, spec)),
    keepMs: 30_000,
  };
}

/** Null if nothing checks the bot regularly. */
export function watchSource({ engine, ask }: Context, spec: Spec): Loader<Watch | null> {
  return { key: `watch ${spec.key}`, load: async () => (await ask(() => engine.watches.get(spec))) ?? null };
}

/** A loaded spec may leave its interviews to sheets. The bot itself then has them. */
export async function wholeSpec({ reader }: Context, spec: Spec, notBefore?: number): Promise<Spec> {
  if (inspectSpec(spec, { stored: true }).spec) return spec;
  const served = await reader.served(spec, notBefore);
  if (!served) throw new BotwrightError('not-found', `The bot "${spec.key}" has not been set up.`);
  const added = served.interviews.filter(({ id }) => !spec.interviews.some((each) => sameRoute(each.id, id)));
  return { ...spec, interviews: [...spec.interviews, ...added] };
}

/** HQ's table has no column for the bot. So, as for `verify`, a cohort is a bot's if the bot has one of its interviews. */
export function cohortsOf(spec: Spec, { interviews }: Served, inDomain: Cohort[]): Cohort[] {
  const routes = new Set(interviews.map(({ id }) => id.toUpperCase()));
  const named = new Set(spec.cohorts.map(({ id }) => id));
  return inDomain.filter(
    ({ id, schedule }) => named.has(id) || schedule.some(({ next_interview: each }) => routes.has(each.toUpperCase())),
  );
}
