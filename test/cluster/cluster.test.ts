import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { caller, ENV, startCallbackReceiver } from '../server/support.js';
import { PACE, startServers } from '../support/rig.js';
import { type SpawnedService, spawnService } from '../support/service.js';
import { kano } from '../support/specs.js';
import { scratchFolder, sharedTemporalEnv } from '../support/temporal.js';
import { startTlsProxy } from '../support/tls-proxy.js';

const API_KEY = 'the-cluster-api-key';
const REQUESTS_EACH = 2;
const patiently = { timeout: 200_000, interval: 250 };
const keys = (prefix: string, length: number) => Array.from({ length }, (_, index) => `${prefix}-${index + 10}`);

/** The run's Temporal server, which none of the processes started, behind mTLS and an API key. */
async function startCluster() {
  const servers = await startServers({ latencyMs: 20 });
  const proxy = await startTlsProxy(inject('temporalAddress'), { mutual: true, apiKey: API_KEY });
  const bots = join(scratchFolder(), 'kano.json');
  writeFileSync(bots, JSON.stringify(kano()));
  const env = {
    ...servers.env,
    ...sharedTemporalEnv(),
    ...PACE,
    ...ENV,
    ...proxy.env,
    BOTWRIGHT_PATIENCE: '10m',
    BOTWRIGHT_MAX_REQUESTS: String(REQUESTS_EACH),
  };
  const all: SpawnedService[] = [];
  onTestFinished(async () => {
    await Promise.all(all.map(({ stop }) => stop('SIGKILL')));
    await Promise.all([proxy.close(), servers.close()]);
  });
  async function start(...args: string[]) {
    const process = await spawnService(args, env);
    all.push(process);
    return { ...process, ...caller(process.said.url) };
  }
  return {
    ...servers,
    env,
    serve: (...more: string[]) => start('serve', '--port', '0', '--bots', bots, ...more),
    worker: () => start('worker', '--metrics-port', '0'),
  };
}

test('killing a serve and a worker in mid-batch loses nothing and doubles nothing', { timeout: 300_000 }, async () => {
  const cluster = await startCluster();
  const [killableServe, serve, killableWorker, worker] = await Promise.all([
    cluster.serve(),
    cluster.serve(),
    cluster.worker(),
    cluster.worker(),
  ]);
  const receiver = await startCallbackReceiver();
  onTestFinished(receiver.close);
  const [inBatch, singles] = [keys('batch', 24), keys('single', 8)];
  const sheet = ['bot,bot_name,cohort_id,next_interview,frequency_days']
    .concat(inBatch.flatMap((key) => [`${key},${key},C-${key},te001,2`, `${key},${key},C-${key},te002,9999`]))
    .join('\n');
  const sendSheet = ({ post }: typeof serve) =>
    post(`/v1/cohorts?template=kano&concurrency=20&callback_url=${encodeURIComponent(receiver.url)}`, sheet, {
      'idempotency-key': 'sheet',
    });
  const sendBot = ({ post }: typeof serve, key: string) =>
    post('/v1/bots', kano({ key, name: key }), { 'idempotency-key': key });

  // OCS holds back its answers to committed writes, until more are waiting than three processes can send.
  // Three take 18 steps at most, so with 20 bots at once that comes about, and each of the four has a write in hand.
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const held = cluster.ocs.faults.inject({
    route: 'any-write',
    kind: 'after',
    nth: 40,
    times: 'always',
    hook: () => released,
  });
  const batch = await sendSheet(killableServe);
  expect(batch.status).toBe(202);
  await vi.waitFor(() => expect(held.hits).toBeGreaterThan(3 * REQUESTS_EACH), patiently);
  const cutOff = singles.map((key) => sendBot(killableServe, key).catch(() => undefined));
  await Promise.race(cutOff);
  await Promise.all([killableServe.stop('SIGKILL'), killableWorker.stop('SIGKILL')]);
  release();

  // The caller sends everything again, to the other replica.
  expect((await sendSheet(serve)).json).toMatchObject({ id: batch.json.id, status: 'running' });
  const ids: string[] = [batch.json.id];
  for (const [index, key] of singles.entries()) {
    const [before, { status, json }] = [await cutOff[index], await sendBot(serve, key)];
    expect([status, json.id]).toEqual([202, before?.json.id ?? expect.any(String)]);
    ids.push(json.id);
  }
  await vi.waitFor(async () => {
    const { jobs } = (await serve.get('/v1/jobs')).json;
    expect(jobs.map(({ id }) => id).sort()).toEqual(ids.toSorted());
    expect(jobs.filter(({ ended_at }) => !ended_at)).toEqual([]);
  }, patiently);
  for (const id of ids) expect((await serve.get(`/v1/jobs/${id}`)).json).toMatchObject({ status: 'succeeded' });

  const { chatbots, pipelines, actions, strayTriggers } = await cluster.holdings();
  expect(chatbots.map(({ name }) => name).sort()).toEqual([...inBatch, ...singles]);
  // OCS makes the first version itself, with the chatbot.
  for (const { versions, published } of chatbots)
    expect([versions.length, published?.version, published?.triggers.length]).toEqual([
      2,
      versions[1]?.version_number,
      1,
    ]);
  expect([pipelines.length, actions.length, strayTriggers]).toEqual([2 * chatbots.length, 2 * chatbots.length, []]);
  const rows = cluster.hq.state.domain('kano').table();
  expect(rows.map((row) => `${row.cohort_id} ${row.next_interview}`).sort()).toEqual(
    inBatch.flatMap((key) => [`C-${key} te001`, `C-${key} te002`]),
  );
  await vi.waitFor(() => expect(receiver.received).not.toEqual([]), patiently);
  for (const { body } of receiver.received)
    expect(JSON.parse(body)).toMatchObject({ id: batch.json.id, counts: { succeeded: inBatch.length } });
  expect(new Set(receiver.received.map(({ headers }) => headers['webhook-id'])).size).toBe(1);

  // The survivors did take over the writes that were in hand.
  const pages = await Promise.all([serve, worker].map(async ({ get }) => (await get('/metrics')).text));
  const retries = [...pages.join('').matchAll(/^botwright_retries_total\{.*\} (\d+)$/gm)];
  expect(retries.reduce((sum, [, count]) => sum + Number(count), 0)).toBeGreaterThanOrEqual(2);
  for (const { log } of [killableServe, serve, killableWorker, worker]) {
    expect(log()).toMatch(/"job":"[^"]+".*"Step done"/);
    for (const secret of [API_KEY, ENV.BOTWRIGHT_API_TOKEN, cluster.env.OCS_PASSWORD])
      expect(log()).not.toContain(secret);
  }
});

test('SIGTERM lets the write in hand finish, and the next worker carries on', async () => {
  const cluster = await startCluster();
  const [serve, first] = await Promise.all([cluster.serve('--no-worker'), cluster.worker()]);
  expect([(await first.get('/readyz')).status, (await first.post('/v1/bots', kano())).status]).toEqual([200, 404]);
  let exited: Promise<unknown> | undefined;
  async function terminate() {
    exited = first.stop();
    await vi.waitFor(() => expect(first.get('/readyz')).rejects.toThrow(), patiently);
  }
  const creating = cluster.ocs.faults.inject({ route: 'chatbot.create', kind: 'before', hook: terminate });
  const { id } = (await serve.post('/v1/bots', kano())).json;
  await creating.hit;
  await vi.waitFor(() => expect(exited).toBeDefined());
  expect(await exited).toBe(0);
  expect(first.log()).toMatch(/"step":"createChatbot".*"Step done"/);

  const second = await cluster.worker();
  await vi.waitFor(async () => expect((await serve.get(`/v1/jobs/${id}`)).json.status).toBe('succeeded'), patiently);
  expect(second.log()).not.toContain('createChatbot');
  expect((await cluster.holdings()).chatbots).toMatchObject([{ published: {} }]);
  expect(await Promise.all([serve.stop(), second.stop()])).toEqual([0, 0]);
});

test("serve does not start without the cluster's key or certificate", async () => {
  const { env } = await startCluster();
  const serve = (changes: Record<string, string>) => spawnService(['serve', '--port', '0'], { ...env, ...changes });
  await expect(serve({ TEMPORAL_API_KEY: 'another' })).rejects.toThrow('Check TEMPORAL_API_KEY');
  await expect(serve({ TEMPORAL_TLS_CLIENT_CERT_PATH: '', TEMPORAL_TLS_CLIENT_KEY_PATH: '' })).rejects.toThrow(
    'TEMPORAL_TLS',
  );
});
