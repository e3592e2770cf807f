import { checkOpportunities, linesOf, type OpportunityChecks } from '../../activities/connect/opportunities.js';
import type { Spec } from '../spec/types.js';
import type { App } from './app.js';
import { askOfEach } from './published.js';

export { UNSEEN_CHECKS } from '../../activities/connect/opportunities.js';
export type { OpportunityChecks };

/** By each bot's key, whether Connect will pay for the cohorts in its spec. A bot without `connect` has no entry. */
export async function opportunitiesOf(app: App, specs: Spec[]): Promise<Map<string, OpportunityChecks>> {
  const since = Date.now() - 1;
  const paid = specs.flatMap(({ connect, ...spec }) =>
    connect && spec.cohorts.length > 0 ? { ...spec, connect } : [],
  );
  const checks = await askOfEach(app, paid, (spec) =>
    app.read((context) => checkOpportunities(context, spec, spec.cohorts, since)),
  );
  return new Map(paid.map(({ key }, index) => [key, checks[index] as OpportunityChecks]));
}

/** All that a person should read before they go on. None of it stops a sheet, as Connect may be set up afterwards. */
export function concernsOf({ problem, cohorts }: OpportunityChecks): string[] {
  if (problem) return [`The opportunities were not checked. ${problem.detail}`];
  return cohorts.flatMap((each) => linesOf(each, [...each.faults, ...each.warnings]));
}
