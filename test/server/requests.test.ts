import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { problemSchema } from '../../src/server/schemas.js';
import { checkSpec } from '../../src/spec/check.js';
import { workbook } from '../spec/workbook.js';
import { kano } from '../support/specs.js';
import { startWebhook, type TestWebhook } from './support.js';

const loaded = (changes = {}) => checkSpec(kano(changes), { filledBySheet: true }).spec;
const JSON_TYPE = { 'content-type': 'application/json' };
const HEADER = ['cohort_id', 'next_interview', 'frequency_days'];
const CSV = `${HEADER}\n08TRS,te001,9999\n`;
const rows = [{ cohort_id: '08TRS', next_interview: 'te001', frequency_days: 9999 }];
const elsewhere = { url: 'https://elsewhere.example.org/', auth: 'HQ key' };

// No worker runs, so every job that is taken stays queued.
let hook: TestWebhook;
beforeAll(async () => {
  hook = await startWebhook({}, { worker: false, webhook: { bots: [loaded(), loaded({ key: 'sokoto' })] } });
});
afterAll(() => hook.close());

const keysOf = ({ json }: { json: { bots?: { key: string }[] } }) => json.bots?.map(({ key }) => key) ?? json;

describe('the same request', () => {
  test('joins the job that is still running', async () => {
    const first = await hook.post('/v1/bots', kano());
    expect(first).toMatchObject({ status: 202, json: { status: 'queued', bots: [{ key: 'kano' }] } });
    expect((await hook.get(first.headers.get('location') ?? '')).json).toEqual(first.json);
    expect(await hook.post('/v1/bots', kano())).toMatchObject({ status: 202, json: first.json });
    expect((await hook.post('/v1/bots', kano({ name: 'Other' }))).json.id).not.toBe(first.json.id);
  });

  test.each(['idempotency-key', 'webhook-id'])(
    'under %s gives the same job, and another body is refused',
    async (name) => {
      const headers = { [name]: `key in ${name}` };
      const { json } = await hook.post('/v1/bots', kano(), headers);
      expect(json.id).toMatch(new RegExp(`^request-key-in-${name}-[0-9a-f]{12}$`));
      expect(await hook.post('/v1/bots', kano(), headers)).toMatchObject({ status: 202, json });
      for (const [path, body] of [
        ['/v1/bots', kano({ name: 'Other' })],
        ['/v1/bots?prune=true', kano()],
        ['/v1/cohorts?bot=kano', CSV],
      ]) {
        const reply = await hook.post(path, body, headers);
        expect(reply.json).toMatchObject({
          status: 422,
          detail: expect.stringContaining('already used'),
          errors: [{ parameter: name }],
        });
      }
    },
  );

  test('gives the same job on another replica, though the loaded bot has changed since', async () => {
    const other = await startWebhook(
      { env: hook.rig.env },
      { worker: false, webhook: { bots: [loaded({ name: 'New' })] } },
    );
    onTestFinished(async () => void (await other.close()));
    const [here, there] = await Promise.all(
      [hook, other].map(({ post }) => post('/v1/cohorts?bot=kano', CSV, { 'idempotency-key': 'sheet' })),
    );
    expect([here?.status, there?.status, there?.json.id]).toEqual([202, 202, here?.json.id]);
  });
});

async function inputOf(id: string) {
  const { events } = await hook.rig.engine.temporal.client.workflow.getHandle(id).fetchHistory();
  const input = events?.[0]?.workflowExecutionStartedEventAttributes?.input?.payloads ?? [];
  return input.map(({ data }) => JSON.parse(Buffer.from(data ?? []).toString()));
}

test("takes JSON as HQ's forwarder sends it, with every destructive option off", async () => {
  const reply = await hook.post('/v1/bots/?app_id=3f2a', JSON.stringify(kano({ key: 'from-hq' })), {
    'content-type': 'text/xml',
  });
  expect((await inputOf(reply.json.id)).map(({ options }) => options)).toEqual([
    { adopt: false, overwrite: false, prune: false, publish: true, keep_on_failure: false, yes: false },
  ]);
});

test.each<[string, string, unknown, string[]]>([
  ['CSV with a bot column', '', `bot,${HEADER}\nkano,A,te001,9999\nsokoto,B,te001,9999`, ['kano', 'sokoto']],
  ['CSV for one bot', '?bot=sokoto', CSV, ['sokoto']],
  ['CSV and a template', '?template=kano', `bot,bot_name,${HEADER}\njos,Jos,A,te001,9999`, ['jos']],
  ['xlsx', '?bot=kano', workbook({ name: 'Cohorts', rows: [HEADER, ['A', 'te001', 9999]] }), ['kano']],
  ['rows and the key of a bot', '', { rows, bots: ['kano'] }, ['kano']],
  ['rows and a spec', '', { rows, bots: [kano({ key: 'inline' })] }, ['inline']],
  ['rows and a template', '', { rows: [{ ...rows[0], bot: 'yola', bot_name: 'Yola' }], template: kano() }, ['yola']],
])('takes cohorts as %s', async (_, query, body, keys) => {
  expect(keysOf(await hook.post(`/v1/cohorts${query}`, body))).toEqual(keys);
});

test('the answer tells what in a sheet or in YAML was left out', async () => {
  const sheet = await hook.post('/v1/cohorts?bot=kano', `${HEADER},Probe\n09ABT,te001,9999,Why?\n`);
  expect(sheet).toMatchObject({ status: 202, json: { warnings: [{ row: 1, column: 'Probe' }] } });
  const yaml = 'key: cut\nname: Cut\ninterviews:\n  - id: a\n    questions:\n      - The # of homes?\n';
  expect(await hook.post('/v1/bots', yaml)).toMatchObject({ status: 202, json: { warnings: [{ line: 6 }] } });
});

test('a batch takes its concurrency from the query or the body', async () => {
  const inQuery = await hook.post('/v1/cohorts?bot=kano&concurrency=3', CSV);
  const inBody = await hook.post('/v1/cohorts', { rows, bots: ['kano'], options: { concurrency: 4 } });
  expect(inQuery.json).toMatchObject({ status: 'queued', counts: { queued: 1 } });
  expect(await inputOf(inQuery.json.id)).toMatchObject([{ options: { concurrency: 3, prune: false } }]);
  expect(await inputOf(inBody.json.id)).toMatchObject([{ options: { concurrency: 4 } }]);
});

const BOTS = '/v1/bots';
const COHORTS = '/v1/cohorts';
test.each<[string, string, unknown, number, object[], Record<string, string>?]>([
  ['each wrong field', BOTS, kano({ key: 'A B', nmae: 1 }), 422, [{ pointer: '/key' }, { pointer: '/nmae' }]],
  ['a host that is not allowed', BOTS, kano({ completion: elsewhere }), 422, [{ pointer: '/completion/url' }]],
  [
    'a callback to such a host',
    `${BOTS}?callback_url=${elsewhere.url}`,
    kano(),
    422,
    [{ pointer: '/options/callback_url' }],
  ],
  [
    'a schema that names a file',
    BOTS,
    kano({ actions: [{ name: 'A', server_url: 'https://hq.example.org', schema: 'examples/stock.openapi.yaml' }] }),
    422,
    [{ pointer: '/actions/0/schema' }],
  ],
  [
    'a mistyped parameter',
    `${BOTS}?publsh=false`,
    kano(),
    422,
    [{ parameter: 'publsh', remedy: expect.stringContaining('publish') }],
  ],
  ['a flag that is neither true nor false', `${BOTS}?prune=maybe`, kano(), 422, [{ parameter: 'prune' }]],
  ['options that disagree', `${BOTS}?prune=true`, kano({ options: { prune: false } }), 422, [{ parameter: 'prune' }]],
  ['options that are no mapping', BOTS, kano({ options: 'prune' }), 422, [{ pointer: '/options' }]],
  ['a long key', BOTS, kano(), 422, [{ parameter: 'idempotency-key' }], { 'idempotency-key': 'k'.repeat(256) }],
  [
    'a name given twice',
    BOTS,
    '{"interviews": [{}, {"id": "a", "t": "\\":", "id" : "b"}]}',
    422,
    [{ pointer: '/interviews/1/id' }],
  ],
  ['deep JSON', BOTS, '['.repeat(500_000), 422, [{ detail: expect.stringContaining('nested') }]],
  ['deep YAML', BOTS, `key: ${'['.repeat(5000)}`, 422, [{ detail: expect.stringContaining('nested') }]],
  ['null', BOTS, 'null', 422, [{ pointer: '' }], JSON_TYPE],
  ['broken JSON', BOTS, '{"key": ', 400, [{ pointer: '' }], JSON_TYPE],
  ['no body', BOTS, undefined, 400, [{ pointer: '' }]],
  [
    'XML',
    BOTS,
    '<?xml version="1.0"?><data/>',
    415,
    [{ remedy: expect.stringContaining('JSON') }],
    { 'content-type': 'text/xml' },
  ],
  ['gzip', BOTS, gzipSync('{}'), 415, [{}], { 'content-encoding': 'gzip' }],
  ['a wrong cell', `${COHORTS}?bot=kano`, `${CSV}B,te001,soon`, 422, [{ row: 3, column: 'frequency_days' }]],
  [
    'a wrong row',
    COHORTS,
    { rows: [{ ...rows[0], frequency_days: 'soon' }], bots: ['kano'] },
    422,
    [{ pointer: '/rows/0/frequency_days' }],
  ],
  [
    'a bot that was not loaded',
    COHORTS,
    { rows, bots: ['kanu'] },
    422,
    [{ pointer: '/bots/0', remedy: expect.stringContaining('kano') }],
  ],
  [
    'a wrong spec among the bots',
    COHORTS,
    { rows, bots: ['kano', kano({ key: '?' })] },
    422,
    [{ pointer: '/bots/1/key' }],
  ],
  ['a bot given twice', COHORTS, { rows, bots: ['kano', kano()] }, 422, [{ pointer: '/bots/1' }]],
  ['bare rows', COHORTS, rows, 422, [{ pointer: '', remedy: expect.stringContaining('rows') }]],
  ['broken rows under any type', COHORTS, '{"rows": [', 400, [{ detail: expect.stringContaining('not JSON') }]],
  [
    'a file that curl -d has put on one line',
    COHORTS,
    CSV.replaceAll('\n', ''),
    400,
    [{ remedy: expect.stringContaining('--data-binary') }],
    { 'content-type': 'application/x-www-form-urlencoded' },
  ],
  ['an unknown field', COHORTS, { rows, bost: [] }, 422, [{ pointer: '/bost' }]],
  [
    'an unknown option',
    COHORTS,
    { rows, bots: ['kano'], options: { prun: true } },
    422,
    [{ pointer: '/options/prun' }],
  ],
  [
    "a sheet's host that is not allowed",
    `${COHORTS}?template=kano`,
    `completion_url,${HEADER}\n${elsewhere.url},A,te001,9999`,
    422,
    [{ detail: expect.stringContaining('not allowed') }],
  ],
  ['a spec in place of a sheet', COHORTS, kano(), 422, [{ remedy: expect.stringContaining(BOTS) }]],
])('refuses %s, and says where', async (_, path, body, status, errors, headers) => {
  const reply = await hook.post(path, body, headers);
  expect(reply.json).toMatchObject({ type: 'urn:botwright:problem:invalid-input', status });
  expect(reply.json.errors).toEqual(expect.arrayContaining(errors.map((each) => expect.objectContaining(each))));
  expect([reply.status, reply.headers.get('content-type')]).toEqual([
    status,
    'application/problem+json; charset=utf-8',
  ]);
  expect(problemSchema.parse(reply.json)).toEqual(reply.json);
});

test.each([
  ['GET', '/v1/jobs/none', 404],
  ['POST', '/v1/jobs/none/cancel', 404],
  ['POST', '/v1/jobs/none/resume', 404],
  ['GET', '/v1/jobs/%00', 404],
  ['GET', '/v1/jobs/%E0%A4%A', 400],
  ['GET', '/v1/jobs?status=odd', 422],
  ['GET', '/v2', 404],
  ['PUT', '/v1/bots?app_id=1', 405],
])('%s %s is a problem with the status %i', async (method, path, status) => {
  expect(await hook.send(method, path)).toMatchObject({ status, json: { status, type: expect.any(String) } });
});

test('the series to alert on is there before any job has ended', async () => {
  expect((await hook.get('/metrics')).text).toContain('jobs_total{workflow="setUpBot",status="needs_attention"} 0');
});

test('/openapi.json lists every route, and its references resolve', async () => {
  const { json, text } = await hook.get('/openapi.json');
  expect(Object.keys(json.paths).sort()).toEqual(
    '/healthz /metrics /readyz /v1/bots /v1/bots/{key}/answers /v1/bots/{key}/due /v1/bots/{key}/held /v1/bots/{key}/history /v1/bots/{key}/reconcile /v1/bots/{key}/results /v1/bots/{key}/review /v1/bots/{key}/rollback /v1/bots/{key}/watch /v1/cohorts /v1/jobs /v1/jobs/{id} /v1/jobs/{id}/cancel /v1/jobs/{id}/resume /v1/watches'.split(
      ' ',
    ),
  );
  const references = [...text.matchAll(/"\$ref":"([^"]*)"/g)].map(([, to]) => to ?? '');
  expect(references).toContain('#/components/schemas/Job');
  for (const reference of references) expect(json).toHaveProperty(reference.split('/').slice(1));
  expect(Object.keys(json.paths[COHORTS].post.requestBody.content)).toContain('text/csv');
  expect(json.components.schemas.SpecWithOptions.properties.options.properties.prune.default).toBe(false);
});
