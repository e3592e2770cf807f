// Results, reconcile and watch through the webhook, whose worker runs the Schedules.
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { jobSchema } from '../../src/requests/job-schema.js';
import { dueSchema, oneWatchSchema, resultsSchema } from '../../src/server/session-schemas.js';
import type { Spec } from '../../src/spec/types.js';
import {
  caller,
  metric,
  SECRET,
  signed,
  startCallbackReceiver,
  startWebhook,
  type TestWebhook,
} from '../server/support.js';
import { editChannel } from '../support/channels.js';
import { fieldOn, LONG } from './field.js';

const SOON = { timeout: 120_000, interval: 200 };
const loaded: Spec[] = [];
let hook: TestWebhook;
let field: ReturnType<typeof fieldOn>;
beforeAll(async () => {
  hook = await startWebhook({}, { webhook: { bots: loaded } });
  field = fieldOn(hook.rig);
});
afterAll(() => hook.close());

test('a caller reads results in pages and as CSV, sees what is due, and has it sent', async () => {
  const bot = await field.bot();
  const at = `/v1/bots/${bot.spec.key}`;
  for (const name of ['=1+1', 'p2', 'p3']) (await bot.worker(name).start(name === 'p3' ? 'b' : 'a')).wait(LONG);
  expect(await hook.get(`${at}/results`)).toMatchObject({
    status: 404,
    json: { detail: expect.stringContaining('loaded') },
  });
  const first = (await hook.post(`${at}/results?limit=2`, bot.spec)).json;
  expect(resultsSchema.parse(first)).toEqual(first);
  expect(first.counts).toMatchObject([{ interview_id: 'a', total: 2, expired: 2, owed: 2 }, { interview_id: 'b' }]);

  loaded.push(bot.spec);
  const second = (await hook.get(`${at}/results?limit=2&cursor=${first.next}`)).json;
  expect([...first.interviews, ...second.interviews].map((each) => each.participant_id)).toEqual(['p3', 'p2', '=1+1']);
  expect(second.next).toBeUndefined();
  expect((await hook.get(`${at}/results?format=csv&cohort=08trs`)).text).toContain(
    `${bot.spec.key},'=1+1,08TRS,a,expired,`,
  );
  const due = (await hook.get(`${at}/due`)).json;
  expect([dueSchema.parse(due), due.due.length, field.stored()]).toEqual([due, 3, []]);

  const { status, json } = await hook.post(`${at}/reconcile?as_of=${due.as_of}`);
  const job = await hook.rig.jobs.wait(json.id);
  expect([status, job.bots[0].reports?.expiries, field.stored().length]).toEqual([202, 3, 3]);
  expect(jobSchema.parse(job)).toEqual(job);
  expect(metric((await hook.get('/metrics')).text, 'botwright_reconciled_total{kind="expiry",outcome="sent"}')).toBe(3);
});

test('a caller approves an interview, and sends a refused report again', async () => {
  const bot = await field.bot();
  loaded.push(bot.spec);
  const at = `/v1/bots/${bot.spec.key}`;
  (await bot.worker('ill').start()).wait(LONG);
  const decision = { participant: 'ill', interview: 'a', decision: 'approved', reason: 'She was ill' };
  expect(await hook.post(`${at}/review`, decision)).toMatchObject({
    status: 422,
    json: { errors: [{ pointer: '/by' }] },
  });
  field.answer(400);
  const { json } = await hook.post(`${at}/review`, { ...decision, by: 'Amina' });
  expect([json.effect, (await hook.rig.jobs.wait(json.job.id)).status]).toEqual(['send', 'failed']);
  field.answer();
  const { as_of, reports } = (await hook.get(`${at}/held`)).json;
  expect(reports).toMatchObject([{ participant_id: 'ill', held: 'HQ refused it.' }]);
  const again = () => hook.post(`${at}/held`, { action: 'send_again', by: 'Amina', as_of });
  await hook.rig.jobs.wait((await again()).json.job.id);
  expect([(await again()).json.job, field.hq().reports.splice(-1)]).toMatchObject([null, [{ key: 'completion-key' }]]);
  expect((await hook.post(`${at}/review`, '{"reason": was ill}', { 'content-type': 'application/json' })).status).toBe(
    400,
  );
  expect(JSON.stringify(hook.logs())).not.toContain('was ill');
});

test('it refuses a host that is not allowed, a bad time, a spec of another key, and a signature alone', async () => {
  const spec = { key: 'k', name: 'K', interviews: [{ id: 'a', questions: ['Why?'] }] };
  const elsewhere = { ...spec, expiry: { url: 'https://elsewhere.example.org/', auth: 'HQ key' } };
  const body = JSON.stringify(spec);
  const replies = [
    await hook.post('/v1/bots/k/reconcile', elsewhere),
    await hook.send('PUT', '/v1/bots/k/watch', elsewhere),
    await hook.post('/v1/bots/k/reconcile?since=2026-02-30', spec),
    await hook.send('PUT', '/v1/bots/k/watch?every=often', spec),
    await hook.post('/v1/bots/other/results', spec),
    await caller(hook.url, signed('one', body)).post('/v1/bots/k/results', body),
  ];
  expect(replies.map(({ status }) => status)).toEqual([422, 422, 422, 422, 422, 401]);
  const { paths } = (await hook.get('/openapi.json')).json;
  expect(Object.keys(paths['/v1/bots/{key}/watch'])).toEqual(['put', 'get', 'delete']);
  expect(paths['/v1/bots/{key}/reconcile'].post.requestBody.required).toBe(false);
});

test('a watch reconciles, tells of what needs a person, follows an apply, and goes with the bot', async () => {
  const receiver = await startCallbackReceiver();
  onTestFinished(receiver.close);
  const bot = await field.bot({ hq_domain: 'kano', cohorts: [{ id: 'c', schedule: [{ next_interview: 'a' }] }] });
  const at = `/v1/bots/${bot.spec.key}/watch`;
  (await bot.worker('watched').start()).wait(LONG);
  const { client } = hook.rig.engine.temporal;
  const lastRun = async () => (await hook.get(at)).json.last_run;
  async function nextRun() {
    const before = (await lastRun())?.id;
    // A run's id ends with its second.
    const second = Date.parse(/\d{4}-\d\d-\d\dT[\d:]+Z/.exec(before)?.[0] ?? expect.unreachable(before));
    await expect.poll(Date.now, SOON).toBeGreaterThanOrEqual(second + 1000);
    await client.schedule
      .getHandle(`watch:${new URL(hook.rig.ocs.url).host}/sandbox/${bot.spec.key}`)
      .trigger('BUFFER_ONE');
    await expect.poll(async () => (await lastRun())?.id, SOON).not.toBe(before);
    return lastRun();
  }

  const started = (
    await hook.send('PUT', `${at}?every=300d&callback_url=${encodeURIComponent(receiver.url)}`, bot.spec)
  ).json;
  expect(oneWatchSchema.parse(started)).toMatchObject({ worker: true, every_seconds: 300 * 86_400 });
  await expect.poll(lastRun, SOON).toMatchObject({ ok: true, findings: [], reports: { expiries: 1 } });
  await expect
    .poll(async () => (await hook.get('/v1/watches')).json.watches, SOON)
    .toMatchObject([{ key: bot.spec.key }]);

  const changed = { ...bot.spec, instructions: 'Be brief.' };
  expect((await hook.rig.apply(changed)).status).toBe('succeeded');
  expect(await nextRun()).toMatchObject({ ok: true });

  (await bot.worker('owed').start()).wait(LONG);
  const person = await hook.rig.person();
  await editChannel(person, bot.id, 'commcare_connect', { enabled: false });
  field.hq().rows = [];
  field.answer(503);
  const writes = await hook.rig.requestsOf(async () => {
    const { ok, findings } = await nextRun();
    expect(ok).toBe(false);
    for (const [kind, words] of [
      ['owed', '1 report has not reached HQ'],
      ['verify', 'switched off'],
      ['verify', 'cohort c'],
      ['drift', 'channel'],
    ])
      expect(findings).toContainEqual({ kind, detail: expect.stringContaining(words) });
  });
  expect(writes.filter(({ writes, route }) => writes && !/^(chat|session)\./.test(route))).toEqual([]);
  expect(metric((await hook.get('/metrics')).text, 'botwright_watch_findings_total{kind="owed"}')).toBe(1);
  await expect.poll(() => receiver.received.length, SOON).toBe(3);
  const { body, headers } = receiver.received[2];
  expect(new Webhook(SECRET).verify(body, headers as Record<string, string>)).toMatchObject({
    status: 'failed',
    bots: [{ findings: expect.arrayContaining([expect.objectContaining({ kind: 'owed' })]) }],
  });

  for (const model of hook.rig.sandbox?.state.team.models ?? []) model.deprecated ||= model.isDefault;
  expect((await nextRun()).findings).toContainEqual({ kind: 'verify', detail: expect.stringContaining('deprecated') });

  expect((await hook.rig.destroy(changed)).bots[0].notes).toContain('Its watch was removed.');
  expect([(await hook.get(at)).status, (await hook.send('DELETE', at)).json.stopped]).toEqual([404, false]);
});
