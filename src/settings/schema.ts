import { z } from 'zod';
import { Secret } from '../secret.js';
import { parseMilliseconds } from '../spec/duration.js';

/** The longest delay that Node's timers take, rounded down to whole days. */
const MAX_DURATION_MS = 24 * 86_400_000;
const HOST = String.raw`(?:[a-z0-9_](?:[a-z0-9_.-]*[a-z0-9])?|\[[0-9a-f:.]+\])(?::(\d{1,5}))?`;

/**
 * A setting that `read` understands, or refuses by giving `undefined`. The issue's message is the remedy; it never
 * quotes the value, which may be a secret in the wrong place.
 */
function setting<T>(remedy: string, read: (text: string) => T | undefined): z.ZodType<T | undefined> {
  return z
    .string()
    .transform((text, context) => {
      const value = read(text.trim());
      if (value !== undefined) return value;
      context.addIssue({ code: 'custom', message: remedy });
      return z.NEVER;
    })
    .optional();
}

function readUrl(text: string): string | undefined {
  const url = /^https?:\/\//i.test(text) ? URL.parse(text) : null;
  if (!url || url.username || url.password || url.search || url.hash) return undefined;
  return url.origin + url.pathname.replace(/\/+$/, '');
}

function isHost(text: string): boolean {
  const match = new RegExp(`^${HOST}$`, 'i').exec(text);
  const port = Number(match?.[1] ?? 1);
  return match !== null && port >= 1 && port <= 65_535;
}

function duration(leastMs: number): z.ZodType<number | undefined> {
  return setting(`Give a duration from ${leastMs}ms to 24d, such as 250ms, 5s, 2 minutes or 1h 30m.`, (text) => {
    const ms = Math.round(parseMilliseconds(text) ?? Number.NaN);
    return ms >= leastMs && ms <= MAX_DURATION_MS ? ms : undefined;
  });
}

function secretLike(pattern: RegExp, remedy: string): z.ZodType<Secret | undefined> {
  return setting(remedy, (text) => (pattern.test(text) ? new Secret(text) : undefined));
}

const text = z.string().trim().optional();
// Spaces may be part of a password, so it is not trimmed.
const password = z
  .string()
  .transform((value) => new Secret(value))
  .optional();
const token = secretLike(
  /^[!-~]+$/,
  'Copy it again: it has only ASCII letters, digits and punctuation, and no spaces.',
);
const url = setting('Give an http or https URL with no password or query, such as https://example.org.', readUrl);
const count = setting('Give a whole number from 1 to 9999.', (value) =>
  /^[1-9]\d{0,3}$/.test(value) ? Number(value) : undefined,
);
const flag = setting('Give true or false.', (value) => z.stringbool().safeParse(value).data);

export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export const TEAM_TOKEN_PREFIX = 'OCS_API_TOKEN_';
export const teamTokensSchema = z.record(z.string(), token);

export const variablesSchema = z.object({
  OCS_BASE_URL: url,
  OCS_TEAM_SLUG: setting("Give the team's slug: the part after /a/ in its OCS address.", (value) =>
    /^[\w-]+$/.test(value) ? value : undefined,
  ),
  OCS_USERNAME: text,
  OCS_PASSWORD: password,
  OCS_TOTP_SECRET: secretLike(
    /^(?:[a-z2-7] ?){8,}=*$/i,
    'Give the base32 key that OCS showed beside the QR code, not a six-digit code.',
  ),
  OCS_API_TOKEN: token,
  OCS_DIGEST_USERNAME: text,
  OCS_DIGEST_PASSWORD: password,

  HQ_BASE_URL: url,
  HQ_USERNAME: text,
  HQ_PASSWORD: password,
  HQ_API_KEY: token,
  HQ_TABLE_IS_GLOBAL: flag,

  CONNECT_BASE_URL: url,
  CONNECT_API_TOKEN: token,
  CONNECT_CLIENT_ID: text,
  CONNECT_CLIENT_SECRET: token,

  TEMPORAL_ADDRESS: setting('Give host:port with no scheme, such as temporal.example.org:7233.', (value) =>
    isHost(value) ? value : undefined,
  ),
  TEMPORAL_NAMESPACE: setting("Give the namespace's name, in ASCII with no spaces.", (value) =>
    /^[!-~]+$/.test(value) ? value : undefined,
  ),
  TEMPORAL_API_KEY: token,
  TEMPORAL_TASK_QUEUE: text,
  TEMPORAL_TLS: flag,
  TEMPORAL_TLS_SERVER_NAME: text,
  TEMPORAL_TLS_DISABLE_HOST_VERIFICATION: flag,

  BOTWRIGHT_HOME: text,
  BOTWRIGHT_CACHE: text,
  BOTWRIGHT_LOCAL_COPY: flag,
  BOTWRIGHT_STARTED_BY: text,
  BOTWRIGHT_TEMPORAL_BIN: text,
  BOTWRIGHT_TEMPORAL_DOWNLOAD_URL: setting(
    "Give the http or https URL of a folder that holds the Temporal CLI's archives, or off.",
    (value) => (value.toLowerCase() === 'off' ? 'off' : readUrl(value)),
  ),

  BOTWRIGHT_ALLOWED_HOSTS: setting(
    'Give host names with no scheme or path, between commas, such as hq.example.org,hooks.example.org:8443.',
    (value) => {
      const hosts = value.toLowerCase().match(/[^\s,]+/g) ?? [];
      const valid = hosts.every((host) => host === '*' || isHost(host.replace(/^\*\./, '')));
      return valid && hosts.length > 0 ? [...hosts] : undefined;
    },
  ),
  BOTWRIGHT_API_TOKEN: token,
  BOTWRIGHT_DIGEST_USERS: text,
  BOTWRIGHT_CONSOLE_URL: url,
  BOTWRIGHT_WEBHOOK_SECRET: secretLike(
    /^(?:whsec_)?[A-Za-z0-9+/]+={0,2}$/,
    'Give whsec_ and then base64, such as the output of `openssl rand -base64 32`.',
  ),

  BOTWRIGHT_SETTLE: duration(0),
  BOTWRIGHT_PATIENCE: duration(1),
  BOTWRIGHT_RETRY_INTERVAL: duration(1),
  BOTWRIGHT_REPORT_INTERVAL: duration(1),
  BOTWRIGHT_PUBLISH_TIMEOUT: duration(1),
  BOTWRIGHT_REQUEST_TIMEOUT: duration(1),
  BOTWRIGHT_MAX_REQUESTS: count,
  BOTWRIGHT_API_SHARE: setting('Give a percentage from 10% to 100%.', (value) =>
    /^([1-9]\d|100) ?%?$/.test(value) ? Number.parseInt(value, 10) : undefined,
  ),
  BOTWRIGHT_WORKERS: count,
  BOTWRIGHT_STEPS_PER_SECOND: setting('Give a number above 0 and under a million.', (value) =>
    /^\d{1,6}(\.\d+)?$/.test(value) && Number(value) > 0 ? Number(value) : undefined,
  ),
  BOTWRIGHT_LOG_LEVEL: setting(`Give one of ${LOG_LEVELS.join(', ')}.`, (value) =>
    LOG_LEVELS.find((level) => level === value.toLowerCase()),
  ),
});

export type Variables = z.output<typeof variablesSchema>;
