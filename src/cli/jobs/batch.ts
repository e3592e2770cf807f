import type { App } from '../../app/app.js';
import { applyAll, type Repeat } from '../../app/apply.js';
import type { BatchOptions } from '../../engine/jobs.js';
import { confirmationsOf } from '../../problem.js';
import { count } from '../../spec/text/phrases.js';
import type { Spec } from '../../spec/types.js';
import type { Output } from '../output.js';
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
  app: App,
  out: Output,
  specs: Spec[],
  options: Partial<BatchOptions>,
  from: Repeat = {},
): Promise<FollowedJob> {
  const first = await followJob(await app.engine(), out, () => applyAll(app, specs, options, from), {
    ...AS_A_BATCH,
    ...(options.keep_on_failure && { whenCancelled: 'the running bots will stop, and keep what they have done' }),
  });
  const asking = first.job.bots.filter(({ error }) => confirmationsOf(error));
  if (first.stopped || asking.length === 0 || !out.interactive) return first;

  for (const { key, error } of asking) out.say(`${key}: ${confirmationsOf(error)?.join(' ')}`);
  if (!(await confirm(`Go on with ${count(asking.length, 'bot')}?`))) return first;
  const confirmed = specs.filter((spec) => asking.some(({ key }) => key === spec.key));
  const { job, stopped } = await runBatch(app, out, confirmed, { ...options, yes: true }, from);
  return { job: withLater(first.job, job), stopped };
}
