import { readFileSync } from 'node:fs';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { parse } from 'yaml';
import { botJobId } from '../../src/engine/job-facts.js';
import { jobListSchema, jobSchema } from '../../src/server/schemas.js';
import { checkSpec } from '../../src/spec/check.js';
import { NOTHING } from '../support/holdings.js';
import { kano } from '../support/specs.js';
import { metric, SECRET, startCallbackReceiver, startWebhook, type TestWebhook } from './support.js';

const example = (name: string) => readFileSync(new URL(`../../examples/${name}`, import.meta.url), 'utf8');
const soon = { timeout: 30_000, interval: 100 };

let hook: TestWebhook;
beforeAll(async () => {
  hook = await startWebhook({}, { webhook: { bots: [checkSpec(kano(), { filledBySheet: true }).spec] } });
});
afterAll(() => hook.close());
beforeEach(() => hook.rig.reset());

async function ended(id: string) {
  await hook.rig.jobs.wait(id);
  return (await hook.get(`/v1/jobs/${id}`)).json;
}

async function growthOf(act: () => Promise<unknown>) {
  const before = (await hook.get('/metrics')).text;
  await act();
  const after = (await hook.get('/metrics')).text;
  return (series: string) => metric(after, `botwright_${series}`) - metric(before, `botwright_${series}`);
}

async function receiver(...statuses: number[]) {
  const started = await startCallbackReceiver(...statuses);
  onTestFinished(started.close);
  return started;
}

test('a spec in YAML becomes one published bot, however often it is sent', async () => {
  const headers = { 'content-type': 'application/yaml', 'idempotency-key': 'first' };
  const replies = await Promise.all([1, 2, 3].map(() => hook.post('/v1/bots', example('kano.yaml'), headers)));
  const id = replies[0]?.json.id;
  for (const reply of replies) {
    expect([reply.status, reply.json.id, reply.headers.get('location')]).toEqual([202, id, `/v1/jobs/${id}`]);
  }

  const job = await ended(id);
  const { chatbots } = await hook.rig.holdings();
  expect(chatbots).toMatchObject([{ name: 'Kano Interviews', published: { version: job.bots[0].version } }]);
  expect(job).toMatchObject({ status: 'succeeded', bots: [{ key: 'kano', chatbot_id: chatbots[0]?.id }] });
  // What the OpenAPI document promises is all that there is.
  expect(jobSchema.parse(job)).toEqual(job);
  expect(await hook.post('/v1/bots', parse(example('kano.yaml')), { 'idempotency-key': 'first' })).toMatchObject({
    status: 202,
    json: job,
  });
  await vi.waitFor(async () => {
    const list = (await hook.get('/v1/jobs?status=succeeded&limit=1')).json;
    expect(list.jobs).toMatchObject([{ id }]);
    expect(jobListSchema.parse(list)).toEqual(list);
  }, soon);

  const logged = hook.logs().filter((line) => line.job === id);
  expect(logged).toContainEqual(expect.objectContaining({ route: '/v1/bots', status: 202, caller: 'token' }));
  expect(logged).toContainEqual(expect.objectContaining({ msg: 'Step done', step: 'createChatbot' }));
  expect(logged).toContainEqual(expect.objectContaining({ msg: 'Job ended', status: 'succeeded' }));
});

test('a second job for a busy bot waits, and nothing is pruned unless the caller says so', async () => {
  const fewer = kano({ interviews: kano().interviews.slice(0, 1) });
  const routes = async () => JSON.stringify((await hook.rig.holdings()).chatbots.map((bot) => bot.published?.graph));
  const both = await Promise.all([hook.post('/v1/bots', kano()), hook.post('/v1/bots', fewer)]);
  expect(both.map(({ status }) => status)).toEqual([202, 202]);
  await Promise.all(both.map(({ json }) => ended(json.id)));
  expect((await hook.rig.holdings()).chatbots).toHaveLength(1);
  expect(await routes()).toContain('te003');

  expect((await ended((await hook.post('/v1/bots?prune=true', fewer)).json.id)).status).toBe('succeeded');
  expect(await routes()).not.toContain('te003');
});

test("a sheet for a loaded bot writes HQ's schedule, and is reported once", async () => {
  const { url, received } = await receiver();
  let id = '';
  const grown = await growthOf(async () => {
    const path = `/v1/cohorts?callback_url=${encodeURIComponent(url)}`;
    id = (await hook.post(path, example('cohorts.csv'), { 'botwright-source': 'May\t cohorts.csv' })).json.id;
    await ended(id);
  });
  const job = await ended(id);
  const origin = { started_by: 'the API token', source: 'May cohorts.csv' };
  expect(job).toMatchObject({ status: 'succeeded', ...origin, bots: [{ key: 'kano' }] });
  expect(await hook.rig.jobs.get(botJobId(id, 'kano'))).toMatchObject(origin);
  expect(jobSchema.parse(job)).toEqual(job);
  const rows = hook.rig.hq.state.domain('kano').table();
  expect(rows.map((row) => `${row.cohort_id} ${row.next_interview}`).sort()).toEqual([
    '08TRS te001',
    '08TRS te002',
    '08TRS te003',
    '09ABT te001',
    '09ABT te004',
  ]);
  expect(grown('jobs_total{workflow="onboardCohorts",status="succeeded"}')).toBe(1);
  await vi.waitFor(() => expect(received.map(({ body }) => JSON.parse(body))).toEqual([job]), soon);
});

test('cancelling undoes the job, which is counted once and reported', async () => {
  const { url, received } = await receiver();
  let id = '';
  const grown = await growthOf(async () => {
    const { faults } = hook.rig.ocs;
    faults.inject({ route: 'chatbot.create', kind: 'status', status: 503, retryAfter: 0 });
    const stuck = faults.inject({ route: 'action.create', kind: 'status', retryAfter: 1, times: 'always' });
    id = (await hook.post('/v1/bots', kano({ options: { callback_url: url } }))).json.id;
    await stuck.hit;
    // With a JSON type and no body, as many clients send it.
    expect((await hook.post(`/v1/jobs/${id}/cancel`, '', { 'content-type': 'application/json' })).status).toBe(202);
    expect((await ended(id)).status).toBe('cancelled');
    // A query of a job that has ended replays its history.
    expect((await hook.rig.jobs.progress(id)).steps).not.toEqual([]);
  });
  expect(await hook.rig.holdings()).toEqual(NOTHING);
  expect(grown('jobs_total{workflow="setUpBot",status="cancelled"}')).toBe(1);
  expect(grown('steps_total{step="createChatbot",outcome="failed"}')).toBe(1);
  expect(grown('steps_total{step="createChatbot",outcome="done"}')).toBe(1);
  expect(grown('retries_total{step="createChatbot"}')).toBe(1);
  expect(grown('undos_total{step="removeChatbots",outcome="done"}')).toBe(1);
  expect(grown('upstream_request_duration_seconds_count{service="OCS",method="POST",status="5xx"}')).toBeGreaterThan(1);
  expect((await hook.get('/metrics')).text).not.toMatch(/kano/i);
  await vi.waitFor(
    () => expect(received.map(({ body }) => JSON.parse(body))).toMatchObject([{ id, status: 'cancelled' }]),
    soon,
  );
  expect((await hook.post(`/v1/jobs/${id}/cancel`)).json.status).toBe('cancelled');
  expect((await hook.post(`/v1/jobs/${id}/resume`)).status).toBe(409);
});

test('resuming removes what an undo left', async () => {
  const { faults } = hook.rig.ocs;
  faults.inject({ route: 'version.publish', kind: 'forbidden', times: 'always' });
  faults.inject({ route: 'action.delete', kind: 'forbidden', times: 'always' });
  const { id } = (await hook.post('/v1/bots', kano({ name: 'Left' }))).json;
  expect((await ended(id)).status).toBe('needs_attention');
  faults.clear();
  expect((await hook.post(`/v1/jobs/${id}/resume`)).status).toBe(202);
  expect(await ended(id)).toMatchObject({ status: 'failed', bots: [{ leftovers: [] }] });
  expect(await hook.rig.holdings()).toEqual(NOTHING);
});

const SHEET = 'bot,bot_name,cohort_id,next_interview,frequency_days\njos,Jos,A,te001,9999\nyola,Yola,B,te001,9999';
const statusesOf = ({ bots }: { bots: { key: string; status: string }[] }) =>
  bots.map(({ key, status }) => `${key} ${status}`);

test('cancelling a batch undoes the bot in hand, and begins no other', async () => {
  const stuck = hook.rig.ocs.faults.inject({ route: 'action.create', kind: 'status', retryAfter: 1, times: 'always' });
  const { id } = (await hook.post('/v1/cohorts?template=kano&concurrency=1', SHEET)).json;
  await stuck.hit;
  await vi.waitFor(
    async () => expect(statusesOf((await hook.get(`/v1/jobs/${id}`)).json)).toEqual(['jos running', 'yola queued']),
    soon,
  );
  expect((await hook.post(`/v1/jobs/${id}/cancel`)).status).toBe(202);
  expect(await ended(id)).toMatchObject({ status: 'cancelled', counts: { cancelled: 2 } });
  expect(await hook.rig.holdings()).toEqual(NOTHING);
});

test('resuming a batch removes what its bots left', async () => {
  const { faults } = hook.rig.ocs;
  faults.inject({ route: 'version.publish', kind: 'forbidden', times: 'always' });
  faults.inject({ route: 'action.delete', kind: 'forbidden', times: 'always' });
  const { id } = (await hook.post('/v1/cohorts?template=kano', SHEET)).json;
  expect(statusesOf(await ended(id))).toEqual(['jos needs_attention', 'yola needs_attention']);
  faults.clear();
  expect((await hook.post(`/v1/jobs/${id}/resume`)).status).toBe(202);
  expect(statusesOf(await ended(id))).toEqual(['jos failed', 'yola failed']);
  expect(await hook.rig.holdings()).toEqual(NOTHING);
});

test('a callback is signed, follows no redirect, and is sent again under one id', async () => {
  const { url, received } = await receiver(500, 307);
  const job = await ended((await hook.post('/v1/bots', kano({ options: { callback_url: url } }))).json.id);
  await vi.waitFor(() => expect(received).toHaveLength(3), soon);
  for (const each of received) {
    expect(each.url).toBe('/result?from=test');
    expect(new Webhook(SECRET).verify(each.body, each.headers as Record<string, string>)).toEqual(job);
  }
  expect(new Set(received.map(({ headers }) => headers['webhook-id'])).size).toBe(1);
});

async function failureOfCallback(id: string) {
  const { workflow } = hook.rig.engine.temporal.client;
  const { runId } = await workflow.getHandle(id).describe();
  return workflow.result(`callback:${id}:${runId}`).catch((error) => error.cause.cause.message);
}

test('a callback that fails for good leaves the bot as it is', async () => {
  const { url, received } = await receiver(410);
  const { id } = (await hook.post('/v1/bots', kano({ options: { callback_url: url } }))).json;
  await ended(id);
  expect(await failureOfCallback(id)).toContain('HTTP 410');
  expect(received).toHaveLength(1);
  expect((await ended(id)).status).toBe('succeeded');
  expect((await hook.rig.holdings()).chatbots).toMatchObject([{ published: {} }]);
});

test('a job that did not come through the webhook cannot call a host that is not allowed', async () => {
  const { url, received } = await receiver();
  const { id } = await hook.rig.jobs.setUp(checkSpec(kano()).spec, {
    callback_url: url.replace('127.0.0.1', 'localhost'),
  });
  expect((await ended(id)).status).toBe('failed');
  expect(await failureOfCallback(id)).toContain('is not allowed');
  expect(received).toEqual([]);
  expect(await hook.rig.holdings()).toEqual(NOTHING);
});
