import { AsyncLocalStorage } from 'node:async_hooks';
import { expect, test } from 'vitest';
import { checkHq } from '../../src/hq/schedule.js';
import { Secret } from '../../src/secret.js';
import { client, serve } from '../http/serve.js';
import { setUp, times } from './setup.js';

const failure = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const numbered = (length) => times(length, (n) => ({ n: String(n) }));

test('1,000 requests, 16 at a time, against enforced counts: none fails, at most 1.05 round trips each', async () => {
  const { sandbox } = await setUp({ latencyMs: 1 });
  const digest = { username: sandbox.env.HQ_USERNAME, password: new Secret(sandbox.env.HQ_PASSWORD) };
  const http = client(sandbox.url, { digest, maxInFlight: 16 });
  const replies = await Promise.all(
    times(1000, (n) => http.send({ method: 'GET', path: `/a/kano/api/lookup_table/v1/?offset=${n}` })),
  );
  expect(replies.filter(({ status }) => status === 200)).toHaveLength(1000);
  expect(sandbox.requests.length).toBeLessThanOrEqual(1050);
  expect(sandbox.state.account.wrongAnswers).toBe(0);
});

test('a wrong password is answered once, for any number of jobs, now and later', async () => {
  const { sandbox, hq } = await setUp({}, { password: new Secret('hunter2'), maxInFlight: 16 });
  const errors = [
    ...(await Promise.all(times(50, (n) => failure(checkHq(hq, `d${n}`))))),
    await failure(checkHq(hq, 'kano')),
  ];
  for (const error of errors) {
    expect(error).toMatchObject({ code: 'authentication', retryable: false });
    expect(error.message).toMatch(/wrong name or password.*member of the domain.*HQ_API_KEY/);
    expect(error.message).not.toContain('hunter2');
  }
  expect(sandbox.state.account.wrongAnswers).toBe(1);
});

test('a password changed under a busy client does not lock the account', async () => {
  const { sandbox, hq } = await setUp({ latencyMs: 5 });
  const busy = () => Promise.allSettled(times(30, (n) => checkHq(hq, `d${n}`)));
  await busy();
  sandbox.state.account.password = 'changed';
  for (const result of [...(await busy()), ...(await busy())]) expect(result.reason.code).toBe('authentication');
  expect(sandbox.state.account.wrongAnswers).toBe(4);
  expect(sandbox.state.locked).toBe(false);
});

test('domains that turn a proven password away fail alone', async () => {
  const { sandbox, hq, kano } = await setUp();
  await checkHq(hq, 'kano');
  for (let n = 0; n < 20; n += 1) sandbox.state.domain(`d${n}`)[n % 2 ? 'member' : 'twoFactor'] = n % 2 === 0;
  const results = await Promise.allSettled(times(30, (n) => checkHq(hq, `d${n}`)));
  expect(results.map(({ reason }) => reason?.code)).toEqual(times(30, (n) => (n < 20 ? 'permission' : undefined)));
  expect(results[3].reason.message).toMatch(/is right.*member of the domain d3/);

  await checkHq(hq, 'kano');
  kano.member = false;
  expect(await failure(checkHq(hq, 'kano'))).toMatchObject({ code: 'permission' });
  kano.member = true;
  expect(await checkHq(hq, 'kano')).toEqual({});
  expect(sandbox.state.account.wrongAnswers).toBe(0);
});

test('nonces that HQ no longer takes are replaced unseen', async () => {
  const { sandbox, hq } = await setUp();
  const busy = () => Promise.all(times(9, (n) => checkHq(hq, `d${n}`)));
  await busy();
  for (const nonce of sandbox.state.nonces.keys()) sandbox.state.nonces.set(nonce, 1e6);
  expect(await busy()).toHaveLength(9);
});

test.each([
  ['plan', 'permission', /its plan does not include API access/],
  ['permission', 'permission', /lacks the permission "Access APIs"/],
  ['exists', 'permission', /no domain kano, or.*spelling of hq_domain/],
])('without %s, the error says so and other domains work', async (lack, code, message) => {
  const { hq, kano } = await setUp();
  kano[lack] = false;
  expect(await failure(checkHq(hq, 'kano'))).toMatchObject({ code, message: expect.stringMatching(message) });
  expect(await checkHq(hq, 'other')).toEqual({});
});

test('five wrong passwords lock Digest, but not the API key, which two-factor spares too', async () => {
  const { sandbox, hq, connect, kano } = await setUp();
  for (let n = 0; n < 5; n += 1) await failure(checkHq(connect({ password: new Secret('wrong') }), 'kano'));
  await expect(checkHq(hq, 'kano')).rejects.toThrow(/is locked/);
  kano.twoFactor = true;
  expect(await checkHq(connect({ apiKey: new Secret(sandbox.apiKey) }), 'kano')).toEqual({});
  await expect(checkHq(connect({ apiKey: new Secret('wrong') }), 'kano')).rejects.toThrow(
    /Check HQ_USERNAME and HQ_API_KEY/,
  );
});

test('the name may be typed in any case', async () => {
  expect(await checkHq((await setUp({}, { username: 'Sandbox@Example.org' })).hq, 'kano')).toEqual({});
});

test.each([
  [0.125, 125],
  [undefined, 250],
])('429 with Retry-After %s is worth another try', async (retryAfterSeconds, retryAfterMs) => {
  const { hq, kano } = await setUp();
  kano.throttle = { requests: 1, retryAfterSeconds };
  expect(await failure(checkHq(hq, 'kano'))).toMatchObject({ retryable: true, facts: { status: 429, retryAfterMs } });
  expect(await checkHq(hq, 'kano')).toEqual({});
});

test('a domain cannot leave its place in the path, and a web page is not an empty list', async () => {
  const { hq, connect } = await setUp();
  for (const domain of ['..', 'a/b', 'a?b', ''])
    expect((await failure(checkHq(hq, domain))).code).toBe('invalid-input');
  const { url } = await serve((_, response) => response.end('<html>'));
  expect((await failure(checkHq(connect({ baseUrl: url }), 'kano'))).code).toBe('unexpected-reply');
});

test.each([
  [1000, 2500],
  [20, 20],
  [2, 7],
  [1, 3],
])('reads every page: %i a page, %i rows', async (maxPageSize, length) => {
  const { hq, kano } = await setUp({ maxPageSize });
  kano.seed(numbered(length));
  expect((await hq.rows.list('kano')).map(({ fields }) => fields)).toEqual(numbered(length));
});

test.each([
  ['removed', (kano) => kano.rows.splice(0, 7)],
  ['removed and as many added', (kano) => kano.seed(kano.rows.splice(0, 7).map(() => ({ n: 'new' })))],
  ['moved', (kano) => kano.rows.push(...kano.rows.splice(0, 7).map((row) => ({ ...row, fields: {} })))],
  ['turned round', (kano) => kano.rows.reverse()],
])('misses no row when those that it has passed are %s', async (_, disturb) => {
  let pages = 0;
  const { hq, kano } = await setUp({ maxPageSize: 20 }, { observe: () => ++pages <= 2 && disturb(kano) });
  kano.seed(numbered(100));
  const untouched = kano.rows.slice(14).map(({ id }) => id);
  expect((await hq.rows.list('kano')).map(({ id }) => id)).toEqual(expect.arrayContaining(untouched));
});

test('a list that will not hold still is an error, never a short answer', async () => {
  const replaceAll = () => kano.seed(kano.rows.splice(0).map(() => ({ n: 'new' })));
  const { hq, kano } = await setUp({ maxPageSize: 20 }, { observe: replaceAll });
  kano.seed(numbered(100));
  expect(await failure(hq.rows.list('kano'))).toMatchObject({
    retryable: true,
    message: expect.stringMatching(/kept changing/),
  });
});

test('readers share a listing, and one that is cancelled takes no other with it', async () => {
  const asker = new AsyncLocalStorage<AbortSignal>();
  const { sandbox, hq, kano } = await setUp({ latencyMs: 20 }, { signal: () => asker.getStore() });
  kano.seed(numbered(3));
  const first = new AbortController();
  const cancelled = failure(asker.run(first.signal, () => hq.rows.list('kano')));
  const others = Promise.all(times(200, () => hq.rows.list('kano')));
  first.abort(new Error('cancelled'));
  expect((await cancelled).message).toBe('cancelled');
  expect((await others).map(({ length }) => length)).toEqual(times(200, () => 3));
  expect(sandbox.requests.filter(({ status }) => status === 200)).toHaveLength(2);
});
