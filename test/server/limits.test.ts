import { expect, inject, onTestFinished, test, vi } from 'vitest';
import type { ServiceOptions } from '../../src/server/service.js';
import { kano } from '../support/specs.js';
import { rawRequest, startWebhook, startWire, TOKEN } from './support.js';

async function webhook(options: Partial<ServiceOptions>, env = {}) {
  const hook = await startWebhook({ env }, { worker: false, ...options });
  onTestFinished(async () => void (await hook.close()));
  return hook;
}

const head = (...lines: string[]) =>
  ['POST /v1/bots HTTP/1.1', 'Host: test', `Authorization: Bearer ${TOKEN}`, ...lines, '', ''].join('\r\n');

test('a large body, a slow sender and what is not HTTP are each refused with a problem', async () => {
  const limits = { specBytes: 1000, headersMs: 200, requestMs: 400 };
  const { url, post } = await webhook({ limits, trustProxy: '127.0.0.1' });
  // A proxy that is cut off while it sends would answer 502 in place of this.
  const proxied = await post('/v1/bots', 'a'.repeat(1001), { 'x-forwarded-for': '192.0.2.1' });
  expect([proxied.status, proxied.headers.get('connection')]).toEqual([413, 'keep-alive']);
  const cases = [
    [head('Content-Length: 1001'), 413],
    [`${head('Transfer-Encoding: chunked')}3e9\r\n${'a'.repeat(1001)}\r\n`, 413],
    ['POST /v1/bots HTTP/1.1\r\nHost: te', 408],
    [`${head('Content-Length: 10')}key:`, 408],
    [head(`X-Long: ${'a'.repeat(20_000)}`), 431],
    ['hello\r\n\r\n', 400],
  ] as const;
  for (const [request, status] of cases) {
    const reply = await rawRequest(url, request).reply;
    expect(reply).toMatch(new RegExp(`^HTTP/1.1 ${status} .*application/problem\\+json.*"status":${status}}$`, 's'));
  }
});

test('bodies share a budget, which a sender that leaves gives back', async () => {
  const hook = await webhook({ limits: { bytesInFlight: 5000 } });
  const status = async () => (await hook.post('/v1/bots', kano())).status;
  const { socket } = rawRequest(hook.url, head('Content-Length: 4999', 'Expect: 100-continue'));
  await vi.waitFor(() => expect(socket.bytesRead).toBeGreaterThan(0));
  expect(await status()).toBe(503);
  socket.destroy();
  await vi.waitFor(async () => expect(await status()).toBe(202), 10_000);
  for (let each = 0; each < 10; each++) expect(await status()).toBe(202);
});

test('requests and wrong credentials are limited for each address, and health is not', async () => {
  const { get } = await webhook({ limits: { requestsPerMinute: 4, refusalsPerMinute: 2 }, trustProxy: '127.0.0.1' });
  async function statuses(address: string, times: number, headers = {}) {
    const all: number[] = [];
    while (all.length < times) all.push((await get('/metrics', { 'x-forwarded-for': address, ...headers })).status);
    return all;
  }
  expect(await statuses('192.0.2.1', 5)).toEqual([200, 200, 200, 200, 429]);
  expect(await statuses('192.0.2.2', 3, { authorization: 'Bearer guess' })).toEqual([401, 401, 429]);
  expect(await statuses('192.0.2.2', 1)).toEqual([429]);
  // As each Digest exchange begins.
  expect(await statuses('192.0.2.3', 4, { authorization: '' })).toEqual([401, 401, 401, 401]);
  const from = { 'x-forwarded-for': '192.0.2.1' };
  expect(Number((await get('/v1/jobs', from)).headers.get('retry-after'))).toBeGreaterThan(0);
  expect((await get('/healthz', from)).status).toBe(200);
});

test.each(['cut', 'silent'] as const)(
  'with the wire to Temporal %s, it says 503 until that is mended',
  async (state) => {
    const wire = await startWire(inject('temporalAddress'));
    onTestFinished(wire.close);
    const hook = await webhook({ limits: { temporalMs: 1000 } }, { TEMPORAL_ADDRESS: wire.address });
    const submit = () => hook.post('/v1/bots', kano(), { 'idempotency-key': 'again' });
    wire.set(state);
    const asked = [
      submit(),
      hook.get('/v1/jobs'),
      hook.get('/v1/jobs/a'),
      hook.post('/v1/jobs/a/cancel'),
      hook.get('/readyz'),
    ];
    for (const { status, headers, json } of await Promise.all(asked))
      expect([status, headers.get('retry-after'), json.type]).toEqual([503, '5', 'urn:botwright:problem:unavailable']);
    expect((await hook.get('/healthz')).status).toBe(200);

    wire.set('up');
    await vi.waitFor(
      async () => expect([(await hook.get('/readyz')).status, (await submit()).status]).toEqual([200, 202]),
      30_000,
    );
  },
);

test('stopping during an outage leaves no call that would be tried again on the closed connection', async () => {
  const wire = await startWire(inject('temporalAddress'));
  onTestFinished(wire.close);
  const { rig } = await webhook({}, { TEMPORAL_ADDRESS: wire.address });
  wire.set('cut');
  const call = rig.jobs.get('a').catch((error) => error);
  await vi.waitFor(() => expect(wire.refused()).toBeGreaterThan(0), 30_000);
  await rig.engine.close();
  expect(await call).toMatchObject({ cause: { message: expect.stringContaining('UNAVAILABLE') } });
});

test('closing answers the request in hand, and takes no other', async () => {
  const hook = await webhook({});
  const body = JSON.stringify(kano());
  const { socket, reply } = rawRequest(hook.url, head(`Content-Length: ${body.length}`, 'Expect: 100-continue'));
  await vi.waitFor(() => expect(socket.bytesRead).toBeGreaterThan(0));
  const closed = hook.server.close();
  await vi.waitFor(() => expect(hook.get('/readyz')).rejects.toThrow());
  socket.write(body);
  const id = /HTTP\/1.1 202.*"id":"([^"]+)"/s.exec(await reply)?.[1] ?? '';
  await closed;
  expect((await hook.rig.jobs.get(id)).status).toBe('queued');
});
