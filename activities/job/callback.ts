import { Webhook } from 'standardwebhooks';
import { createHttp } from '../../src/http/client.js';
import type { Network } from '../../src/http/network.js';
import type { Job } from '../../src/job.js';
import { BotwrightError } from '../../src/problem.js';
import type { Secret } from '../../src/secret.js';
import { checkCallbackHost } from '../../src/spec/hosts.js';
import type { JobOptions } from '../../src/spec/types.js';

export interface CallbackSettings {
  webhookSecret?: Secret;
  network?: Network;
  /** The hosts that a job may name, or undefined for any. */
  allowedHosts(attended: boolean): string[] | undefined;
}

export interface CallbackInput {
  url: string;
  job: Job;
  attended: boolean;
  /** The same for every attempt, so that the receiver can tell a repeat. */
  messageId: string;
}

const DEADLINE_MS = 10_000;
const MAX_REPLY_BYTES = 1_000_000;
/** By Standard Webhooks, the one status with which a receiver asks for no more attempts. */
const GONE = 410;
const MAKE_A_SECRET = 'Set BOTWRIGHT_WEBHOOK_SECRET to whsec_ and then the output of `openssl rand -base64 32`';

/** Signs and verifies by Standard Webhooks. */
export function signerOf(secret: Secret): Webhook {
  try {
    return new Webhook(secret.reveal());
  } catch {
    throw new BotwrightError('invalid-settings', `The webhook secret is not whole base64. ${MAKE_A_SECRET}.`);
  }
}

/** A result is never sent unsigned, as its receiver could not tell it from a forgery. */
export function checkCallback({ callback_url }: Pick<JobOptions, 'callback_url'>, secret: Secret | undefined): void {
  if (callback_url === undefined) return;
  if (secret) signerOf(secret);
  else throw noSecret();
}

export async function postResult(
  { webhookSecret, allowedHosts, network }: CallbackSettings,
  { url, job, attended, messageId }: CallbackInput,
): Promise<void> {
  const mistakes = checkCallbackHost(url, allowedHosts(attended) ?? ['*']);
  if (mistakes[0]) throw new BotwrightError('invalid-input', mistakes[0].detail, { mistakes });
  if (!webhookSecret) throw noSecret();

  const { origin, host, pathname, search } = new URL(url);
  const body = JSON.stringify(job);
  const now = new Date();
  const headers = {
    'content-type': 'application/json',
    'webhook-id': messageId,
    'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
    'webhook-signature': signerOf(webhookSecret).sign(messageId, now, body),
  };
  const path = pathname + search;
  const http = createHttp({
    service: host,
    baseUrl: origin,
    network,
    deadlineMs: DEADLINE_MS,
    maxReplyBytes: MAX_REPLY_BYTES,
  });
  const { status } = await http
    .send({ method: 'POST', path, headers, body })
    .catch((error: Error) => {
      // A new error, as all failures are tried again on one schedule. The path may hold the receiver's token.
      throw new BotwrightError('unavailable', `The callback to ${error.message.replace(` POST ${path}`, '')}`);
    })
    .finally(() => http.close());
  if (status < 300) return;
  const detail = `The callback to ${host}: the reply was HTTP ${status}${status < 400 ? ', and no redirect is followed' : ''}`;
  throw new BotwrightError(status === GONE ? 'refused' : 'unavailable', detail);
}

function noSecret(): BotwrightError {
  const detail = 'A callback is signed with BOTWRIGHT_WEBHOOK_SECRET, which is not set.';
  const remedy = `${MAKE_A_SECRET} for every serve and Temporal worker, or leave callback_url out.`;
  return new BotwrightError('invalid-input', detail, {
    mistakes: [{ pointer: '/options/callback_url', detail, remedy }],
  });
}
