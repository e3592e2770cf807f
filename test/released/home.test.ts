import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { visitor } from '../console/support.js';
import { interviews } from '../contract/team.js';
import { runCommand } from '../support/command.js';
import { loadReleased, readRecord, recordsIn } from '../support/released.js';
import { startRig } from '../support/rig.js';
import { spawnService } from '../support/service.js';
import { embeddedTemporalEnv } from '../support/temporal.js';
import { type StoredHome, type StoredWatch, USERS_FILE, unpackHome } from './home.js';

test.each(recordsIn('home'))('%s: its jobs and watches are there, and its users sign in', async (name) => {
  const { settings, user, viewer, jobs, watches } = readRecord<StoredHome>(name);
  const home = unpackHome(name);
  // That OCS is long gone. With no worker and no bots, nothing asks it.
  const secrets = { OCS_PASSWORD: 'unused', OCS_API_TOKEN: 'unused' };
  const env = { ...settings, ...secrets, ...embeddedTemporalEnv(home), BOTWRIGHT_DIGEST_USERS: join(home, USERS_FILE) };
  const service = await spawnService(['serve', '--port', '0', '--no-worker'], env);
  onTestFinished(async () => void (await service.stop()));
  const { url } = service.said;

  const listed = async (command: string) => (await runCommand([command, '--json'], { env })).json();
  expect(await listed('jobs')).toMatchObject({ jobs });
  // When a watch runs next depends on the day of the test.
  const lasting = watches.map(({ next_run_at: _next, running_since: _since, ...watch }) => watch);
  expect(await listed('watch')).toMatchObject({ watches: lasting });

  const browser = visitor(url);
  await browser.signIn({ ...user, password: 'another' });
  expect((await browser.get('/jobs')).to).toContain('/sign-in');
  await browser.signIn(user);
  for (const { id } of jobs) expect((await browser.get(`/jobs/${id}`)).status, id).toBe(200);
  expect((await getWithDigest(url, `/v1/jobs/${jobs[0]?.id}`, user)).status).toBe(200);
  expect((await browser.get('/onboard')).status).toBe(200);
  if (!viewer) return;
  const viewing = visitor(url);
  await viewing.signIn(viewer);
  expect([(await viewing.get('/jobs')).status, (await viewing.get('/onboard')).status]).toEqual([200, 403]);
});

test.each(recordsIn('watches'))('%s: the Schedule runs, is listed, and follows an apply', async (name) => {
  const { bot, scheduleId, action, ...timing } = readRecord<StoredWatch>(name);
  const rig = await startRig();
  onTestFinished(rig.close);
  const { spec } = await loadReleased(await rig.person(), bot);
  const { watches, temporal, settings } = rig.engine;
  const handle = await temporal.client.schedule.create({
    ...timing,
    scheduleId: scheduleId.replace('{host}', new URL(rig.ocs.url).host).replace('{team}', settings.ocs?.team ?? ''),
    action: { ...action, type: 'startWorkflow', taskQueue: settings.temporal.taskQueue },
    state: { triggerImmediately: true },
  });
  onTestFinished(() => handle.delete());
  const lastRun = async () => (await watches.list())[0]?.last_run;
  await expect.poll(lastRun, { timeout: 60_000 }).toBeTruthy();
  expect(await lastRun()).toMatchObject({ ok: true, findings: [] });

  const changed = { ...spec, interviews: [...(spec.interviews as object[]), ...interviews('added')] };
  expect((await rig.apply(changed)).status).toBe('succeeded');
  const [{ options }] = action.args as [{ options: object }];
  expect((await handle.describe()).action.args?.[0]).toMatchObject({ interviews: changed.interviews, options });
});

async function getWithDigest(origin: string, path: string, { name, password }: StoredHome['user']) {
  const challenge = (await fetch(origin + path)).headers.get('www-authenticate') ?? '';
  const [realm, nonce, algorithm] = ['realm', 'nonce', 'algorithm'].map(
    (field) => new RegExp(`Digest .*?${field}="?([^",]+)`).exec(challenge)?.[1] ?? '',
  );
  const hash = (text: string) =>
    createHash(algorithm?.replace('-', '') ?? '')
      .update(text)
      .digest('hex');
  const response = hash(`${hash(`${name}:${realm}:${password}`)}:${nonce}:00000001:c:auth:${hash(`GET:${path}`)}`);
  const quoted = Object.entries({ username: name, realm, nonce, uri: path, cnonce: 'c', response });
  const fields = quoted.map(([field, value]) => `${field}="${value}"`).join(', ');
  const authorization = `Digest ${fields}, algorithm=${algorithm}, qop=auth, nc=00000001`;
  return fetch(origin + path, { headers: { authorization } });
}
