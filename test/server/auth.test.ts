import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { setHtdigestUser } from '../../src/digest/htdigest.js';
import { Secret } from '../../src/secret.js';
import { checkExposure } from '../../src/server/service.js';
import { checkSpec } from '../../src/spec/check.js';
import { kano } from '../support/specs.js';
import { caller, SECRET, signed, startWebhook, type TestWebhook, TOKEN } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'botwright-test-'));
const body = JSON.stringify(kano());
let hook: TestWebhook;
let stranger: ReturnType<typeof caller>;

beforeAll(async () => {
  const users = join(folder, 'users');
  await setHtdigestUser(users, 'hq', new Secret('forwarder'));
  const webhook = { bots: [checkSpec(kano()).spec] };
  hook = await startWebhook({ env: { BOTWRIGHT_DIGEST_USERS: users } }, { worker: false, webhook });
  stranger = caller(hook.url, {});
});
afterAll(async () => {
  await hook.close();
  rmSync(folder, { recursive: true });
});

test('only health and the OpenAPI document are open', async () => {
  for (const path of ['/healthz', '/readyz', '/openapi.json']) expect((await stranger.get(path)).status).toBe(200);
  const closed = ['GET /metrics', 'HEAD /metrics', 'GET /v1/jobs', 'GET /v1/jobs/a', 'GET /nothing'];
  for (const route of [
    ...closed,
    'POST /v1/bots',
    'POST /v1/cohorts',
    'POST /v1/jobs/a/cancel',
    'POST /v1/jobs/a/resume',
  ]) {
    const [method = '', path = ''] = route.split(' ');
    const { status, headers } = await stranger.send(method, path);
    expect([route, status, headers.get('www-authenticate')]).toEqual([
      route,
      401,
      expect.stringMatching(/^Digest .*, Bearer /),
    ]);
  }
});

test.each([`Bearer ${TOKEN}x`, `Bearer ${SECRET}`, 'Bearer', `Basic ${TOKEN}`])(
  '%s is refused before the request is looked at',
  async (authorization) => {
    const reply = await stranger.post('/v1/bots?odd', '{', { authorization, 'content-type': 'application/json' });
    expect(reply).toMatchObject({ status: 401, json: { type: 'urn:botwright:problem:authentication' } });
  },
);

describe('Digest', () => {
  const path = '/v1/bots?app_id=3f2a';
  async function answer(password: string) {
    const challenge = (await stranger.post(path, body)).headers.get('www-authenticate') ?? '';
    const nonce = /nonce="([^"]+)"/.exec(challenge)?.[1];
    const md5 = (text: string) => createHash('md5').update(text).digest('hex');
    const response = md5(`${md5(`hq:botwright:${password}`)}:${nonce}:00000001:c:auth:${md5(`POST:${path}`)}`);
    const fields = `realm="botwright", nonce="${nonce}", uri="${path}", response="${response}", qop="auth", nc=00000001`;
    return { authorization: `Digest username="hq", ${fields}, cnonce="c", algorithm="MD5"` };
  }

  test("one replica takes the answer to another's challenge, once", async () => {
    const credentials = await answer('forwarder');
    const other = await startWebhook({ env: hook.rig.env }, { worker: false });
    onTestFinished(async () => void (await other.close()));
    expect(await other.post(path, body, credentials)).toMatchObject({ status: 202, json: { started_by: 'hq' } });
    expect((await other.post(path, body, credentials)).status).toBe(401);
  });

  test('a wrong password, or another URL, is refused', async () => {
    expect((await stranger.post(path, body, await answer('guess'))).status).toBe(401);
    expect((await stranger.post(`${path}&prune=true`, body, await answer('forwarder'))).status).toBe(401);
  });
});

describe('a signature', () => {
  test('starts one job, whatever key a repeat adds', async () => {
    const headers = signed('once', body);
    const { status, json } = await stranger.post('/v1/bots?app_id=1', body, headers);
    expect(status).toBe(202);
    expect((await stranger.post('/v1/bots', body, { ...headers, 'idempotency-key': 'new' })).json.id).toBe(json.id);
  });

  test('covers bytes that are not UTF-8', async () => {
    const sheet = Buffer.from(
      'cohort_id,next_interview,frequency_days,title,questions\nA,te009,9999,Café,Why?',
      'latin1',
    );
    expect((await stranger.post('/v1/cohorts', sheet, signed('bytes', sheet))).status).toBe(202);
  });

  test.each([
    ['of another body', signed('a', `${body} `)],
    ['by another secret', signed('a', body, new Date(), 'whsec_b3RoZXI=')],
    ['that is old', signed('a', body, new Date(Date.now() - 600_000))],
    ['under another id', { ...signed('a', body), 'webhook-id': 'b' }],
    ['with no id', { 'webhook-signature': 'v1,AAAA' }],
  ])('%s is refused', async (_, headers) => {
    expect((await stranger.post('/v1/bots', body, headers)).status).toBe(401);
  });

  test('is of no use on another route, or with options added', async () => {
    const { id } = (await hook.post('/v1/bots', body)).json;
    for (const path of ['/metrics', '/v1/jobs', `/v1/jobs/${id}`])
      expect((await stranger.get(path, signed('a', ''))).status).toBe(401);
    expect((await stranger.post(`/v1/jobs/${id}/cancel`, body, signed('a', body))).status).toBe(401);
    const pruning = await stranger.post('/v1/bots?prune=true', body, signed('a', body));
    expect(pruning.json).toMatchObject({ status: 422, errors: [{ parameter: 'prune' }] });
    const spec = stringify(kano({ instructions: 'cohort_id,next_interview,frequency_days\nA,te001,9999\n' }));
    expect((await stranger.post('/v1/cohorts', spec, signed('a', spec))).json.detail).toBe('This is a spec.');
  });
});

test('with no credentials set, it makes a token, keeps to loopback and takes no callback', async () => {
  const bare = await startWebhook({ env: { BOTWRIGHT_API_TOKEN: '', BOTWRIGHT_WEBHOOK_SECRET: '' } });
  onTestFinished(async () => void (await bare.close()));
  const owner = caller(bare.url, { authorization: `Bearer ${bare.server.token?.reveal()}` });
  expect([(await bare.get('/v1/jobs')).status, (await owner.get('/v1/jobs')).status]).toEqual([401, 200]);
  for (const host of ['0.0.0.0', '::', '', '127.example.org'])
    expect(() => checkExposure(host, bare.rig.engine.settings)).toThrow('loopback only');

  const options = { callback_url: bare.url };
  const errors = [{ pointer: '/options/callback_url', remedy: expect.stringContaining('BOTWRIGHT_WEBHOOK_SECRET') }];
  expect((await owner.post('/v1/bots', kano({ options }))).json).toMatchObject({ status: 422, errors });
  expect(await bare.rig.apply(kano(), options)).toMatchObject({ status: 'failed', bots: [{ error: { errors } }] });
  expect(bare.rig.ocs.requests).toEqual([]);
});
