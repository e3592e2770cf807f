import { checkCallback } from '../../activities/job/callback.js';
import { type CheckedJob, checkJob } from '../../activities/job/check-job.js';
import { allowedHosts } from '../settings/index.js';
import type { App } from './app.js';
import { withOwnInterviews } from './apply.js';

// A caller over a network is answered at once, so the checks that a job will run are run before it starts.

export { signerOf } from '../../activities/job/callback.js';
export type { CheckedJob };

export function checkSetUp({ settings, attended }: App, input: unknown): CheckedJob {
  const checked = checkJob(input, settings.ocs?.team, allowedHosts(settings, attended), { stored: false });
  checkCallback(checked.options, settings.webhook.secret);
  return checked;
}

/** `input` is a spec, with optional `options`. */
export function checkApply(app: App, input: unknown): Promise<CheckedJob> {
  return withOwnInterviews(app, input, (whole) => checkSetUp(app, whole));
}
