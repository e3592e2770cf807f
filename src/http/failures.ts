import { BotwrightError } from '../problem.js';
import { HeldBack } from './gate.js';
import type { ProxyServer } from './network.js';
import { LargeReply, LateReply, UnreadableReply } from './round-trip.js';
import type { HttpReply } from './types.js';

/** OpenSSL's verdicts on a certificate, and TLS spoken to a port that does not speak it. Waiting mends none. */
const TLS_SETTINGS =
  /CERT|^UNABLE_TO_VERIFY_LEAF_SIGNATURE$|^INVALID_(CA|PURPOSE)$|^ERR_SSL_(WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)$/;

/** Node's words for the two failures that a mistyped address or a stopped server brings, made plain. */
const UNREACHED = new Map([
  ['ECONNREFUSED', 'no server is running at'],
  ['ENOTFOUND', 'no server was found for'],
]);

/** Reads `Retry-After`: seconds, with a fraction as CommCare HQ sends them, or a date. */
export function retryAfterMs({ headers }: Pick<HttpReply, 'headers'>): number | undefined {
  const value = [headers['retry-after']].flat()[0]?.trim() ?? '';
  if (/^\d{1,9}(\.\d+)?$/.test(value)) return Math.ceil(Number(value) * 1000);
  // Date.parse finds a date in nearly anything, "-1" included, and every HTTP date starts with a day's name.
  const until = /^[A-Z][a-z]{2}/.test(value) ? Date.parse(value) : Number.NaN;
  if (Number.isNaN(until)) return undefined;
  // By the server's own clock where it gives one, since ours may differ.
  return Math.max(0, until - (Date.parse(String(headers.date)) || Date.now()));
}

export function isUnavailable(status: number): boolean {
  return status === 408 || status === 429 || status >= 500;
}

export function statusFailure(what: string, status: number, writes: boolean, waitMs?: number): BotwrightError {
  // A 503 that says when to come back is a deliberate refusal; a bare one may be a proxy that lost the app midway.
  const turnedAway = status < 500 || (status === 503 && waitMs !== undefined);
  return new BotwrightError('unavailable', `${what}: the reply was HTTP ${status}`, {
    status,
    outcomeUnknown: writes && !turnedAway,
    ...(waitMs !== undefined && { retryAfterMs: waitMs }),
  });
}

/** The error for a proxy that turned the request away, which undici tells of only in its message. */
export function proxyRefusal(what: string, cause: unknown, { name, origin }: ProxyServer): BotwrightError | undefined {
  const status = Number(/^Proxy [\w ]+ \((\d{3})\)/.exec(cause instanceof Error ? cause.message : '')?.[1]);
  if (!status) return undefined;
  const message = `${what}: the proxy ${origin} answered HTTP ${status}`;
  if (isUnavailable(status)) return new BotwrightError('unavailable', message, { outcomeUnknown: false });
  const remedy =
    status === 407
      ? `Give its name and password in ${name}, as http://name:password@host:port.`
      : 'Ask whoever runs it to allow this host, or add the host to NO_PROXY.';
  return new BotwrightError('invalid-settings', `${message}. ${remedy}`);
}

/** Explains why there is no reply from `origin`. `outcomeUnknown` is whether a write had been sent. */
export function transportFailure(
  what: string,
  origin: string,
  cause: unknown,
  outcomeUnknown: boolean,
): BotwrightError {
  if (cause instanceof BotwrightError) {
    // From Digest, whose every other error follows a refusal, and so a request that did nothing.
    const facts = { ...cause.facts, outcomeUnknown: outcomeUnknown && cause.code === 'unexpected-reply' };
    return new BotwrightError(cause.code, `${what}: ${cause.message}`, facts);
  }
  const code = cause instanceof Error && 'code' in cause ? String(cause.code) : '';
  const own = cause instanceof Error ? cause.message.trim() : String(cause);
  const text = UNREACHED.has(code) ? `${UNREACHED.get(code)} ${origin}` : own;
  const message = `${what}: ${text.includes(code) ? text : `${text} (${code})`.trim()}`;
  if (cause instanceof HeldBack) {
    return new BotwrightError('unavailable', message, {
      status: 429,
      retryAfterMs: cause.retryAfterMs,
      outcomeUnknown,
    });
  }
  const facts = {
    outcomeUnknown,
    ...((cause instanceof LargeReply || cause instanceof LateReply) && { overLimit: true }),
  };
  if (cause instanceof UnreadableReply) return new BotwrightError('unexpected-reply', message, facts);
  if (TLS_SETTINGS.test(code)) {
    const remedy = 'Check the base URL; for a private certificate authority, set BOTWRIGHT_CA_CERTS.';
    return new BotwrightError('invalid-settings', `${message}. ${remedy}`, { cause });
  }
  if (code === 'UND_ERR_INVALID_ARG') {
    const remedy = 'Look for a line break or another stray character in the settings.';
    return new BotwrightError('invalid-settings', `${message}. ${remedy}`, { cause });
  }
  return new BotwrightError('unavailable', message, { ...facts, cause });
}
