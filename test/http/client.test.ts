import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { Pool } from 'undici';
import { expect, test, vi } from 'vitest';
import { createHttp } from '../../src/http/client.js';
import { retryAfterMs } from '../../src/http/failures.js';
import { RoundTrip } from '../../src/http/round-trip.js';
import type { Exchange } from '../../src/http/types.js';
import { client, serve } from './serve.js';

const GET = { method: 'GET', path: '/x' } as const;
const POST = { method: 'POST', path: '/x', body: 'é' } as const;

test('sends under the prefix, unzips, and returns a redirect as it is', async () => {
  const server = await serve((_, response, body) =>
    response.writeHead(302, { location: '/y', 'content-encoding': 'gzip' }).end(gzipSync(body)),
  );
  const exchanges: Exchange[] = [];
  const http = client(`${server.url}/ocs/`, { observe: (exchange) => exchanges.push(exchange) });
  expect(await http.send(POST)).toMatchObject({ status: 302, text: 'é', headers: { location: '/y' } });
  expect(http.baseUrl).toBe(`${server.url}/ocs`);
  expect(server.seen.map(({ url, headers }) => [url, headers['user-agent']])).toEqual([['/ocs/x', 'botwright']]);
  expect(exchanges).toMatchObject([{ service: 'OCS', method: 'POST', path: '/x', status: 302 }]);
});

test.each([
  [408, {}, false],
  [429, {}, false],
  [500, {}, true],
  [502, {}, true],
  [503, {}, true],
  [503, { 'retry-after': '1' }, false],
  [504, {}, true],
])('a write that meets %i %j has outcomeUnknown %s, and a read never', async (status, headers, outcomeUnknown) => {
  const http = client((await serve((_, response) => response.writeHead(status, headers).end())).url);
  await expect(http.send(POST)).rejects.toMatchObject({ code: 'unavailable', facts: { status, outcomeUnknown } });
  await expect(http.send(GET)).rejects.toMatchObject({ facts: { status, outcomeUnknown: false } });
});

test('a writing GET that loses its connection is sent once, and its outcome is unknown', async () => {
  const server = await serve((request) => request.socket.destroy());
  await expect(client(server.url).send({ ...GET, writes: true })).rejects.toMatchObject({
    message: expect.stringMatching(/^OCS GET \/x: other side closed/),
    facts: { outcomeUnknown: true },
  });
  expect(server.seen).toHaveLength(1);
});

test('a refused connection wrote nothing', async () => {
  const server = await serve(() => {});
  await server.close();
  await expect(client(server.url).send(POST)).rejects.toMatchObject({
    code: 'unavailable',
    message: `OCS POST /x: no server is running at ${server.url} (ECONNREFUSED)`,
    facts: { outcomeUnknown: false },
  });
});

test('the deadline covers the body', async () => {
  const server = await serve((_, response) => response.write('a start'));
  await expect(client(server.url, { deadlineMs: 300 }).send(POST)).rejects.toMatchObject({
    message: 'OCS POST /x: no whole reply within 0.3 s',
    facts: { outcomeUnknown: true },
  });
});

test('the deadline also ends a request that never leaves, which is then known to be unsent', async () => {
  const server = await serve((_, response) => response.end());
  const stuck = new Pool(server.url).compose(() => () => true);
  const trip = new RoundTrip(stuck, { deadlineMs: 100, maxReplyBytes: 100 });
  await expect(trip.run(POST, true)).rejects.toThrow('no connection within 0.1 s');
  expect(trip.sent).toBe(false);
});

test('keeps to its limit, and time in the queue does not count against the deadline', async () => {
  let [now, most] = [0, 0];
  const server = await serve(async (_, response) => {
    most = Math.max(most, ++now);
    await sleep(100);
    now -= 1;
    response.end();
  });
  const http = client(server.url, { maxInFlight: 2, deadlineMs: 1500 });
  await Promise.all(Array.from({ length: 34 }, () => http.send(GET)));
  expect(most).toBe(2);
});

test('requests that wait go by rank, and equals by arrival', async () => {
  const server = await serve((_, response) => response.end());
  const ranks = [9, 2, 1, 2, 1];
  const http = client(server.url, { maxInFlight: 1, rank: () => ranks.shift() ?? 0 });
  await Promise.all(['/a', '/b', '/c', '/d', '/e'].map((path) => http.send({ method: 'GET', path })));
  expect(server.seen.map(({ url }) => url)).toEqual(['/a', '/c', '/e', '/b', '/d']);
});

test.each([
  ['plain', {}, Buffer.alloc(2000)],
  ['zipped', { 'content-encoding': 'gzip' }, gzipSync(Buffer.alloc(2000))],
])('refuses a %s reply past the cap', async (_, headers, body) => {
  const server = await serve((_, response) => response.writeHead(200, headers).end(body));
  await expect(client(server.url, { maxReplyBytes: 1000 }).send(GET)).rejects.toMatchObject({
    code: 'unexpected-reply',
    message: expect.stringContaining('larger than 1000 bytes'),
  });
});

test('a 429 holds back the queue for as long as it asks', async () => {
  const times: number[] = [];
  const server = await serve((_, response) =>
    response.writeHead(times.push(performance.now()) === 1 ? 429 : 200, { 'retry-after': '0.3' }).end(),
  );
  const http = client(server.url, { maxInFlight: 1 });
  const [first, second] = await Promise.allSettled([http.send(GET), http.send(GET)]);
  expect(first).toMatchObject({ reason: { facts: { retryAfterMs: 300 } } });
  expect(second.status).toBe('fulfilled');
  expect(Number(times[1]) - Number(times[0])).toBeGreaterThanOrEqual(299);
});

test('without Retry-After the pause grows', async () => {
  const http = client((await serve((_, response) => response.writeHead(429).end())).url);
  await expect(http.send(GET)).rejects.toMatchObject({ facts: { retryAfterMs: 250 } });
  await expect(http.send(GET)).rejects.toMatchObject({ facts: { retryAfterMs: 500 } });
});

test('a long pause fails the queue at once, unsent', async () => {
  const server = await serve((_, response) => response.writeHead(429, { 'retry-after': '3600' }).end());
  const http = client(server.url, { maxInFlight: 1 });
  for (const error of await Promise.all([1, 2, 3].map(() => http.send(POST).catch((error) => error)))) {
    expect(error).toMatchObject({ code: 'unavailable', facts: { status: 429, outcomeUnknown: false } });
    expect(error.facts.retryAfterMs).toBeGreaterThan(3_500_000);
  }
  expect(server.seen).toHaveLength(1);
});

test.each([
  ['2', 2000],
  ['0.25', 250],
  ['Wed, 21 Oct 2015 07:28:30 GMT', 30_000],
  ['Wed, 21 Oct 2015 07:00:00 GMT', 0],
  ['-1', undefined],
  ['soon', undefined],
])('Retry-After: %s', (value, ms) => {
  expect(retryAfterMs({ headers: { 'retry-after': value, date: 'Wed, 21 Oct 2015 07:28:00 GMT' } })).toBe(ms);
});

test('an abort stops a read and a queued write, but a sent write runs to its end', async () => {
  const answers: (() => void)[] = [];
  const server = await serve((_, response) => answers.push(() => response.end('done')));
  const asker = new AbortController();
  const http = client(server.url, { maxInFlight: 2, signal: () => asker.signal });
  const results = Promise.allSettled([http.send(GET), http.send(POST), http.send(POST)]);
  await vi.waitFor(() => expect(answers).toHaveLength(2), 10_000);
  const reason = new Error('cancelled');
  asker.abort(reason);
  for (const answer of answers) answer();
  expect(await results).toMatchObject([{ reason }, { value: { text: 'done' } }, { reason }]);
  expect(server.seen).toHaveLength(2);
});

test.each(['ocs.example.org', 'ftp://x', 'https://me:hunter2@x', 'https://x/?a=1', ''])(
  'refuses the URL %j',
  (baseUrl) => {
    expect(() => createHttp({ service: 'OCS', baseUrl })).toThrow(
      expect.objectContaining({ code: 'invalid-settings', message: expect.not.stringContaining('hunter2') }),
    );
  },
);

test('https to a plain port and a broken header are mistakes in the settings', async () => {
  const { url } = await serve((_, response) => response.end());
  await expect(client(url.replace('http', 'https')).send(GET)).rejects.toMatchObject({ code: 'invalid-settings' });
  await expect(client(url).send({ ...GET, headers: { authorization: 'hunter2\nx' } })).rejects.toMatchObject({
    code: 'invalid-settings',
    message: expect.not.stringContaining('hunter2'),
  });
});
