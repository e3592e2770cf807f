import type { Client } from '@temporalio/client';
import { z } from 'zod';
import { hashOf } from '../../src/blueprint/marker.js';
import { createHttp } from '../../src/http/client.js';
import { isUnavailable } from '../../src/http/failures.js';
import type { Network } from '../../src/http/network.js';
import type { Finding } from '../../src/job.js';
import { BotwrightError } from '../../src/problem.js';
import type { Secret } from '../../src/secret.js';
import type { StepContext } from '../context.js';
import { messageOf, standing } from './notify-message.js';
import { urlOf } from './notify-target.js';
import { describeRun, runsBefore } from './schedule.js';

export interface NotifySettings {
  client: Client;
  defaultTeam?: string;
  network?: Network;
  ocsApiToken(team: string): Secret | undefined;
  consoleUrl: string;
}

export interface NotifyInput {
  /** From `storedTarget`, so never a URL. */
  target: string;
  bot: { key: string; name: string; team?: string };
  findings: Finding[];
  /** This run's workflow, and the key of the memo in which each run keeps `Notified['knows']`. */
  run: { id: string; memo: string };
}

const knowsSchema = z.object({ target: z.string(), told: z.array(z.object({ id: z.string(), text: z.string() })) });

export interface Notified {
  /** What the chat has been told, if it ever has. */
  knows?: z.infer<typeof knowsSchema>;
  /** Why it was not told this time. The next run then has the same news. */
  failure?: string;
}

const DEADLINE_MS = 10_000;
const MAX_TRIES = 3;
const CAUSES = /ENOTFOUND|EAI_AGAIN|ECONNREFUSED|ECONNRESET|ETIMEDOUT|certificate|proxy/;

/** Tells a chat what has appeared or cleared since it was last told. */
export async function notify(context: StepContext, settings: NotifySettings, input: NotifyInput): Promise<Notified> {
  const { bot, findings, run } = input;
  const target = hashOf(input.target);
  const last = await lastKnown(settings.client, run);
  const before = last?.target === target ? last : undefined;
  const told = standing(findings, before?.told);
  const text = messageOf(bot.name, `${settings.consoleUrl}/bots/${bot.key}`, told, before?.told);
  try {
    if (text !== undefined) {
      const apiToken = settings.ocsApiToken(bot.team ?? settings.defaultTeam ?? '');
      await post(urlOf(input.target, { apiToken, secret: context.secret }), text, settings.network);
    }
    return { knows: { target, told } };
  } catch (error) {
    context.memory.tries = (context.memory.tries ?? 0) + 1;
    if (!(error instanceof BotwrightError) || (error.retryable && context.memory.tries < MAX_TRIES)) throw error;
    return { knows: before, failure: error.message };
  }
}

/** A run that was stopped, or that timed out, has left no memo. */
async function lastKnown(client: Client, { id, memo }: NotifyInput['run']): Promise<Notified['knows']> {
  for (const earlier of (await runsBefore(client, id)).toReversed()) {
    const { data } = knowsSchema.safeParse((await describeRun(client, earlier))?.memo?.[memo]);
    if (data) return data;
  }
  return undefined;
}

/** No error names the URL or its host, or quotes the reply, which may. */
async function post(url: Secret, text: string, network: Network | undefined): Promise<void> {
  const { origin, pathname, search } = new URL(url.reveal());
  const http = createHttp({ service: 'The chat', baseUrl: origin, network, deadlineMs: DEADLINE_MS });
  const headers = { 'content-type': 'application/json' };
  const { status } = await http
    .send({ method: 'POST', path: pathname + search, headers, body: JSON.stringify({ text }) })
    .catch((error: unknown) => {
      const known = error instanceof BotwrightError ? error.facts.status : undefined;
      if (known !== undefined) return { status: known };
      const code = CAUSES.exec(String(error))?.[0];
      throw new BotwrightError('unavailable', `Its server could not be reached${code ? ` (${code})` : ''}.`);
    })
    .finally(() => http.close());
  if (status < 300) return;
  if (isUnavailable(status)) throw new BotwrightError('unavailable', `Its server answered HTTP ${status}.`);
  throw new BotwrightError('refused', `Its server answered HTTP ${status}. Check that the webhook still exists.`);
}
