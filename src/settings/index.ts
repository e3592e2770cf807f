import { createHash } from 'node:crypto';
import envPaths from 'env-paths';
import { MAX_PASSWORD_WORKERS } from '../hq/lockout.js';
import type { Credentials } from '../http/network.js';
import { BotwrightError, type Mistake } from '../problem.js';
import { Secret } from '../secret.js';
import { SECRET_PREFIX } from '../spec/values.js';
import { type NetworkSettings, proxyPasswords, readNetwork } from './network.js';
import { type LogLevel, TEAM_TOKEN_PREFIX, teamTokensSchema, type Variables, variablesSchema } from './schema.js';
import { type Environment, SettingsSource } from './source.js';
import { readTls, type TlsSettings } from './tls.js';

export { DEFAULT_CONSOLE_URL } from './schema.js';
export type { Environment, LogLevel, TlsSettings };

/** Enough for OCS's API, which needs no sign-in. */
export interface OcsApiSettings {
  /** With no slash at the end. */
  baseUrl: string;
  team?: string;
  /** `OCS_API_TOKEN_<SLUG>`, else `OCS_API_TOKEN`. */
  apiToken(team: string): Secret | undefined;
  digest?: Credentials;
}

export interface OcsSettings extends OcsApiSettings {
  username: string;
  password: Secret;
  totpSecret?: Secret;
}

export interface HqSettings {
  baseUrl: string;
  username: string;
  /** At least one of `password` and `apiKey` is set. */
  password?: Secret;
  apiKey?: Secret;
  globalTable: boolean;
  /** How many processes sign in with this account. */
  workers?: number;
}

export interface ConnectSettings {
  baseUrl: string;
  token: Secret;
  /** The application that issued the token. Only it may ask when the token lapses. */
  application?: Credentials;
}

export interface TemporalSettings {
  /** Unset: the embedded server. */
  address?: string;
  namespace: string;
  apiKey?: Secret;
  tls?: TlsSettings;
  taskQueue: string;
  /** The Temporal CLI that runs the embedded server, if the user chose one. */
  binary?: string;
  /** The folder of the Temporal CLI's archives, or `off`. Unset: the official one. */
  downloadUrl?: string;
}

export interface Tuning {
  /** How long a write with an unknown outcome is given to land. */
  settleMs: number;
  /** How long a step or an undo is retried. */
  patienceMs: number;
  /** The first pause between attempts. */
  retryMs: number;
  /** Between the reports that `reconcile` sends to one domain. */
  reportIntervalMs: number;
  publishTimeoutMs: number;
  requestTimeoutMs: number;
  /** In flight to one host. */
  maxRequests: number;
  /** The percentage of a team's API requests that all processes together may use. */
  apiShare?: number;
  /** Across all workers. */
  stepsPerSecond: number;
}

export interface Settings {
  /** Unset until all that it needs is there: see `requireOcs`. */
  ocs?: OcsSettings;
  /** Set in place of `ocs` if there is an address and an API key, but no account. */
  ocsApi?: OcsApiSettings;
  /** Likewise: see `requireHq`. */
  hq?: HqSettings;
  /** `HQ_BASE_URL`, even with no account beside it: a bot can report to an HQ that Botwright never signs in to. */
  hqBaseUrl?: string;
  /** Unset unless it has both an address and a token. */
  connect?: ConnectSettings;
  /** What keeps `ocs` and `hq` unset. */
  missing: { ocs: Mistake[]; hq: Mistake[] };
  /** What in `.env` may not have been read as it was meant. */
  warnings?: Mistake[];
  temporal: TemporalSettings;
  /** Unset: no proxy, and only Node's own certificate authorities. */
  network?: NetworkSettings;
  home: string;
  cache: string;
  /** Whether a copy of each bot's Sessions is kept in `home`. Unset: it is. */
  localCopy?: boolean;
  /** Stands for the account's name in the jobs that this process starts. */
  startedBy?: string;
  /** In lower case. */
  allowedHosts?: string[];
  /** `digestUsers` is the path of an htdigest file. */
  webhook: { apiToken?: Secret; digestUsers?: string; secret?: Secret };
  /** Where people reach the console, for links. */
  consoleUrl?: string;
  tuning: Tuning;
  logLevel?: LogLevel;
  /** The `BOTWRIGHT_SECRET_*` settings, by name, which are all that a spec may name. */
  namedSecrets?: ReadonlyMap<string, Secret>;
  /** Every secret that is configured, whether or not it is in use. */
  secrets: Secret[];
}

type TeamTokens = Record<string, Secret | undefined>;

/** Reads the environment over `.env`, and throws every mistake at once. What is merely missing is no mistake here. */
export function loadSettings(env: Environment = process.env, cwd: string = process.cwd()): Settings {
  const source = new SettingsSource(env, cwd);
  const variables = source.parse(variablesSchema);
  const teamTokens = source.parse(
    teamTokensSchema,
    Object.fromEntries(Object.entries(source.values).filter(([name]) => name.startsWith(TEAM_TOKEN_PREFIX))),
  );
  const tls = readTls(source, variables);
  const network = readNetwork(source, env);
  requireTogether(source, 'OCS_DIGEST_USERNAME', 'OCS_DIGEST_PASSWORD');
  requireTogether(source, 'CONNECT_CLIENT_ID', 'CONNECT_CLIENT_SECRET');
  guardHqAccount(source, variables);
  if (source.mistakes.length > 0) throw invalid(source.mistakes);

  const named = Object.entries(source.values).filter(([name]) => name.startsWith(SECRET_PREFIX));
  // Django trims what it is sent, so a secret is known in its errors only without the spaces at its ends.
  const namedSecrets = new Map(named.map(([name, value]) => [name, new Secret(value.trim())]));
  const path = (value: string | undefined): string | undefined => value && source.path(value);
  const folders = envPaths('botwright', { suffix: '' });
  // On Linux env-paths calls the XDG state folder `log`; elsewhere that really is for logs.
  const stateFolder = process.platform === 'linux' ? folders.log : folders.data;
  const totpSecret = variables.OCS_TOTP_SECRET && new Secret(variables.OCS_TOTP_SECRET.reveal().replaceAll(' ', ''));
  return {
    ...ocsOf({ ...variables, OCS_TOTP_SECRET: totpSecret }, teamTokens),
    hq: hqOf(variables),
    hqBaseUrl: variables.HQ_BASE_URL,
    startedBy: variables.BOTWRIGHT_STARTED_BY,
    connect: connectOf(variables),
    missing: missingFrom(variables, source),
    warnings: source.warnings(),
    temporal: {
      address: variables.TEMPORAL_ADDRESS,
      namespace: variables.TEMPORAL_NAMESPACE,
      apiKey: variables.TEMPORAL_API_KEY,
      tls,
      taskQueue: variables.TEMPORAL_TASK_QUEUE ?? defaultTaskQueue(variables),
      binary: path(variables.BOTWRIGHT_TEMPORAL_BIN),
      downloadUrl: variables.BOTWRIGHT_TEMPORAL_DOWNLOAD_URL,
    },
    network,
    home: path(variables.BOTWRIGHT_HOME) ?? stateFolder,
    cache: path(variables.BOTWRIGHT_CACHE) ?? folders.cache,
    localCopy: variables.BOTWRIGHT_LOCAL_COPY,
    allowedHosts: variables.BOTWRIGHT_ALLOWED_HOSTS,
    webhook: {
      apiToken: variables.BOTWRIGHT_API_TOKEN,
      digestUsers: path(variables.BOTWRIGHT_DIGEST_USERS),
      secret: variables.BOTWRIGHT_WEBHOOK_SECRET,
    },
    consoleUrl: variables.BOTWRIGHT_CONSOLE_URL,
    tuning: {
      settleMs: variables.BOTWRIGHT_SETTLE,
      patienceMs: variables.BOTWRIGHT_PATIENCE,
      retryMs: variables.BOTWRIGHT_RETRY_INTERVAL,
      reportIntervalMs: variables.BOTWRIGHT_REPORT_INTERVAL,
      publishTimeoutMs: variables.BOTWRIGHT_PUBLISH_TIMEOUT,
      requestTimeoutMs: variables.BOTWRIGHT_REQUEST_TIMEOUT,
      maxRequests: variables.BOTWRIGHT_MAX_REQUESTS,
      apiShare: variables.BOTWRIGHT_API_SHARE,
      stepsPerSecond: variables.BOTWRIGHT_STEPS_PER_SECOND,
    },
    logLevel: variables.BOTWRIGHT_LOG_LEVEL,
    namedSecrets,
    secrets: [
      ...namedSecrets.values(),
      ...Object.values(variables),
      ...Object.values(teamTokens),
      totpSecret,
      tls?.client?.key,
      ...proxyPasswords(network),
    ].filter((value) => value instanceof Secret),
  };
}

export function requireOcs(settings: Settings): OcsSettings {
  if (!settings.ocs) throw invalid(settings.missing.ocs);
  return settings.ocs;
}

export function ocsApiOf({ ocs, ocsApi }: Settings): OcsApiSettings | undefined {
  return ocs ?? ocsApi;
}

export function requireOcsApi(settings: Settings): OcsApiSettings {
  return ocsApiOf(settings) ?? requireOcs(settings);
}

export function requireHq(settings: Settings): HqSettings {
  if (!settings.hq) throw invalid(settings.missing.hq);
  return settings.hq;
}

export function requireConnect({ connect }: Settings): ConnectSettings {
  if (connect) return connect;
  throw new BotwrightError('invalid-settings', 'CONNECT_BASE_URL and CONNECT_API_TOKEN are not both set.');
}

/**
 * A spec can make OCS send the team's HQ key to any URL. So unless the setting says otherwise, a job that nobody is
 * running from their own command line may name HQ alone.
 */
export function allowedHosts({ allowedHosts: named, hqBaseUrl }: Settings, attended: boolean): string[] | undefined {
  if (named || attended) return named;
  return hqBaseUrl ? [new URL(hqBaseUrl).host] : [];
}

/** The setting that holds one team's API key: `OCS_API_TOKEN_KANO_NORTH` for `kano-north`. */
function teamTokenName(team: string): string {
  return TEAM_TOKEN_PREFIX + team.toUpperCase().replace(/[^A-Z0-9]/g, '_');
}

function invalid(mistakes: Mistake[]): BotwrightError {
  return new BotwrightError('invalid-settings', mistakes.map(({ detail }) => detail).join(' '), { mistakes });
}

function requireTogether(source: SettingsSource, ...names: string[]): void {
  const set = names.find((name) => name in source.values);
  const unset = names.find((name) => !(name in source.values));
  if (set && unset) source.refuse(set, `is set without ${unset}.`, 'Set both, or neither.');
}

function guardHqAccount(source: SettingsSource, { BOTWRIGHT_WORKERS, HQ_PASSWORD, HQ_API_KEY }: Variables): void {
  if (!HQ_PASSWORD || HQ_API_KEY || BOTWRIGHT_WORKERS <= MAX_PASSWORD_WORKERS) return;
  source.refuse(
    'BOTWRIGHT_WORKERS',
    `is over ${MAX_PASSWORD_WORKERS}, and so many could lock the HQ account if its password were changed.`,
    'Set HQ_API_KEY, which cannot lock it, or run fewer Temporal workers.',
  );
}

function ocsOf(variables: Variables, teamTokens: TeamTokens): Pick<Settings, 'ocs' | 'ocsApi'> {
  const { OCS_BASE_URL: baseUrl, OCS_USERNAME: username, OCS_PASSWORD: password, OCS_API_TOKEN: token } = variables;
  if (!baseUrl) return { ocs: undefined };
  const { OCS_DIGEST_USERNAME: digestUser, OCS_DIGEST_PASSWORD: digestPassword } = variables;
  const ocsApi: OcsApiSettings = {
    baseUrl,
    team: variables.OCS_TEAM_SLUG,
    apiToken: (team) => teamTokens[teamTokenName(team)] ?? token,
    digest: digestUser && digestPassword ? { username: digestUser, password: digestPassword } : undefined,
  };
  if (username && password) return { ocs: { ...ocsApi, username, password, totpSecret: variables.OCS_TOTP_SECRET } };
  return { ocs: undefined, ...((token || Object.keys(teamTokens).length > 0) && { ocsApi }) };
}

function hqOf(variables: Variables): HqSettings | undefined {
  const { HQ_BASE_URL: baseUrl, HQ_USERNAME: username, HQ_PASSWORD: password, HQ_API_KEY: apiKey } = variables;
  if (!baseUrl || !username || !(password || apiKey)) return undefined;
  return {
    baseUrl,
    username,
    password,
    apiKey,
    globalTable: variables.HQ_TABLE_IS_GLOBAL,
    workers: variables.BOTWRIGHT_WORKERS,
  };
}

function connectOf(variables: Variables): ConnectSettings | undefined {
  const { CONNECT_BASE_URL: baseUrl, CONNECT_API_TOKEN: token } = variables;
  const { CONNECT_CLIENT_ID: username, CONNECT_CLIENT_SECRET: password } = variables;
  if (!baseUrl || !token) return undefined;
  return { baseUrl, token, application: username && password ? { username, password } : undefined };
}

function missingFrom(variables: Variables, source: SettingsSource): Settings['missing'] {
  const need = (name: keyof Variables, what: string): Mistake[] =>
    variables[name]
      ? []
      : [
          {
            detail: `${name} is not set.`,
            remedy: source.cutByHash(name) ?? `In the environment or .env, set it to ${what}.`,
          },
        ];
  const hasTeamToken = Object.keys(source.values).some((name) => name.startsWith(TEAM_TOKEN_PREFIX));
  return {
    ocs: [
      ...need('OCS_BASE_URL', 'the address of your Open Chat Studio'),
      ...need('OCS_USERNAME', 'the email address that signs in to OCS'),
      ...need('OCS_PASSWORD', "that account's password"),
      ...(hasTeamToken ? [] : need('OCS_API_TOKEN', "an API key from that account's profile page")),
    ],
    hq: [
      ...need('HQ_BASE_URL', 'the address of your CommCare HQ'),
      ...need('HQ_USERNAME', 'the email address that signs in to HQ'),
      ...(variables.HQ_API_KEY ? [] : need('HQ_PASSWORD', "that account's password, or set HQ_API_KEY")),
    ],
  };
}

/** One queue for each OCS and account, so that a staging worker never takes a production job. */
function defaultTaskQueue({ OCS_BASE_URL: baseUrl, OCS_USERNAME: username = '' }: Variables): string {
  if (!baseUrl) return 'botwright';
  const account = createHash('sha256').update(`${baseUrl}\n${username.toLowerCase()}`).digest('hex').slice(0, 8);
  return `botwright-${new URL(baseUrl).host.replace(/[^a-z0-9.-]+/g, '-').slice(0, 100)}-${account}`;
}
