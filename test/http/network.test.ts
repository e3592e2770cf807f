import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { createServer as createTcpServer } from 'node:net';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../src/engine/temporal/ports.js';
import { isLoopback, proxyFor } from '../../src/http/network.js';
import { loadSettings } from '../../src/settings/index.js';
import { named, startForwardProxy } from '../support/forward-proxy.js';
import { scratchFolder } from '../support/temporal.js';
import { certify } from '../support/tls-proxy.js';
import { client, serve } from './serve.js';

const POST = { method: 'POST', path: '/form/', body: 'a=1' } as const;

function settingsOf(env, file = '', cwd = scratchFolder()) {
  writeFileSync(join(cwd, '.env'), file);
  return loadSettings(env, cwd);
}
const routeOf = (target, env, file?) => proxyFor(settingsOf(env, file).network, new URL(target))?.origin;

async function office() {
  const proxy = await startForwardProxy();
  onTestFinished(proxy.close);
  return proxy;
}

/** A server whose certificate comes from an authority of its own, which is `ca.pem` in `folder`. */
async function privateServer() {
  const folder = scratchFolder();
  certify(folder, 'ca');
  const { key, cert } = certify(folder, 'server', 'subjectAltName=DNS:ocs.test,IP:127.0.0.1');
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (_, reply) => reply.end('secure'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { folder, url: `https://127.0.0.1:${server.address().port}` };
}

test.each([
  ['https://hq.example.org', '', true],
  ['https://hq.example.org', '*', false],
  ['https://hq.example.org', 'a.org, EXAMPLE.org', false],
  ['https://hq.example.org', '.example.org', false],
  ['https://hq.example.org', '*.example.org', false],
  ['https://hq.example.org', 'ample.org', true],
  ['https://hq.example.org', 'hq.example.org:443', false],
  ['https://hq.example.org', 'hq.example.org:8443', true],
  ['https://10.1.2.3', '10.0.0.0/8', false],
  ['https://10.1.2.3', '10.2.0.0/16,2.3,10.0.0.0/99,::/0', true],
  ['https://[fd00::1]:8443', 'fd00::/8', false],
  ['https://[fd00::1]:8443', '[fd00::1]:8443', false],
  ['https://127.0.0.1:8000', '', false],
  ['https://localhost', '', false],
  ['https://[::1]', '', false],
  ['http://hq.example.org', '', false],
])('with HTTPS_PROXY, %s and NO_PROXY=%s: proxied is %s', (target, NO_PROXY, proxied) => {
  expect(routeOf(target, { HTTPS_PROXY: 'proxy:3128', NO_PROXY })).toBe(proxied ? 'http://proxy:3128' : undefined);
});

test('loopback is known however it is written, and nothing else is taken for it', () => {
  const own = ['localhost', '127.0.0.1', '127.9.9.9', '::1', '::ffff:127.0.0.1'];
  const others = ['0.0.0.0', '::', '192.0.2.1', '::ffff:192.0.2.1', '127.example.org'];
  expect([...own, ...others].filter(isLoopback)).toEqual(own);
});

test('the environment goes before .env in either spelling, and both lists of exceptions count', () => {
  const target = 'https://hq.example.org';
  expect(routeOf(target, {}, 'HTTPS_PROXY=file:1')).toBe('http://file:1');
  expect(routeOf(target, { HTTPS_PROXY: 'env:1' }, 'https_proxy=file:1')).toBe('http://env:1');
  expect(routeOf(target, { HTTPS_PROXY: '' }, 'https_proxy=file:1')).toBeUndefined();
  expect(routeOf(target, { HTTPS_PROXY: 'upper:1', https_proxy: 'lower:1' })).toBe('http://lower:1');
  expect(routeOf(target, { HTTPS_PROXY: 'env:1', no_proxy: 'temporal' }, 'NO_PROXY=example.org')).toBeUndefined();
});

test.each(['socks5://me:hunter2@proxy:1080', 'http://me:123/hunter2@proxy', 'http://me:hunter2%@proxy'])(
  'the unusable proxy %s stops only what would go through it, and is not shown',
  (HTTPS_PROXY) => {
    expect(inspect(settingsOf({ HTTPS_PROXY }), { depth: 9 })).not.toContain('hunter2');
    expect(routeOf('https://localhost', { HTTPS_PROXY })).toBeUndefined();
    expect(() => routeOf('https://hq.example.org', { HTTPS_PROXY })).toThrow(/^HTTPS_PROXY is not(?!.*hunter2)/);
  },
);

test('plain HTTP is handed to the proxy, whose password is a secret', async () => {
  const [proxy, server] = [await office(), await serve((_, reply, body) => reply.end(body))];
  const { network, secrets } = settingsOf({}, `HTTP_PROXY=${proxy.url}`);
  const url = named('ocs', server.url);
  expect((await client(url, { network }).send(POST)).text).toBe('a=1');
  expect(proxy.seen).toEqual([`POST ${url}/form/`]);
  expect(server.seen[0].headers.host).toBe(new URL(url).host);
  expect(secrets.map((secret) => secret.reveal())).toEqual([proxy.password]);
});

test('HTTPS goes through a tunnel, and a private authority can be named in .env', async () => {
  const [proxy, { folder, url }] = [await office(), await privateServer()];
  const send = (target, file) =>
    client(target, { network: settingsOf({ HTTPS_PROXY: proxy.url }, file, folder).network }).send(POST);
  writeFileSync(join(folder, 'ca.cer'), new X509Certificate(readFileSync(join(folder, 'ca.pem'))).raw);
  for (const target of [url, named('ocs', url)]) {
    await expect(send(target, '')).rejects.toMatchObject({
      code: 'invalid-settings',
      message: expect.stringContaining('BOTWRIGHT_CA_CERTS'),
    });
    for (const file of ['ca.pem', 'ca.cer'])
      expect((await send(target, `BOTWRIGHT_CA_CERTS=${file}`)).text).toBe('secure');
  }
  expect(proxy.seen).toEqual(Array(3).fill(`CONNECT ${new URL(named('ocs', url)).host}`));
  await expect(send(named('other', url), 'BOTWRIGHT_CA_CERTS=ca.pem')).rejects.toThrow(/altnames/);
});

test("our authorities are added to those of Node's setting, and a wrong file is a mistake", async () => {
  const [one, other] = [await privateServer(), await privateServer()];
  const env = { NODE_EXTRA_CA_CERTS: join(one.folder, 'ca.pem'), BOTWRIGHT_CA_CERTS: join(other.folder, 'ca.pem') };
  const { network } = settingsOf(env);
  for (const { url } of [one, other]) expect((await client(url, { network }).send(POST)).text).toBe('secure');
  expect(() => settingsOf({ BOTWRIGHT_CA_CERTS: 'none.pem' })).toThrow(/cannot be read \(ENOENT\)/);
  expect(() => settingsOf({ BOTWRIGHT_CA_CERTS: join(one.folder, 'ca.key') })).toThrow(/does not hold certificates/);
});

test.each([
  ['http://ocs.test:1', 'origin', 'invalid-settings', /407. Give its name and password in HTTP_PROXY/],
  ['https://ocs.test:1', 'origin', 'invalid-settings', /407. Give its name and password in HTTPS_PROXY/],
  ['https://ocs.invalid', 'url', 'invalid-settings', /403. Ask whoever runs it.*NO_PROXY/],
])('a proxy that turns %s away is named as the cause', async (target, address, code, message) => {
  const proxy = (await office())[address];
  const { network } = settingsOf({ HTTP_PROXY: proxy, HTTPS_PROXY: proxy });
  await expect(client(target, { network }).send(POST)).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test('a proxy that is silent, or cannot reach the server, is an outage in which nothing was sent', async () => {
  const silent = createTcpServer((socket) => socket.on('error', () => undefined).resume());
  const down = await serve(() => undefined);
  onTestFinished(() => void silent.close());
  const proxies = [`127.0.0.1:${await listen(silent)}`, (await office()).url];
  await down.close();
  for (const HTTPS_PROXY of proxies) {
    const { network } = settingsOf({ HTTPS_PROXY });
    const http = client(named('ocs', down.url).replace('http', 'https'), { network, deadlineMs: 300 });
    await expect(http.send(POST)).rejects.toMatchObject({
      retryable: true,
      facts: { outcomeUnknown: false },
      message: expect.stringContaining('the proxy http://127.0.0.1:'),
    });
    await http.close();
  }
});
