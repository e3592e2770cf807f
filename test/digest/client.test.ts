import { createHash } from 'node:crypto';
import { Agent, request } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { parseAuthHeader } from '../../src/digest/header.js';
import { digestInterceptor } from '../../src/digest/interceptor.js';
import { Secret } from '../../src/secret.js';
import { client, serve } from '../http/serve.js';
import { startDigestGateway } from '../support/digest-gateway.js';

const digest = { username: 'gateway', password: new Secret('gateway-password') };
const GET = { method: 'GET', path: '/x?y=1' } as const;
const md5 = (text) => createHash('md5').update(text).digest('hex');
const paramsOf = ({ headers }) => Object.fromEntries(parseAuthHeader(headers.authorization)[0]?.params ?? []);
const challenge = (response, more = 'nonce="n", qop="auth"') =>
  response.writeHead(401, { 'www-authenticate': `Digest realm="r", ${more}` }).end('Authorization Required');

async function gatewayTo(handle) {
  const app = await serve(handle);
  const gateway = await startDigestGateway(app.url);
  onTestFinished(gateway.close);
  return { app, gateway };
}

test('a write passes a gateway once, whole, with its Host', async () => {
  const { app, gateway } = await gatewayTo((_, response, body) => response.end(body));
  const body = 'é'.repeat(500_000);
  expect((await client(gateway.url, { digest }).send({ ...GET, method: 'POST', body })).text).toBe(body);
  expect(app.seen.map(({ headers }) => headers.host)).toEqual([new URL(gateway.url).host]);
});

test("the app's own 401 is a plain reply, and is not held against the password", async () => {
  const { app, gateway } = await gatewayTo(({ url }, response) =>
    response.writeHead(url === '/api' ? 401 : 200, { 'www-authenticate': 'Bearer realm="api"' }).end('from the app'),
  );
  const http = client(gateway.url, { digest });
  for (const [path, status] of [
    ['/api', 401],
    ['/', 200],
    ['/api', 401],
    ['/', 200],
  ]) {
    expect(await http.send({ method: 'GET', path })).toMatchObject({ status, text: 'from the app' });
  }
  expect(app.seen).toHaveLength(4);
});

test('a wrong password is sent once, however many are waiting', async () => {
  const { gateway } = await gatewayTo((_, response) => response.end());
  const http = client(gateway.url, { digest: { ...digest, password: new Secret('hunter2') }, maxInFlight: 16 });
  const errors = await Promise.all(Array.from({ length: 100 }, () => http.send(GET).catch((error) => error)));
  expect(new Set(errors.map(({ code }) => code))).toEqual(new Set(['authentication']));
  expect(errors[0].message).toMatch(/^OCS GET \/x\?y=1: .*wrong name or password/);
  expect(gateway.counts.wrongAnswers).toBe(1);
});

test('never falls back to Basic', async () => {
  const server = await serve((_, response) => response.writeHead(401, { 'www-authenticate': 'Basic realm="r"' }).end());
  expect((await client(server.url, { digest }).send(GET)).status).toBe(401);
  expect(server.seen.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test('never answers another origin', async () => {
  const { gateway } = await gatewayTo((_, response) => response.end('in'));
  const stranger = await serve((_, response) => challenge(response));
  const dispatcher = new Agent().compose(digestInterceptor({ ...digest, origin: gateway.url }));
  onTestFinished(() => dispatcher.destroy());
  expect(await (await request(gateway.url, { dispatcher })).body.text()).toBe('in');
  expect((await request(stranger.url, { dispatcher })).statusCode).toBe(401);
  expect(stranger.seen.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test('follows stale and nextnonce, and returns opaque', async () => {
  const server = await serve((request, response) => {
    const { nonce } = paramsOf(request);
    if (!nonce) return challenge(response, 'nonce="old", qop="auth", opaque="o"');
    if (nonce === 'old') return challenge(response, 'nonce="new", qop="auth", opaque="p", stale=true');
    response.writeHead(200, { 'authentication-info': 'nextnonce="next"' }).end();
  });
  const http = client(server.url, { digest });
  for (let n = 0; n < 3; n += 1) await http.send(GET);
  expect(
    server.seen
      .slice(1)
      .map(paramsOf)
      .map(({ nonce, nc, opaque }) => `${nonce} ${nc} ${opaque}`),
  ).toEqual(['old 00000001 o', 'new 00000001 p', 'next 00000001 p', 'next 00000002 p']);
});

test('gives up on a server whose every nonce is stale', async () => {
  const server = await serve((_, response) => challenge(response, 'nonce="n", stale=true'));
  await expect(client(server.url, { digest }).send(GET)).rejects.toMatchObject({ code: 'unavailable' });
  expect(server.seen).toHaveLength(6);
});

test.each(['auth', 'auth-int'])('checks rspauth under %s', async (qop) => {
  let password = 'gateway-password';
  const server = await serve((request, response) => {
    const { nc, cnonce, uri } = paramsOf(request);
    if (!nc) return challenge(response, `nonce="n", qop="${qop}"`);
    const ha2 = md5(qop === 'auth' ? `:${uri}` : `:${uri}:${md5('reply')}`);
    const rspauth = md5(`${md5(`gateway:r:${password}`)}:n:${nc}:${cnonce}:${qop}:${ha2}`);
    response.writeHead(200, { 'authentication-info': `rspauth="${rspauth}"` }).end('reply');
  });
  const http = client(server.url, { digest });
  expect((await http.send(GET)).text).toBe('reply');
  password = 'a guess';
  await expect(http.send({ ...GET, writes: true })).rejects.toMatchObject({
    code: 'unexpected-reply',
    facts: { outcomeUnknown: true },
  });
});

test('hashes a realm as the bytes that were sent', async () => {
  const server = await serve((request, response) => {
    const realm = Buffer.from('Zürich').toString('latin1');
    if (request.headers.authorization) return response.end();
    response.writeHead(401, { 'www-authenticate': `Digest realm="${realm}", nonce="n"` }).end();
  });
  await client(server.url, { digest }).send(GET);
  const expected = md5(`${md5('gateway:Zürich:gateway-password')}:n:${md5('GET:/x?y=1')}`);
  expect(paramsOf(server.seen[1]).response).toBe(expected);
});

test('a lost first answer settles nothing, and the next request takes its turn', async () => {
  let answers = 0;
  const server = await serve((request, response) => {
    if (!request.headers.authorization) return challenge(response);
    return ++answers === 1 ? request.socket.destroy() : response.end();
  });
  const http = client(server.url, { digest });
  const results = await Promise.allSettled([http.send(GET), http.send(GET), http.send(GET)]);
  expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'fulfilled', 'rejected']);
});

test('the deadline and the cap hold through Digest', async () => {
  const { gateway } = await gatewayTo(({ url }, response) => url === '/big' && response.end('x'.repeat(2000)));
  await expect(client(gateway.url, { digest, deadlineMs: 300 }).send(GET)).rejects.toThrow(/no whole reply/);
  const capped = client(gateway.url, { digest, maxReplyBytes: 1000 });
  await expect(capped.send({ ...GET, path: '/big' })).rejects.toThrow(/larger than/);
});

test('says so when a request needs the Authorization header for itself', async () => {
  const http = client((await serve((_, response) => response.end())).url, { digest });
  await expect(http.send({ ...GET, headers: { Authorization: 'Bearer t' } })).rejects.toThrow(/has taken/);
});
