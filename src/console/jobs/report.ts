import type { Engine } from '../../engine/engine.js';
import { factsOfJob, leftOutOf, specsOfJob } from '../../engine/job-facts.js';
import { reportTable } from '../../sheet/index.js';
import type { WholeTable } from '../../sheet/write/table.js';

/** A row for each cohort of a job, also those of the bots that were left out. */
export async function reportOf({ jobs, temporal }: Engine, id: string): Promise<WholeTable> {
  const [job, facts] = await Promise.all([jobs.get(id), factsOfJob(temporal, id)]);
  const [specs, leftOut] = await Promise.all([specsOfJob(temporal, job), leftOutOf(temporal, facts)]);
  // Where no cohort is known, the bot still gets its row.
  const cohortsOf = new Map(
    specs?.filter(({ cohorts }) => cohorts.length > 0).map(({ key, cohorts }) => [key, cohorts]),
  );
  const rows = job.bots.map(({ key }) => ({ key, cohorts: cohortsOf.get(key) ?? [{ id: '' }] }));
  const left = leftOut.map(({ key, cohorts, details }) => ({
    key,
    cohorts: cohorts.map((each) => ({ id: each })),
    status: 'left_out',
    url: null,
    error: { detail: details.join(' ') },
  }));
  return reportTable([...rows, ...left], { ...job, bots: [...job.bots, ...left] });
}
