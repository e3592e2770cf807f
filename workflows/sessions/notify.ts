import { isCancellation, upsertMemo, workflowInfo } from '@temporalio/workflow';
import type { Finding } from '../../src/job.js';
import { isObject } from '../../src/spec/plain-json.js';
import { detailsOf } from '../saga/call.js';
import type { JobRun } from '../saga/job-run.js';

const MEMO = 'botwright_notified';
const ATTEMPTS = 5;

/** Tells the watch's chat of any news, and gives a finding if it could not. Watches of earlier releases have no chat. */
export async function notify({ saga }: JobRun, input: unknown, findings: Finding[]): Promise<Finding[]> {
  if (!isObject(input) || !isObject(input.options) || typeof input.options.notify !== 'string') return [];
  const { key, name, team } = input;
  const request = {
    target: input.options.notify,
    bot: { key: String(key), name: String(name), team: typeof team === 'string' ? team : undefined },
    findings,
    run: { id: workflowInfo().workflowId, memo: MEMO },
  };
  const { knows, failure } = await saga
    .read('Send the notification', 'notify', request, ATTEMPTS)
    .catch((error: unknown) => {
      if (isCancellation(error)) throw error;
      return { knows: undefined, failure: detailsOf(error).problem.detail };
    });
  if (knows) upsertMemo({ [MEMO]: knows });
  return failure
    ? [{ kind: 'error', detail: `The notification was not sent, and the next run tries again. ${failure}` }]
    : [];
}
