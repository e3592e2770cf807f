import { z } from 'zod';
import { MAX_PASSWORD_WORKERS } from '../hq/lockout.js';
import { Secret } from '../secret.js';
import { parseMilliseconds } from '../spec/duration.js';

/** The longest delay that Node's timers take, rounded down to whole days. */
const MAX_DURATION_MS = 24 * 86_400_000;
const HOST = String.raw`(?:[a-z0-9_](?:[a-z0-9_.-]*[a-z0-9])?|\[[0-9a-f:.]+\])(?::(\d{1,5}))?`;

/**
 * A setting that `read` understands, or refuses by giving `undefined`. The issue's message is the remedy; it never
 * quotes the value, which may be a secret in the wrong place.
 */
function setting<T>(remedy: string, read: (text: string) => T | undefined): z.ZodType<T, string> {
  return z.string().transform((text, context) => {
    const value = read(text.trim());
    if (value !== undefined) return value;
    context.addIssue({ code: 'custom', message: remedy });
    return z.NEVER;
  });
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

function duration(leastMs: number): z.ZodType<number, string> {
  return setting(`Give a duration from ${leastMs}ms to 24d, such as 250ms, 5s, 2 minutes or 1h 30m.`, (text) => {
    const ms = Math.round(parseMilliseconds(text) ?? Number.NaN);
    return ms >= leastMs && ms <= MAX_DURATION_MS ? ms : undefined;
  });
}

function secretLike(pattern: RegExp, remedy: string): z.ZodType<Secret, string> {
  return setting(remedy, (text) => (pattern.test(text) ? new Secret(text) : undefined));
}

const text = z.string().trim();
// Spaces may be part of a password, so it is not trimmed.
const password = z.string().transform((value) => new Secret(value));
const token = secretLike(
  /^[!-~]+$/,
  'Copy it again: it has only ASCII letters, digits and punctuation, and no spaces.',
);
const url = setting('Give an http or https URL with no password or query, such as https://example.org.', readUrl);
/** People paste the address of a page, where `/a/` begins the part for one team or domain. */
const site = url.transform((value) => value.replace(/(?<!\/)\/a\/.+$/, ''));
const count = setting('Give a whole number from 1 to 9999.', (value) =>
  /^[1-9]\d{0,3}$/.test(value) ? Number(value) : undefined,
);
const flag = setting('Give true or false.', (value) => z.stringbool().safeParse(value).data);

const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export const TEAM_TOKEN_PREFIX = 'OCS_API_TOKEN_';
export const teamTokensSchema = z.record(z.string(), token.optional());

/** Where `serve` listens unless it is told otherwise. */
export const DEFAULT_CONSOLE_URL = 'http://127.0.0.1:8080';

const optional = <T>(kind: z.ZodType<T, string>, description: string): z.ZodOptional<z.ZodType<T, string>> =>
  kind.optional().describe(description);

/** The default is written as a user would write it, and is read in the same way. */
const preset = <T>(
  kind: z.ZodType<T, string>,
  value: string,
  description: string,
): z.ZodPrefault<z.ZodType<T, string>> => kind.prefault(value).describe(description);

const ocs = {
  OCS_BASE_URL: optional(site, 'The address of Open Chat Studio.'),
  OCS_TEAM_SLUG: optional(
    setting("Give the team's slug: the part after /a/ in its OCS address.", (value) =>
      /^[\w-]+$/.test(value) ? value : undefined,
    ),
    'The team to use when a spec names none: the part after /a/ in the address of its pages.',
  ),
  OCS_USERNAME: optional(
    text,
    'The email address of an account with the roles Chatbot Admin, Event Admin and Team Admin.',
  ),
  OCS_PASSWORD: optional(password, "That account's password."),
  OCS_API_TOKEN: optional(
    token,
    "That account's API key for the team. To chat with a bot or to reconcile, it must be allowed to write.",
  ),
  'OCS_API_TOKEN_<SLUG>': optional(
    token,
    "One team's key, if you use several teams. For kano-north, set OCS_API_TOKEN_KANO_NORTH.",
  ),
  OCS_TOTP_SECRET: optional(
    secretLike(
      /^(?:[a-z2-7] ?){8,}=*$/i,
      'Give the base32 key that OCS showed beside the QR code, not a six-digit code.',
    ),
    'For two-factor sign-in: the base32 key that OCS shows beside the QR code.',
  ),
  OCS_DIGEST_USERNAME: optional(text, 'The user name for a gateway in front of OCS that asks for Digest sign-in.'),
  OCS_DIGEST_PASSWORD: optional(password, 'Its password. Set both or neither.'),
};

const hq = {
  HQ_BASE_URL: optional(site, "The address of CommCare HQ. HQ's settings are needed for cohorts."),
  HQ_USERNAME: optional(text, 'The email address of an account in HQ.'),
  HQ_PASSWORD: optional(password, "That account's password."),
  HQ_API_KEY: optional(
    token,
    'Its API key, which is used in place of the password. A domain with two-factor sign-in needs one.',
  ),
  HQ_TABLE_IS_GLOBAL: preset(
    flag,
    'true',
    'Whether a schedule table that Botwright creates goes to every user of the domain.',
  ),
};

const connect = {
  CONNECT_BASE_URL: optional(
    url,
    "The address of CommCare Connect. Connect's settings are needed only to read payments.",
  ),
  CONNECT_API_TOKEN: optional(token, "A viewer's token for Connect, which lasts two weeks."),
  CONNECT_CLIENT_ID: optional(
    text,
    "The id of the token's application. With it, you are warned before the token lapses.",
  ),
  CONNECT_CLIENT_SECRET: optional(token, "That application's secret. Set both or neither."),
};

const secrets = {
  'BOTWRIGHT_SECRET_<NAME>': optional(
    text,
    'A secret that a spec names, such as a Telegram token. A spec can name no other setting. Set it wherever jobs run.',
  ),
};

const service = {
  BOTWRIGHT_API_TOKEN: optional(
    token,
    'The bearer token that callers of the webhook may send. It also signs in to the console.',
  ),
  BOTWRIGHT_DIGEST_USERS: optional(text, 'The file of users that `botwright passwd` writes.'),
  BOTWRIGHT_WEBHOOK_SECRET: optional(
    secretLike(
      /^(?:whsec_)?[A-Za-z0-9+/]+={0,2}$/,
      'Give whsec_ and then base64, such as the output of `openssl rand -base64 32`.',
    ),
    'The secret with which callers may sign requests, and Botwright signs callbacks: `whsec_` and then base64.',
  ),
  BOTWRIGHT_ALLOWED_HOSTS: optional(
    setting(
      'Give host names with no scheme or path, between commas, such as hq.example.org,hooks.example.org:8443.',
      (value) => {
        const hosts = value.toLowerCase().match(/[^\s,]+/g) ?? [];
        const valid = hosts.every((host) => host === '*' || isHost(host.replace(/^\*\./, '')));
        return valid && hosts.length > 0 ? [...hosts] : undefined;
      },
    ),
    "Where a spec's reports, actions and callbacks may go, between commas: `host`, `host:port`, `*.domain` (subdomains only) or `*`. Unset, `serve`, `mcp` and `worker` allow only the host of HQ_BASE_URL, and other commands allow any.",
  ),
  BOTWRIGHT_CONSOLE_URL: optional(
    url,
    `Where people open the console, for the links in a watch's messages. Default: \`${DEFAULT_CONSOLE_URL}\`.`,
  ),
  BOTWRIGHT_STARTED_BY: optional(
    text,
    'The name that a job records as started_by. Default: your account on this computer.',
  ),
  BOTWRIGHT_LOG_LEVEL: optional(
    setting(`Give one of ${LOG_LEVELS.join(', ')}.`, (value) =>
      LOG_LEVELS.find((level) => level === value.toLowerCase()),
    ),
    `One of ${LOG_LEVELS.join(', ')}. Default: info for \`serve\` and \`worker\`, and error for commands that show their progress.`,
  ),
};

// `readNetwork` reads these, as it must know their spelling and where each was set.
const network = {
  HTTPS_PROXY: optional(
    text,
    'The proxy for https addresses and for a Temporal cluster, such as `http://name:password@proxy.example.org:3128`. Percent-encode punctuation in the name and password.',
  ),
  HTTP_PROXY: optional(text, 'The proxy for http addresses.'),
  NO_PROXY: optional(
    text,
    'What to reach directly, between commas: a domain with its subdomains, `host:port`, an IP address or range, or `*`. Loopback is always reached directly.',
  ),
  BOTWRIGHT_CA_CERTS: optional(
    text,
    "A file of certificate authorities to trust besides Node's own: several as PEM, or one as DER.",
  ),
};

const embedded = {
  BOTWRIGHT_HOME: optional(
    text,
    "The folder for the embedded server's jobs and for local copies. Default: `~/.local/state/botwright` (or under XDG_STATE_HOME), `~/Library/Application Support/botwright` on macOS, `%LOCALAPPDATA%\\botwright\\Data` on Windows.",
  ),
  BOTWRIGHT_LOCAL_COPY: preset(flag, 'true', "Whether a copy of each bot's Sessions is kept in the home."),
  BOTWRIGHT_CACHE: optional(
    text,
    'The folder for a downloaded Temporal CLI. Default: `~/.cache/botwright` (or under XDG_CACHE_HOME), `~/Library/Caches/botwright` on macOS.',
  ),
  BOTWRIGHT_TEMPORAL_BIN: optional(text, 'The path of the Temporal CLI to use.'),
  BOTWRIGHT_TEMPORAL_DOWNLOAD_URL: optional(
    setting("Give the http or https URL of a folder that holds the Temporal CLI's archives, or off.", (value) =>
      value.toLowerCase() === 'off' ? 'off' : readUrl(value),
    ),
    "A mirror of the folder of the CLI's official archives, or `off` to skip that download.",
  ),
};

const cluster = {
  TEMPORAL_ADDRESS: optional(
    setting('Give host:port with no scheme, such as temporal.example.org:7233.', (value) =>
      isHost(value) ? value : undefined,
    ),
    'The `host:port` of a Temporal cluster or of Temporal Cloud. Unset, Botwright runs a server of its own.',
  ),
  TEMPORAL_NAMESPACE: preset(
    setting("Give the namespace's name, in ASCII with no spaces.", (value) =>
      /^[!-~]+$/.test(value) ? value : undefined,
    ),
    'default',
    'The namespace that holds the jobs. On a cluster it must exist.',
  ),
  TEMPORAL_TASK_QUEUE: optional(
    text,
    'The queue that commands and their Temporal workers share. Default: one for each OCS address and account, so that staging never runs a production job.',
  ),
  TEMPORAL_API_KEY: optional(token, 'An API key, sent as a bearer token.'),
  TEMPORAL_TLS: optional(
    flag,
    'Whether to use TLS. Default: true if an API key, a certificate or a server name is set.',
  ),
  TEMPORAL_TLS_SERVER_NAME: optional(text, "The name on the server's certificate, if it is not the address's host."),
  TEMPORAL_TLS_SERVER_CA_CERT_PATH: optional(text, "A PEM file of the authority that signed the server's certificate."),
  TEMPORAL_TLS_SERVER_CA_CERT_DATA: optional(text, 'The same, as PEM text.'),
  TEMPORAL_TLS_CLIENT_CERT_PATH: optional(text, "A PEM file of the client's certificate, for mutual TLS."),
  TEMPORAL_TLS_CLIENT_CERT_DATA: optional(text, 'The same, as PEM text.'),
  TEMPORAL_TLS_CLIENT_KEY_PATH: optional(text, "A PEM file of that certificate's private key, with no passphrase."),
  TEMPORAL_TLS_CLIENT_KEY_DATA: optional(text, 'The same, as PEM text.'),
  TEMPORAL_TLS_DISABLE_HOST_VERIFICATION: optional(flag, 'Refused if true. Set TEMPORAL_TLS_SERVER_NAME instead.'),
};

const tuning = {
  BOTWRIGHT_PATIENCE: preset(duration(1), '6h', 'How long a job keeps retrying one step or one undo.'),
  BOTWRIGHT_RETRY_INTERVAL: preset(duration(1), '1s', 'The pause before the first retry. Later pauses are longer.'),
  BOTWRIGHT_SETTLE: preset(
    duration(0),
    '5s',
    'When a write gets no clear answer, how long a job waits before it looks whether the write was saved.',
  ),
  BOTWRIGHT_REQUEST_TIMEOUT: preset(duration(1), '60s', 'How long one HTTP request may take.'),
  BOTWRIGHT_PUBLISH_TIMEOUT: preset(duration(1), '5m', 'How long OCS may take to publish a version.'),
  BOTWRIGHT_REPORT_INTERVAL: preset(
    duration(1),
    '1s',
    'The pause between the reports that one Temporal worker sends to one HQ domain.',
  ),
  BOTWRIGHT_MAX_REQUESTS: preset(count, '8', 'How many requests one process sends to one host at a time.'),
  BOTWRIGHT_API_SHARE: preset(
    setting('Give a percentage from 10% to 100%.', (value) =>
      /^([1-9]\d|100) ?%?$/.test(value) ? Number.parseInt(value, 10) : undefined,
    ),
    '50%',
    "How much of a team's API allowance all processes together may use, from 10% to 100%.",
  ),
  BOTWRIGHT_WORKERS: preset(
    count,
    '1',
    `How many Temporal workers share HQ_PASSWORD, up to ${MAX_PASSWORD_WORKERS}. They send less at once, so that a wrong password cannot lock the account.`,
  ),
  BOTWRIGHT_STEPS_PER_SECOND: preset(
    setting('Give a number above 0 and under a million.', (value) =>
      /^\d{1,6}(\.\d+)?$/.test(value) && Number(value) > 0 ? Number(value) : undefined,
    ),
    '100',
    'How many steps may start each second, on all the Temporal workers of a queue.',
  ),
};

/** Every setting, under its heading in docs/reference/settings.md. A name with `<…>` stands for a family. */
export const SETTING_GROUPS = {
  'Open Chat Studio': ocs,
  'CommCare HQ': hq,
  'CommCare Connect': connect,
  'Secrets that a spec names': secrets,
  'The console and the webhook': service,
  'Proxies and certificates': network,
  'The embedded server': embedded,
  'A Temporal cluster': cluster,
  Tuning: tuning,
};

export const variablesSchema = z.object({
  ...ocs,
  ...hq,
  ...connect,
  ...service,
  ...network,
  ...embedded,
  ...cluster,
  ...tuning,
});

export type Variables = z.output<typeof variablesSchema>;
