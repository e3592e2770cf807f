import { checkSettingsOf } from '../../activities/clients.js';
import { checkCallback } from '../../activities/job/callback.js';
import { type CheckedJob, checkJob } from '../../activities/job/check-job.js';
import { checkReconcile } from '../../activities/sessions/admission.js';
import type { ReconcileOptions } from '../requests/reconcile.js';
import type { Settings } from '../settings/index.js';
import { allowedHosts } from '../settings/index.js';
import type { Spec } from '../spec/types.js';

// What a front end needs in order to answer a caller over the network at once.

export { signerOf } from '../../activities/job/callback.js';
export type { CheckedJob };

/** The checks that the job itself will run, for one that nobody attends. */
export function checkUnattended(input: unknown, settings: Settings): CheckedJob {
  const checked = checkJob(input, settings.ocs?.team, allowedHosts(settings, false), { stored: false });
  checkCallback(checked.options, settings.webhook.secret);
  return checked;
}

/** The same for `reconcile`, so that a mistake is told before any job starts. */
export function checkReconcileRequest(
  spec: Spec,
  options: ReconcileOptions,
  settings: Settings,
  attended = false,
): void {
  checkReconcile(checkSettingsOf(settings), { input: { ...spec, options }, attended });
}
