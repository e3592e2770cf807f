import * as hq from '../../../src/hq/schedule.js';
import { nextInterviewOf } from '../../../src/hq/schedule-plan.js';
import { sameRoute } from '../../../src/interview/data.js';
import { BotwrightError } from '../../../src/problem.js';
import type { Difference } from '../../bot/types.js';
import type { Subject } from '../kind.js';

const REMEDY = 'Take it out of those schedules first, by applying without --prune.';

export async function planSchedule({
  context,
  spec,
  options,
  pruned,
}: Subject & { pruned: string[] }): Promise<Difference> {
  const { hq_domain: domain, cohorts } = spec;
  const plan = { notes: [] as string[], confirmations: [] as string[] };
  if (pruned.length > 0) {
    const unchecked = `Botwright cannot check whether HQ still schedules ${pruned.join(', ')}`;
    if (!domain) plan.notes.push(`${unchecked}: the spec has no hq_domain.`);
    else if (!context.hasHq) plan.confirmations.push(`${unchecked}: the HQ_* settings are missing.`);
    else checkUnscheduled(await hq.readSchedule(context.hq(), domain, 'all'), pruned, REMEDY);
  }
  if (!domain || cohorts.length === 0) return plan;
  if (!options.publish) {
    plan.notes.push('The schedule is not written until the bot is published.');
    return plan;
  }
  const ids = cohorts.map(({ id }) => id);
  const rows = await hq.readSchedule(context.hq(), domain, ids);
  const changes = hq.diffSchedule(rows, cohorts);
  return { ...plan, changes, todo: { schedule: changes.length > 0 }, snapshot: { schedule: rows } };
}

export function checkUnscheduled(rows: hq.StoredRow[], pruned: string[], remedy: string): void {
  const mistakes = pruned.flatMap((id) => {
    const cohorts = new Set(rows.filter((row) => sameRoute(nextInterviewOf(row), id)).map(hq.cohortOf));
    if (cohorts.size === 0) return [];
    return {
      detail: `HQ still schedules ${id}, for ${[...cohorts].join(', ')}.`,
      remedy,
    };
  });
  if (mistakes.length > 0)
    throw new BotwrightError('conflict', mistakes.map(({ detail }) => detail).join(' '), { mistakes });
}
