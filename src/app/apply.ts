import type { Reviewed } from '../engine/batch.js';
import type { Started, StartOptions } from '../engine/job-start.js';
import type { BatchOptions } from '../requests/batch.js';
import { ocsApiOf } from '../settings/index.js';
import { inspectSpec } from '../spec/check.js';
import { mistakesOf } from '../spec/findings.js';
import { isObject } from '../spec/plain-json.js';
import type { JobOptions, Spec } from '../spec/types.js';
import type { App } from './app.js';

// Commands import this before they start Temporal, so whatever is slow to load is imported when it is needed.

/** What makes a request that is sent again meet its first job, and where it came from. */
export type Repeat = Omit<StartOptions, 'attended'>;

/**
 * Runs a check of a job's input. If the spec fails only for want of interviews, the check runs again with those that
 * the bot has. A job with `prune` gets none, as it is asked to remove them.
 */
export async function withOwnInterviews<T>(app: App, input: unknown, check: (input: unknown) => T): Promise<T> {
  try {
    return check(input);
  } catch (error) {
    const { options, ...given } = isObject(input) ? input : {};
    const isOther = mistakesOf(error).some(
      ({ pointer = '' }) => !/^\/(interviews|cohorts|actions|nodes)/.test(pointer),
    );
    const { spec } = inspectSpec(given, { filledBySheet: true, stored: true });
    if (isOther || !spec || inspectSpec(given, { stored: true }).spec) throw error;
    if (!ocsApiOf(app.settings) || (isObject(options) && options.prune)) throw error;
    const { published, interviewsBeyond } = await import('./published.js');
    const own = interviewsBeyond(spec, await published(app, spec));
    if (own.length === 0) throw error;
    return check({ ...given, interviews: [...spec.interviews, ...own], ...(options !== undefined && { options }) });
  }
}

export function apply(app: App, spec: Spec, options: Partial<JobOptions>, repeat: Repeat = {}): Promise<Started> {
  return app.temporal(({ jobs }) => jobs.setUp(spec, options, { ...repeat, attended: app.attended }), { few: true });
}

/** Sets up many bots as one batch, such as those that `checkSheet` gives. */
export function applyAll(
  app: App,
  specs: Spec[],
  options: Partial<BatchOptions>,
  repeat: Repeat & { reviewed?: Reviewed } = {},
): Promise<Started> {
  return app.temporal(({ jobs }) => jobs.onboard(specs, options, { ...repeat, attended: app.attended }));
}

export async function destroy(
  app: App,
  spec: Spec,
  options: Partial<Pick<JobOptions, 'overwrite'>>,
  repeat: Repeat = {},
): Promise<Started> {
  // The job removes its worker's, and that may be on another machine.
  await removeLocalCopy(app, spec);
  return app.temporal(({ jobs }) => jobs.remove(spec, options, { ...repeat, attended: app.attended }));
}

export async function removeLocalCopy(app: App, spec: Spec): Promise<void> {
  const team = spec.team ?? ocsApiOf(app.settings)?.team;
  if (team === undefined) return;
  const { removeCopy } = await import('../../activities/sessions/copy/index.js');
  await app.read((context) => removeCopy(context, { team, key: spec.key }));
}

/** The id of the job that an idempotency key has started, if it has. */
export async function jobOfKey(app: App, idempotencyKey: string): Promise<string | undefined> {
  const { describe, keyedJobId } = await import('../engine/job-start.js');
  const id = keyedJobId(app.settings.temporal.taskQueue, idempotencyKey);
  return (await app.temporal(({ temporal }) => describe(temporal.client, id), { few: true }))?.workflowId;
}
