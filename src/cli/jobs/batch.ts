import type { Engine } from '../../engine/engine.js';
import type { BatchOptions } from '../../engine/jobs.js';
import { codeOf } from '../../problem.js';
import type { Spec } from '../../spec/types.js';
import { count, type Output } from '../output.js';
import { confirm } from '../terminal/prompt.js';
import { BatchView } from './batch-view.js';
import { type FollowedJob, type FollowOptions, followJob } from './follow-job.js';
import { withLater } from './job-report.js';

export const AS_A_BATCH: FollowOptions = {
  openView: (out) => Promise.resolve(new BatchView(out)),
  whenCancelled: 'the running bots will be undone, and the finished ones stay',
  // Each look is a query, which takes processor time from the bots.
  intervalMs: 1000,
};

/** Runs the specs as one batch. The bots that need a confirmation are asked about together, once the rest are done. */
export async function runBatch(
  engine: Engine,
  out: Output,
  specs: Spec[],
  options: Partial<BatchOptions>,
): Promise<FollowedJob> {
  const first = await followJob(engine, out, () => engine.jobs.onboard(specs, options, { attended: true }), {
    ...AS_A_BATCH,
    ...(options.keep_on_failure && { whenCancelled: 'the running bots will stop, and keep what they have done' }),
  });
  const asking = first.job.bots.filter(({ error }) => error && codeOf(error) === 'confirmation-needed');
  if (first.stopped || asking.length === 0 || !out.interactive) return first;

  for (const { key, error } of asking) out.say(`${key}: ${error?.detail.replace(/ Use --yes.*$/, '')}`);
  if (!(await confirm(`Go on with ${count(asking.length, 'bot')}?`))) return first;
  const confirmed = specs.filter((spec) => asking.some(({ key }) => key === spec.key));
  const { job, stopped } = await runBatch(engine, out, confirmed, { ...options, yes: true });
  return { job: withLater(first.job, job), stopped };
}
