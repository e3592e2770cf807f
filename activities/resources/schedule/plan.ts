import * as hq from '../../../src/hq/schedule.js';
import { cohortsIn, nextInterviewOf } from '../../../src/hq/schedule-plan.js';
import { sameRoute } from '../../../src/interview/data.js';
import { BotwrightError } from '../../../src/problem.js';
import { quote } from '../../../src/spec/findings.js';
import { lossOf } from '../../../src/spec/rules/cohorts.js';
import type { Cohort } from '../../../src/spec/types.js';
import type { Difference } from '../../bot/types.js';
import type { Subject } from '../kind.js';

const REMEDY = 'Take it out of those schedules first, by applying without --prune.';
/** A job's notes and errors are stored, and a bot may have thousands of cohorts. */
const MOST_TOLD = 50;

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
    else checkUnscheduled(await hq.readSchedule(context.hq(), domain, 'all'), pruned, 'The job', REMEDY);
  }
  if (!domain || cohorts.length === 0) return plan;
  if (!options.publish) {
    plan.notes.push('The schedule is not written until the bot is published.');
    return plan;
  }
  const all = await hq.readSchedule(context.hq(), domain, 'all');
  checkSpelling(cohorts, new Set(all.map(hq.cohortOf)));
  const ids = new Set(cohorts.map(({ id }) => id));
  const rows = all.filter((row) => ids.has(hq.cohortOf(row)));
  const changes = hq.diffSchedule(rows, cohorts);
  const old = new Map(cohortsIn(rows).map((cohort) => [cohort.id, cohort]));
  plan.notes.push(...cohorts.flatMap((cohort) => lossOf(old.get(cohort.id), cohort) ?? []).slice(0, MOST_TOLD));
  const removed = changes.filter(({ action }) => action === 'remove').map(({ name }) => quote(name));
  if (removed.length > 0)
    plan.confirmations.push(
      `HQ will start no more interviews for anyone in ${removed.join(', ')}. Their results stay.`,
    );
  return { ...plan, changes, todo: { schedule: changes.length > 0 }, snapshot: { schedule: rows } };
}

/** HQ tells capitals from small letters, so it would take a slip for a second cohort. */
function checkSpelling(cohorts: Cohort[], inHq: Set<string>): void {
  const spelt = new Map([...inHq].map((id) => [id.toUpperCase(), id]));
  const mistakes = cohorts.flatMap(({ id, schedule }, index) => {
    const known = spelt.get(id.toUpperCase());
    if (known === undefined || inHq.has(id) || schedule.length === 0) return [];
    return {
      pointer: `/cohorts/${index}/id`,
      detail: `HQ has the cohort ${quote(known)}, and would treat ${quote(id)} as another.`,
      remedy: `Write ${quote(known)}, or choose an id that differs by more than capitals.`,
    };
  });
  const [first] = mistakes;
  if (first) throw new BotwrightError('conflict', first.detail, { mistakes: mistakes.slice(0, MOST_TOLD) });
}

export function checkUnscheduled(rows: hq.StoredRow[], pruned: string[], job: string, remedy: string): void {
  const mistakes = pruned.flatMap((id) => {
    const cohorts = new Set(rows.filter((row) => sameRoute(nextInterviewOf(row), id)).map(hq.cohortOf));
    if (cohorts.size === 0) return [];
    return {
      detail: `HQ still schedules ${id}, for ${[...cohorts].join(', ')}.`,
      remedy,
    };
  });
  const told = [`${job} would remove an interview that a cohort still needs.`, ...mistakes.map(({ detail }) => detail)];
  if (mistakes.length > 0) throw new BotwrightError('conflict', told.join(' '), { mistakes });
}
