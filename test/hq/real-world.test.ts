import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { openClients } from '../../activities/clients.js';
import { checkHq, diffSchedule, readSchedule, restoreSchedule, writeSchedule } from '../../src/hq/schedule.js';
import { Secret } from '../../src/secret.js';
import { loadSettings } from '../../src/settings/index.js';
import { serve } from '../http/serve.js';
import { scratchFolder } from '../support/temporal.js';
import { cohort, rowsOf, setUp, sorted, times } from './setup.js';

const GLOBAL = { isGlobal: true };
const OCS = { OCS_BASE_URL: 'http://127.0.0.1:1', OCS_USERNAME: 'unused', OCS_PASSWORD: 'unused' };

test("a 429 pauses its own domain, and no other's", async () => {
  const { hq, kano, sandbox } = await setUp();
  kano.throttle = { requests: 1, retryAfterSeconds: 3600 };
  await expect(checkHq(hq, 'kano')).rejects.toMatchObject({ facts: { status: 429 } });
  expect(await checkHq(hq, 'sokoto')).toEqual({});
  const sent = sandbox.requests.length;
  await expect(checkHq(hq, 'kano')).rejects.toThrow(/asked for a pause/);
  expect(sandbox.requests).toHaveLength(sent);
});

test('requests that sit out a short pause keep no other domain waiting', async () => {
  const { hq, kano, sandbox } = await setUp({}, { maxInFlight: 1 });
  kano.throttle = { requests: 1, retryAfterSeconds: 10 };
  await expect(checkHq(hq, 'kano')).rejects.toMatchObject({ facts: { status: 429 } });
  const waiting = checkHq(hq, 'kano').catch(() => undefined);
  await checkHq(hq, 'sokoto');
  expect(sandbox.requests.find(({ status }) => status === 200).path).toContain('/sokoto/');
  await Promise.all([hq.close(), waiting]);
});

test('rows get the attributes that their table declares, so that phones still sync', async () => {
  const { hq, kano } = await setUp();
  kano.seed(rowsOf(cohort('A', ['a', 'b'])));
  kano.tables[0].item_attributes = ['region', 'lang'];
  kano.rows[0].item_attributes = { region: 'north' };
  const cohorts = [cohort('A', ['a', 'b']), cohort('B', ['c'])];
  expect(kano.syncs).toBe(false);
  const [change] = diffSchedule(await readSchedule(hq, 'kano', 'all'), cohorts);
  expect(change).toMatchObject({ action: 'update', diff: expect.stringMatching(/^-.*without the attribute lang$/m) });

  await writeSchedule(hq, 'kano', cohorts, GLOBAL);
  expect(kano.syncs).toBe(true);
  expect(kano.rows.map((row) => row.item_attributes.region).sort()).toEqual(['', '', 'north']);
  expect(diffSchedule(await readSchedule(hq, 'kano', 'all'), cohorts)).toEqual([]);
});

test('an undo gives a row an attribute that was declared after it was read', async () => {
  const { hq, kano } = await setUp();
  kano.seed(rowsOf(cohort('A', ['a'])));
  const before = await readSchedule(hq, 'kano', ['A']);
  kano.rows = [];
  kano.tables[0].item_attributes = ['region'];
  expect(await restoreSchedule(hq, 'kano', ['A'], before)).toEqual([]);
  expect([kano.table(), kano.syncs]).toEqual([rowsOf(cohort('A', ['a'])), true]);
});

test.each([true, false])('a row that is deleted before its change is made again (putCreates: %s)', async (creates) => {
  const { hq, kano } = await setUp();
  kano.putCreates = creates;
  kano.seed(rowsOf(cohort('A', ['a', 'b'])));
  const known = await readSchedule(hq, 'kano', ['A']);
  kano.rows.pop();
  const changed = cohort('A', ['a', 'b'], 7);
  await writeSchedule(hq, 'kano', [changed], { ...GLOBAL, known });
  expect(sorted(kano.table())).toEqual(sorted(rowsOf(changed)));
});

test('with an API key too, the name may be typed in any case', async () => {
  const { connect, sandbox } = await setUp();
  const hq = connect({ username: 'Sandbox@Example.org', apiKey: new Secret(sandbox.apiKey) });
  expect(await checkHq(hq, 'kano')).toEqual({});
});

test("a firewall's 403 is not called a missing permission", async () => {
  const { url } = await serve((_, reply) => reply.writeHead(403, { server: 'waf' }).end('<title>Blocked</title>'));
  const hq = (await setUp()).connect({ baseUrl: url });
  await expect(checkHq(hq, 'kano')).rejects.toThrow(/firewall or proxy.*It says "Blocked". Its server is waf/);
});

test("a password that is changed under Compose's busy workers does not lock the account", async () => {
  const { sandbox } = await setUp({ latencyMs: 5 });
  const compose = readFileSync(new URL('../../deploy/compose.yaml', import.meta.url), 'utf8');
  const { worker } = parse(compose.replace(/\$\{\w+:-(\w*)\}/g, '$1'), { merge: true }).services;
  const env = { ...OCS, ...sandbox.env, BOTWRIGHT_WORKERS: worker.environment.BOTWRIGHT_WORKERS?.toString() };
  const workers = times(worker.deploy.replicas, () => openClients(loadSettings(env, scratchFolder())));
  onTestFinished(() => Promise.all(workers.map(({ close }) => close())));
  const busy = () =>
    Promise.allSettled(workers.flatMap(({ context }) => times(9, (n) => checkHq(context.hq(), `d${n}`))));
  await busy();
  sandbox.state.account.password = 'changed';
  for (const result of await busy()) expect(result.reason.code).toBe('authentication');
  expect([workers.length, sandbox.state.account.wrongAnswers, sandbox.state.locked]).toEqual([2, 4, false]);
});

test('more workers than could share a password need an API key', () => {
  const env = { HQ_PASSWORD: 'password', BOTWRIGHT_WORKERS: '3' };
  expect(() => loadSettings(env, scratchFolder())).toThrow(/could lock the HQ account/);
  expect(() => loadSettings({ ...env, HQ_API_KEY: 'key' }, scratchFolder())).not.toThrow();
});
