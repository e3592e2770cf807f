import type { BotView } from '../../../src/blueprint/view.js';
import { cohortOf, diffSchedule, readSchedule } from '../../../src/hq/schedule.js';
import { cohortsIn, nextInterviewOf } from '../../../src/hq/schedule-plan.js';
import { sameRoute } from '../../../src/interview/data.js';
import { flawsOf } from '../../../src/spec/rules/cohorts.js';
import type { Subject, Verified } from '../kind.js';
import { point } from '../point.js';

const DIFFER = 'They differ from the spec.';
const GONE =
  'HQ has none. If they were once written, the likely cause is a push of interview_schedule from a master domain, ' +
  'which replaces every row. Leave that table out of pushes, and apply the spec again.';

export async function verifySchedule({
  context,
  spec,
  published,
}: Subject & { published: BotView }): Promise<Verified> {
  const { hq_domain: domain, cohorts } = spec;
  if (!domain) return {};
  if (!context.hasHq && cohorts.length === 0)
    return { notes: ["HQ's schedules were not checked: the HQ_* settings are missing."] };
  const routes = published.pipeline.graph.nodes.flatMap(({ type, params }) =>
    type === 'StaticRouterNode' && params.route_key === spec.router.route_key && Array.isArray(params.keywords)
      ? params.keywords.map(String)
      : [],
  );
  const rows = await readSchedule(context.hq(), domain, 'all');
  const isRouted = (id: string): boolean => routes.some((keyword) => sameRoute(keyword, id));
  const scheduled = new Map(cohorts.map(({ id, schedule }) => [id, schedule.map((row) => row.next_interview)]));
  for (const row of rows) scheduled.set(cohortOf(row), [...(scheduled.get(cohortOf(row)) ?? []), nextInterviewOf(row)]);

  const faults = new Map(
    diffSchedule(rows, cohorts).map(({ name, action }) => [name, action === 'create' ? GONE : DIFFER]),
  );
  const points = [...scheduled].flatMap(([id, interviews]) => {
    const inSpec = cohorts.some((cohort) => cohort.id === id);
    // A domain can serve several bots. A cohort with none of this bot's interviews is another's.
    if (!inSpec && !interviews.some(isRouted)) return [];
    const lacking = [...new Set(interviews.filter((each) => each !== '' && !isRouted(each)))];
    return [
      point(`routes for cohort ${id}`, lacking.length > 0 && `The bot has no route for ${lacking.join(', ')}.`),
      ...(inSpec ? [point(`HQ rows of cohort ${id}`, faults.get(id))] : []),
    ];
  });
  // A cohort that the spec has is compared with that.
  const flaws = cohortsIn(rows)
    .filter(({ id }) => !cohorts.some((cohort) => cohort.id === id) && scheduled.get(id)?.some(isRouted))
    .flatMap(flawsOf);
  return { points, warnings: flaws.map((flaw) => `${flaw} Mend its rows in HQ, or onboard the cohort again.`) };
}
