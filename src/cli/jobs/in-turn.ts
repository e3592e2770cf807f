import { blankBot, type Job } from '../../job.js';
import { BotwrightError } from '../../problem.js';
import type { Spec } from '../../spec/types.js';
import type { FollowedJob } from './follow-job.js';
import { asOneJob } from './job-report.js';

/** Runs a job for each spec, one after another, until all have run or a signal comes. Gives them as one job. */
export async function inTurn(specs: Spec[], run: (spec: Spec) => Promise<FollowedJob>): Promise<Job> {
  const jobs: Job[] = [];
  for (const [index, spec] of specs.entries()) {
    const { job, stopped } = await run(spec);
    jobs.push(job);
    if (!stopped) continue;
    const bots = specs.slice(index + 1).map(({ key }) => ({
      ...blankBot(key, 'cancelled'),
      notes: ['Its job was never started.'],
    }));
    if (bots.length > 0) jobs.push({ id: job.id, status: 'cancelled', bots });
    break;
  }
  const [first, ...rest] = jobs;
  if (!first) throw new BotwrightError('invalid-input', 'There is no spec.');
  return asOneJob([first, ...rest]);
}
