import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import {
  type Fault,
  type FaultyServer,
  faultSchema,
  type Sandbox,
  startFaultProxy,
  startSandbox,
} from '../../src/sandbox/index.js';
import { routeOf } from '../../src/sandbox/web/routes.js';
import { chain, Person } from '../support/person.js';

describe.each(['sandbox', 'proxy'])('faults in the %s', (where) => {
  let sandbox: Sandbox;
  let server: FaultyServer;
  let client: Person;
  let bystander: Person;

  beforeEach(async () => {
    sandbox = await startSandbox({ versionDelayMs: 0 });
    server = where === 'proxy' ? await startFaultProxy({ upstream: sandbox.url }) : sandbox;
    const env = { ...sandbox.env, OCS_BASE_URL: server.url };
    [client, bystander] = [await Person.signIn(env, { bystander: false }), await Person.signIn(env)];
  });

  afterEach(() => Promise.all([server.close(), sandbox.close()]));

  const create = () => client.post('chatbots/new/', { name: 'Bot' });
  const held = () => sandbox.state.team.chatbots.size;
  const statuses = async (count: number) => {
    const seen: number[] = [];
    while (seen.length < count) seen.push((await create()).status);
    return seen;
  };

  test('the log names each request and knows which write, leaving out a bystander', async () => {
    await client.createPipeline();
    await bystander.createPipeline();
    expect(server.requests.map(({ route, writes, status }) => [route, writes, status])).toEqual([
      ['login.form', false, 200],
      ['login.submit', false, 302],
      ['pipeline.create', true, 302],
    ]);
  });

  test('links name the address that the client used', async () => {
    const { uuid } = await client.createBot('Bot');
    expect((await client.get(`/api/v2/chatbots/${uuid}/`)).json().url).toBe(`${server.url}/api/v2/chatbots/${uuid}/`);
  });

  test('a status comes before the write, from the nth request, so many times', async () => {
    const fault = server.faults.inject({
      route: 'any-write',
      nth: 2,
      times: 2,
      kind: 'status',
      status: 429,
      retryAfter: 7,
    });
    await client.get('chatbots/table/');
    expect(await statuses(2)).toEqual([302, 429]);
    expect((await create()).headers['retry-after']).toBe('7');
    expect([await statuses(1), fault.hits, held()]).toEqual([[302], 2, 2]);
  });

  test('a refusal lasts until it is cleared', async () => {
    server.faults.inject({ route: 'chatbot.create', times: Number.POSITIVE_INFINITY, kind: 'forbidden' });
    expect([await statuses(3), held()]).toEqual([[403, 403, 403], 0]);
    server.faults.clear();
    expect(await statuses(1)).toEqual([302]);
  });

  test('two faults due at once take turns, and a read fault spares writes', async () => {
    for (const status of [500, 503]) server.faults.inject({ route: 'chatbot.create', kind: 'status', status });
    server.faults.inject({ route: 'any-read', kind: 'status', status: 502 });
    expect([await statuses(3), (await client.get('chatbots/table/')).status]).toEqual([[500, 503, 302], 502]);
  });

  test.each([
    ['lost-reply', 1],
    ['reset', 0],
  ] as const)('%s drops the connection and leaves %i', async (kind, left) => {
    const fault = server.faults.inject({ route: 'chatbot.create', kind });
    await expect(create()).rejects.toMatchObject({ code: 'ECONNRESET' });
    await fault.hit;
    expect([held(), server.requests.at(-1)]).toMatchObject([left, { status: 'reset', fault: kind }]);
  });

  test('a late commit lands after its 504, even once faults are cleared', async () => {
    server.faults.inject({ route: 'chatbot.create', kind: 'late-commit', delayMs: 500 });
    expect([await statuses(1), held()]).toEqual([[504], 0]);
    server.faults.clear();
    await server.faults.settled();
    expect(held()).toBe(1);
  });

  test('an expired sign-in stays dead until the client signs in again, and passes over a request by key', async () => {
    const fault = server.faults.inject({ route: 'any', kind: 'expired-sign-in' });
    expect([(await client.get('/api/v2/me/')).status, fault.hits]).toEqual([200, 0]);
    for (const _ of [1, 2]) expect((await create()).location).toMatch(/^\/accounts\/login\//);
    await client.enter();
    (await create()).must(302);
    expect([held(), fault.hits]).toEqual([1, 1]);
  });

  test('a form error takes the shape of its route', async () => {
    const pipeline = await client.createPipeline('Before');
    server.faults.inject({
      route: 'any-write',
      times: 'always',
      kind: 'form-error',
      field: 'name',
      message: 'No <way>',
    });
    expect([(await create()).must(200).errors, held()]).toEqual([{ name: 'No <way>' }, 0]);
    expect(await client.saveGraph(pipeline, chain(), 'After')).toEqual({ node: {}, edge: [], pipeline: ['No <way>'] });
    expect(await client.tryDelete('pipelines', pipeline)).toHaveLength(1);
    expect((await client.readGraph(pipeline)).name).toBe('After');
  });

  test('hooks run either side of the commit, and the reply waits for them', async () => {
    const seen: unknown[] = [];
    const look = async ({ status }: { status?: unknown }) =>
      seen.push([(await bystander.rows('chatbots')).length, status]);
    server.faults.inject({ route: 'chatbot.create', kind: 'after', hook: look });
    server.faults.inject({ route: 'chatbot.create', kind: 'before', hook: look });
    (await create()).must(302);
    expect(seen).toEqual([
      [0, undefined],
      [1, undefined],
    ]);
  });

  test('a hook that throws fails the test that waits for it, not the request', async () => {
    server.faults.inject({
      route: 'chatbot.create',
      kind: 'after',
      hook: () => Promise.reject(new Error('Broken hook')),
    });
    (await create()).must(302);
    await expect(server.faults.settled()).rejects.toThrow('Broken hook');
  });

  test('an outage takes everything down for all but a bystander, then ends', async () => {
    server.faults.outage('503');
    expect([await statuses(1), (await client.get('/api/v2/me/')).status]).toEqual([[503], 503]);
    server.faults.outage('reset');
    await expect(create()).rejects.toThrow();
    expect(await bystander.rows('chatbots')).toEqual([]);
    server.faults.outage('off');
    expect(await statuses(1)).toEqual([302]);
  });

  test('a publish can be dropped, or hold the lock for good', async () => {
    const bot = await client.createBot('Bot');
    server.faults.inject({ kind: 'dropped-publish' });
    await expect(client.publish(bot)).rejects.toThrow('Version 2 was not made.');
    server.faults.inject({ kind: 'stuck-publish' });
    const publish = async () =>
      (await client.post(`chatbots/${bot.id}/versions/create`, {}, { 'hx-request': 'true' })).flashes;
    expect([await publish(), await publish(), await client.isBusy(bot)]).toEqual([['success'], ['error'], true]);
    server.faults.clear();
    expect(await client.publish(bot)).toBe(2);
  });

  test('a request that only fetches a Digest challenge from HQ is not a hit', async () => {
    const fault = server.faults.inject({ route: 'hq.row.create', kind: 'status' });
    const post = (headers = {}) => client.send('POST', '/a/kano/api/lookup_table_item/v2/', { json: {}, headers });
    await post();
    expect([fault.hits, server.requests.at(-1)?.writes]).toEqual([0, false]);
    expect([(await post({ authorization: 'Digest username="x"' })).status, fault.hits]).toEqual([503, 1]);
  });
});

test('the proxy answers 502 when its upstream is gone', async () => {
  const sandbox = await startSandbox();
  const proxy = await startFaultProxy({ upstream: sandbox.url });
  await sandbox.close();
  expect((await fetch(proxy.url)).status).toBe(502);
  await proxy.close();
});

test('a fault in JSON is checked, so that a misspelt one cannot silently never fire', () => {
  const fault: Fault = { route: 'timeout.create', kind: 'status', times: 'always' };
  expect(faultSchema.parse(JSON.parse(JSON.stringify(fault)))).toEqual({
    ...fault,
    nth: 1,
    status: 503,
    times: Number.POSITIVE_INFINITY,
  });
  for (const wrong of [{ route: 'timeout.craete' }, { nth: 0 }, { kind: 'dropped-publish' }, { delay: 1 }]) {
    expect(faultSchema.safeParse({ ...fault, ...wrong }).success).toBe(false);
  }
});

test.each([
  ['GET', '/a/t/chatbots/1/events/timeout/2/toggle-active', 'timeout.toggle', true],
  ['GET', '/a/t/chatbots/1/events/static/2/delete', 'static.delete', true],
  ['PATCH', '/a/t/pipelines/data/3/', 'pipeline.save', true],
  ['GET', '/a/t/pipelines/data/3/', 'pipeline.read', false],
  ['GET', '/a/d/api/v0.5/lookup_table/', 'hq.table.list', false],
  ['POST', '/a/d/api/lookup_table/v1/', 'hq.table.create', true],
  ['PUT', '/a/d/api/lookup_table_item/v2/9f/', 'hq.row.update', true],
  ['DELETE', '/a/d/api/v0.6/lookup_table_item/9f/', 'hq.row.delete', true],
  ['POST', '/elsewhere', 'unknown', true],
])('%s %s is %s', (method, path, name, writes) => {
  expect(routeOf(method, path)).toMatchObject({ name, writes });
});
