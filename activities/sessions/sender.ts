import { createHttp } from '../../src/http/client.js';
import type { Network } from '../../src/http/network.js';
import type { HttpReply } from '../../src/http/types.js';
import type { ReportingBot } from '../../src/interview/bot.js';
import { NOT_DELIVERED } from '../../src/interview/delivery.js';
import { isTaken, reportUrl } from '../../src/interview/report.js';
import { BotwrightError } from '../../src/problem.js';
import type { JsonObject, Report } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { credentialsFor } from './credentials.js';

export interface SenderSettings {
  network?: Network;
  requestTimeoutMs: number;
  reportIntervalMs: number;
  redact(text: string): string;
}

/** Why a report was not taken. */
export interface NotTaken {
  /** For a history or a log. */
  error: BotwrightError;
  /** For the Session alone, as HQ may quote the report. */
  answer: string;
  /** Whether the fault is in this one report, so that sending it again will not help. */
  refused: boolean;
  /** Whether HQ may have stored it all the same. Otherwise it was not delivered. */
  uncertain?: boolean;
}

export interface Sender {
  /** Waits for this report's turn, and for at least one interval. */
  pace(): Promise<void>;
  send(body: JsonObject): Promise<NotTaken | undefined>;
}

type Post = (body: JsonObject) => Promise<HttpReply>;

const MAX_REPLY_BYTES = 1_000_000;
const MAX_ANSWER_CHARACTERS = 300;
/** These say that the URL or the credentials are wrong, and nothing of the report. */
const OF_EVERY_REPORT = [401, 403, 404, 405, 407, 410];

/** When each domain may next be sent a report by this process, whichever of its bots that is for. */
const turns = new Map<string, number>();

/** Throws, before anything is changed, if the report cannot be signed in for. */
export function senderOf(context: StepContext, settings: SenderSettings, bot: ReportingBot, report: Report): Sender {
  const { origin, target } = reportUrl(report);
  const post = postOf(context, settings, bot, report);
  const host = new URL(origin).host;
  return {
    async pace(): Promise<void> {
      const [domain, now] = [origin + (/\/a\/[^/]+\//.exec(target)?.[0] ?? ''), Date.now()];
      for (const [each, at] of turns) if (at < now) turns.delete(each);
      const turn = (turns.get(domain) ?? now) + settings.reportIntervalMs;
      turns.set(domain, turn);
      await context.pause(turn - now);
    },

    async send(body: JsonObject): Promise<NotTaken | undefined> {
      try {
        const reply = await post(body);
        return isTaken(report, reply.status) ? undefined : notTaken(host, reply, settings);
      } catch (error) {
        if (!(error instanceof BotwrightError)) throw error;
        // The path holds the inbound API's key.
        const answer = settings.redact(error.message.replace(/^\S+ POST \S+: /, ''));
        const { status, retryAfterMs, outcomeUnknown } = error.facts;
        const failure = new BotwrightError(error.code, `A report to ${host}: ${answer}`, { status, retryAfterMs });
        const uncertain = outcomeUnknown && !NOT_DELIVERED.test(`HTTP ${status}`);
        return { error: failure, answer, refused: false, uncertain };
      }
    },
  };
}

function notTaken(host: string, { status, text }: HttpReply, { redact }: SenderSettings): NotTaken {
  const isPage = /^\s*</.test(text);
  const oneLine = isPage ? '' : redact(text).replace(/[\s\p{Cc}]+/gu, ' ');
  const said = [...oneLine.trim()].slice(0, MAX_ANSWER_CHARACTERS).join('');
  const words = said || (status === 204 ? "from an inbound API this means that the API's filter dropped it" : '');
  const answer = `HTTP ${status}${words && `: ${words}`}`;
  const message = `A report to ${host} got HTTP ${status}.`;
  if (!OF_EVERY_REPORT.includes(status) && (status < 300 || status >= 400)) {
    return {
      error: new BotwrightError('refused', `${message} "botwright results" has HQ's words.`),
      answer,
      refused: true,
    };
  }
  const error =
    status === 401 || status === 403
      ? new BotwrightError(
          'authentication',
          `${message} Check the credentials, and that their role may edit data and use the APIs.`,
        )
      : new BotwrightError('unknown-reference', `${message} Check the report's URL in the spec.`);
  return { error, answer, refused: false };
}

function postOf(context: StepContext, settings: SenderSettings, bot: ReportingBot, report: Report): Post {
  const { origin, target } = reportUrl(report);
  const found = credentialsFor(context, bot.authProviders, report);
  if ('remedy' in found) throw new BotwrightError('invalid-settings', `${found.detail} ${found.remedy}`);
  if ('hq' in found) return (body) => found.hq.post((origin + target).slice(found.hq.baseUrl.length), body);
  const headers = { 'content-type': 'application/json', ...found.headers };
  return async (body) => {
    const { network, requestTimeoutMs: deadlineMs } = settings;
    const http = createHttp({ service: 'HQ', baseUrl: origin, network, deadlineMs, maxReplyBytes: MAX_REPLY_BYTES });
    return http.send({ method: 'POST', path: target, headers, body: JSON.stringify(body) }).finally(() => http.close());
  };
}
