import type { Dispatcher } from 'undici';
import { digestInterceptor } from '../digest/interceptor.js';
import { BotwrightError } from '../problem.js';
import { dispatcherFor } from './dispatcher.js';
import { isUnavailable, proxyRefusal, retryAfterMs, statusFailure, transportFailure } from './failures.js';
import { Gate } from './gate.js';
import { proxyFor } from './network.js';
import { RoundTrip } from './round-trip.js';
import type { Http, HttpOptions, HttpReply, HttpRequest } from './types.js';

const MAX_IN_FLIGHT = 8;
const DEADLINE_MS = 60_000;
const CONNECT_TIMEOUT_MS = 10_000;
const MAX_REPLY_BYTES = 32 * 1024 * 1024;
const DEFAULT_HEADERS = { 'user-agent': 'botwright', 'accept-encoding': 'gzip' };

export function createHttp(options: HttpOptions): Http {
  const { service, maxInFlight = MAX_IN_FLIGHT, deadlineMs = DEADLINE_MS, maxReplyBytes = MAX_REPLY_BYTES } = options;
  const { origin, prefix } = parseBaseUrl(service, options.baseUrl);
  for (const [name, value] of Object.entries({ maxInFlight, deadlineMs, maxReplyBytes })) {
    if (!Number.isInteger(value) || value < 1) {
      throw new BotwrightError('invalid-settings', `${service}: ${name} must be a whole number above 0, not ${value}.`);
    }
  }
  const gate = new Gate(maxInFlight);
  const proxy = proxyFor(options.network, new URL(origin));
  const via = proxy ? ` (through the proxy ${proxy.origin})` : '';
  const pool = dispatcherFor(origin, options.network, Math.min(CONNECT_TIMEOUT_MS, deadlineMs));
  const { digest, digestWitness: witness } = options;
  const dispatcher = digest ? pool.compose(digestInterceptor({ ...digest, origin, witness })) : pool;
  let closing: Promise<void> | undefined;

  async function send(request: HttpRequest): Promise<HttpReply> {
    const { method, path, writes = method !== 'GET' } = request;
    const what = `${service} ${method} ${path}`;
    const signal = request.shared ? undefined : options.signal?.();
    const limit = options.rateLimitOf?.(path);
    const trip = new RoundTrip(dispatcher, { deadlineMs, maxReplyBytes });
    const fail = (error: unknown): never => {
      if (signal?.aborted && error === signal.reason) throw error;
      throw (
        (proxy && proxyRefusal(what, error, proxy)) ??
        transportFailure(what + via, proxy?.origin ?? origin, error, writes && trip.sent)
      );
    };

    await gate.enter(signal, request.shared ? 0 : options.rank?.(), limit).catch(fail);
    const started = performance.now();
    let reply: HttpReply | undefined;
    try {
      reply = await trip.run(onWire(request, origin, prefix), writes, signal).catch(fail);
      const { status } = reply;
      if (status === 429) throw statusFailure(what, status, writes, gate.hold(retryAfterMs(reply), limit));
      if (isUnavailable(status)) throw statusFailure(what, status, writes, retryAfterMs(reply));
      gate.served(limit);
      return reply;
    } finally {
      gate.leave();
      const seconds = (performance.now() - started) / 1000;
      options.observe?.({ service, method, path, ...(reply && { status: reply.status }), seconds });
    }
  }

  function close(): Promise<void> {
    gate.refuseWaiting(new Error('the client was closed'));
    closing ??= pool.close();
    return closing;
  }

  return { baseUrl: origin + prefix, send, close };
}

function onWire(
  { method, path, headers = {}, body }: HttpRequest,
  origin: string,
  prefix: string,
): Dispatcher.DispatchOptions {
  const named = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]);
  return {
    origin,
    method,
    path: prefix + path,
    headers: { ...DEFAULT_HEADERS, ...Object.fromEntries(named) },
    body,
    // undici takes a GET to be safe to send again, but OCS writes on some.
    idempotent: false,
  };
}

function parseBaseUrl(service: string, baseUrl: string): { origin: string; prefix: string } {
  // The URL is not quoted, as a mistaken one may hold a password.
  const refuse = (why: string): never => {
    throw new BotwrightError('invalid-settings', `The base URL of ${service} ${why}.`);
  };
  const url = URL.canParse(baseUrl) ? new URL(baseUrl) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) return refuse('must be a URL that starts with https:// or http://');
  if (url.username || url.password) refuse('may not hold a name or password');
  if (url.search || url.hash) refuse('may not hold a query or a fragment');
  return { origin: url.origin, prefix: url.pathname.replace(/\/+$/, '') };
}
