import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { BotwrightError } from '../../src/problem.js';
import { type Environment, loadSettings, requireHq, requireOcs } from '../../src/settings/index.js';
import { scratchFolder } from '../support/temporal.js';

const OCS = {
  OCS_BASE_URL: 'https://ocs.example.org/',
  OCS_USERNAME: 'amina@example.org',
  OCS_PASSWORD: ' pass word ',
};

function load(env: Environment, file?: string | Buffer) {
  const folder = scratchFolder();
  if (file) writeFileSync(join(folder, '.env'), file);
  return loadSettings(env, folder);
}

function mistakesOf(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (error instanceof BotwrightError && error.code === 'invalid-settings') return error.facts.mistakes ?? [];
    throw error;
  }
  throw new Error('The settings were accepted');
}

const namesIn = (action: () => unknown) => mistakesOf(action).map(({ detail }) => detail.split(' ')[0]);

test.each([
  ['OCS_PASSWORD=pass#word', 'pass', true],
  ['export OCS_PASSWORD = pass #word\r', 'pass', true],
  ["OCS_PASSWORD='pass#word' # a comment", 'pass#word', false],
  ['OCS_PASSWORD=pass#word\nOCS_PASSWORD=other', 'other', false],
])('%j gives the password %s, with a hint if a # has cut it', (line, value, isCut) => {
  const { password } = requireOcs(load({ ...OCS, OCS_PASSWORD: undefined }, `${line}\n`));
  expect(password.reveal()).toBe(value);
  expect(password.hint).toEqual(isCut ? expect.stringMatching(/line 1 of .env, a # .* OCS_PASSWORD='...'/) : '');
});

test('a # with no space before it gets a warning, and is named if it leaves a setting empty', () => {
  const file =
    'OCS_PASSWORD=#word\nBOTWRIGHT_SECRET_HQ=a#b\nOCS_TEAM_SLUG=kano # ours\nHQ_PASSWORD= # later\nCOLOUR=#fff\n';
  const settings = load({ ...OCS, OCS_PASSWORD: undefined, OCS_API_TOKEN: 'k' }, file);
  expect(settings.warnings?.map(({ detail }) => /value of (\w+)/.exec(detail)?.[1])).toEqual([
    'OCS_PASSWORD',
    'BOTWRIGHT_SECRET_HQ',
  ]);
  expect(mistakesOf(() => requireOcs(settings))).toMatchObject([{ remedy: expect.stringContaining('add quotes') }]);
});

test('a comment is not blamed for a value that is wrong', () => {
  const [mistake] = mistakesOf(() => load({}, 'OCS_TEAM_SLUG=/a/kano/  # ours\n'));
  expect(mistake?.remedy).not.toContain('#');
});

test.each([
  ['https://example.org/a/kano/chatbots/4/', 'https://example.org'],
  ['https://example.org/studio/a/kano', 'https://example.org/studio'],
  ['https://example.org/a/', 'https://example.org/a'],
  ['http://a/studio/', 'http://a/studio'],
])('the address %s is read as %s', (typed, base) => {
  const { ocs, hqBaseUrl } = load({ ...OCS, OCS_BASE_URL: typed, HQ_BASE_URL: typed });
  expect([ocs?.baseUrl, hqBaseUrl]).toEqual([base, base]);
});

test('with nothing set there is no host, and the defaults hold', () => {
  const settings = load({});
  expect(settings).toMatchObject({ ocs: undefined, hq: undefined, allowedHosts: undefined, secrets: [] });
  expect(settings.temporal).toEqual({ namespace: 'default', taskQueue: 'botwright' });
  expect(settings.tuning).toEqual({
    apiShare: 50,
    settleMs: 5000,
    patienceMs: 21_600_000,
    retryMs: 1000,
    reportIntervalMs: 1000,
    publishTimeoutMs: 300_000,
    requestTimeoutMs: 60_000,
    maxRequests: 8,
    stepsPerSecond: 100,
  });
  expect(settings.cache.startsWith(settings.home)).toBe(false);
});

describe('.env', () => {
  test('lies under the environment, where an empty value unsets', () => {
    const file = 'TEMPORAL_NAMESPACE=file\nTEMPORAL_TASK_QUEUE=file\nTEMPORAL_ADDRESS=a:1\nBOTWRIGHT_SETTLE=\n';
    const settings = load({ TEMPORAL_NAMESPACE: 'env', TEMPORAL_ADDRESS: '', TEMPORAL_TASK_QUEUE: undefined }, file);
    expect(settings.temporal).toEqual({ namespace: 'env', taskQueue: 'file' });
    expect(settings.tuning.settleMs).toBe(5000);
  });

  test.each(['utf8', 'utf16le'] as const)('may be %s with a byte order mark and CRLF', (encoding) => {
    const file = Buffer.from('\ufeffTEMPORAL_TASK_QUEUE=ƙano\r\nTEMPORAL_NAMESPACE=b\r\n', encoding);
    expect(load({}, file).temporal).toEqual({ taskQueue: 'ƙano', namespace: 'b' });
  });

  test('may be a folder, and paths start beside it', () => {
    const folder = scratchFolder();
    mkdirSync(join(folder, '.env'));
    expect(loadSettings({ BOTWRIGHT_HOME: 'state' }, folder).home).toBe(join(folder, 'state'));
  });
});

test('every mistake comes at once, with its remedy and place, and no value is quoted', () => {
  const env = {
    OCS_BASE_URL: 'https://me:hunter2@ocs.example.org',
    OCS_API_TOKEN_KANO: 'hunter2 hunter2',
    OCS_DIGEST_PASSWORD: 'hunter2',
    TEMPORAL_TLS_CLIENT_KEY_DATA: 'hunter2',
  };
  const mistakes = mistakesOf(() => load(env, '# tuning\nBOTWRIGHT_SETTLE=soon\nOCS_BASE_URL=x\n'));
  expect(mistakes.map(({ detail, line }) => [detail, line])).toEqual([
    ['OCS_BASE_URL is not valid.', undefined],
    ['BOTWRIGHT_SETTLE is not valid.', 2],
    ['OCS_API_TOKEN_KANO is not valid.', undefined],
    ['TEMPORAL_TLS_CLIENT_KEY_DATA does not hold a private key.', undefined],
    ['TEMPORAL_TLS_CLIENT_KEY_DATA has no certificate.', undefined],
    ['OCS_DIGEST_PASSWORD is set without OCS_DIGEST_USERNAME.', undefined],
  ]);
  expect(mistakes.every(({ remedy }) => remedy)).toBe(true);
  expect(JSON.stringify(mistakes)).not.toContain('hunter2');
});

test.each([
  ['OCS_BASE_URL', 'ocs.example.org'],
  ['OCS_TEAM_SLUG', 'a/b'],
  ['OCS_TOTP_SECRET', '123456'],
  ['HQ_BASE_URL', 'ftp://hq.example.org'],
  ['HQ_TABLE_IS_GLOBAL', 'maybe'],
  ['TEMPORAL_ADDRESS', 'https://temporal.example.org'],
  ['TEMPORAL_ADDRESS', 'temporal:70000'],
  ['TEMPORAL_TLS_SERVER_CA_CERT_PATH', 'absent.pem'],
  ['TEMPORAL_TLS_DISABLE_HOST_VERIFICATION', 'true'],
  ['BOTWRIGHT_ALLOWED_HOSTS', 'https://hq.example.org/a'],
  ['BOTWRIGHT_ALLOWED_HOSTS', ','],
  ['BOTWRIGHT_WEBHOOK_SECRET', 'not base64!'],
  ['BOTWRIGHT_PATIENCE', '0'],
  ['BOTWRIGHT_PATIENCE', '25d'],
  ['BOTWRIGHT_SETTLE', '-1'],
  ['BOTWRIGHT_MAX_REQUESTS', '1.5'],
  ['BOTWRIGHT_API_SHARE', '0.5'],
  ['BOTWRIGHT_STEPS_PER_SECOND', '0'],
  ['BOTWRIGHT_LOG_LEVEL', 'loud'],
])('%s=%s is refused', (name, value) => {
  expect(namesIn(() => load({ [name]: value }))).toEqual([name]);
});

test.each(Object.entries({ '250ms': 250, '5s': 5000, '2m': 120_000, '6h': 21_600_000, '1.5': 1500, '0': 0 }))(
  'the duration %s is %d ms',
  (text, ms) => {
    expect(load({ BOTWRIGHT_SETTLE: text }).tuning.settleMs).toBe(ms);
  },
);

test('what is missing is named only when it is needed', () => {
  const settings = load({ OCS_USERNAME: 'amina@example.org', HQ_BASE_URL: 'https://hq.example.org', HQ_API_KEY: 'k' });
  expect(namesIn(() => requireOcs(settings))).toEqual(['OCS_BASE_URL', 'OCS_PASSWORD', 'OCS_API_TOKEN']);
  expect(namesIn(() => requireHq(settings))).toEqual(['HQ_USERNAME']);
  expect(settings.hqBaseUrl).toBe('https://hq.example.org');
});

test("a team's own API key wins, and a password keeps its spaces", () => {
  const ocs = requireOcs(load({ ...OCS, OCS_API_TOKEN: 'general', OCS_API_TOKEN_KANO_NORTH: 'own' }));
  expect(ocs.baseUrl).toBe('https://ocs.example.org');
  expect(ocs.password.reveal()).toBe(' pass word ');
  expect(['kano-north', 'other'].map((team) => ocs.apiToken(team)?.reveal())).toEqual(['own', 'general']);
});

test('the default task queue tells hosts and accounts apart', () => {
  const queue = (env: Environment) => load({ ...OCS, ...env }).temporal.taskQueue;
  expect(queue({})).toMatch(/^botwright-ocs\.example\.org-[0-9a-f]{8}$/);
  expect(queue({ OCS_USERNAME: 'Amina@example.org', OCS_PASSWORD: 'new', OCS_TEAM_SLUG: 'b' })).toBe(queue({}));
  expect(queue({ OCS_USERNAME: 'bala@example.org' })).not.toBe(queue({}));
  expect(queue({ OCS_BASE_URL: 'https://ocs.example.org:8443' })).not.toBe(queue({}));
});

test('an API key turns TLS on, unless TEMPORAL_TLS says no', () => {
  expect(load({ TEMPORAL_API_KEY: 'k' }).temporal.tls).toEqual({});
  expect(load({ TEMPORAL_TLS: 'true' }).temporal.tls).toEqual({});
  expect(load({ TEMPORAL_API_KEY: 'k', TEMPORAL_TLS: 'false' }).temporal.tls).toBeUndefined();
});

test('every secret is listed, and none shows when the settings are printed', () => {
  const names = ['OCS_PASSWORD', 'OCS_TOTP_SECRET', 'OCS_API_TOKEN', 'OCS_API_TOKEN_A', 'OCS_DIGEST_PASSWORD'];
  names.push('HQ_PASSWORD', 'HQ_API_KEY', 'TEMPORAL_API_KEY', 'BOTWRIGHT_API_TOKEN', 'BOTWRIGHT_WEBHOOK_SECRET');
  const secrets = Object.fromEntries(names.map((name) => [name, `hidden${name.replaceAll('_', '')}`]));
  const settings = load({ ...OCS, OCS_DIGEST_USERNAME: 'gate', ...secrets });
  expect(new Set(settings.secrets.map((secret) => secret.reveal()))).toEqual(new Set(Object.values(secrets)));
  expect(JSON.stringify(settings) + inspect(settings, { depth: null })).not.toContain('hidden');
});
