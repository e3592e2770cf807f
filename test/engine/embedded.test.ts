import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, inject, onTestFinished, test } from 'vitest';
import { openTemporal, type Temporal } from '../../src/engine/temporal/index.js';
import { listen } from '../../src/engine/temporal/ports.js';
import type { ServerFacts } from '../../src/engine/temporal/protocol.js';
import { createLog } from '../../src/log.js';
import { type Environment, loadSettings } from '../../src/settings/index.js';
import { embeddedTemporalEnv, scratchFolder } from '../support/temporal.js';

const soon = { timeout: 30_000, interval: 100 };

async function open(env: Environment) {
  const settings = loadSettings(env, scratchFolder());
  const temporal = await openTemporal(settings, createLog(settings, 'silent'));
  onTestFinished(() => temporal.close());
  return temporal;
}

async function command(env: Environment) {
  const child = spawn(process.execPath, ['test/engine/embedded-user.js'], {
    env: { ...process.env, ...env },
    detached: true,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const facts: ServerFacts = JSON.parse((await lines.next()).value);
  return { child, lines, ...facts };
}

/** A zombie has ended, though nobody has collected it. */
function running(pid: number | undefined) {
  const { stdout, error } = spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' });
  if (error || !pid) throw error ?? new Error('There is no pid');
  return /^\s*[^Z\s]/.test(stdout);
}

const startJob = ({ client }: Temporal, workflowId: string) =>
  client.workflow.start('waits', { workflowId, taskQueue: 'nobody', searchAttributes: { BotwrightBot: ['kano'] } });
const statusOf = async ({ client }: Temporal, id: string) =>
  (await client.workflow.getHandle(id).describe()).status.name;

test('simultaneous commands share one server, which ends with the last; jobs and the UI port outlive it', async () => {
  const home = join(scratchFolder(), 'ƙano ?#%'.repeat(20), 'long'.repeat(40));
  const env = embeddedTemporalEnv(home);
  const [first, second, third] = await Promise.all([open(env), open(env), open(env)]);
  expect([second.pids, third.pids]).toEqual([first.pids, first.pids]);
  expect(first).toMatchObject({ embedded: true, searchAttributes: true, namespace: 'default' });
  expect(existsSync(join(home, 'temporal', 'temporal.db-wal'))).toBe(true);
  const { config } = await first.client.workflowService.describeNamespace({ namespace: 'default' });
  expect(Number(config?.workflowExecutionRetentionTtl?.seconds)).toBe(30 * 86_400);
  const ui = await (await fetch(`${first.uiUrl}/api/v1/settings`)).json();
  // An older UI has no news, and no such setting.
  expect(ui).not.toMatchObject({ DisableNewsFetch: false });
  expect(ui).not.toMatchObject({ NotifyOnNewVersion: true });
  await startJob(first, 'kept');

  await Promise.all([first.close(), second.close()]);
  expect(await statusOf(third, 'kept')).toBe('RUNNING');
  await third.close();
  expect(running(first.pids?.server)).toBe(false);

  const next = await open(env);
  expect(next.uiUrl).toBe(first.uiUrl);
  expect(await statusOf(next, 'kept')).toBe('RUNNING');
});

test("another home, even a live home's copy, has its own server, ports and jobs", async () => {
  const env = embeddedTemporalEnv();
  const original = await open(env);
  const copy = scratchFolder();
  cpSync(env.BOTWRIGHT_HOME, copy, { recursive: true, filter: (file) => !file.includes('temporal.db') });
  await startJob(original, 'mine');

  const other = await open({ ...embeddedTemporalEnv(copy), TEMPORAL_NAMESPACE: 'kano' });
  expect(other.uiUrl).not.toBe(original.uiUrl);
  expect(other.nativeOptions.address).not.toBe(original.nativeOptions.address);
  await expect(statusOf(other, 'mine')).rejects.toMatchObject({ name: 'WorkflowNotFoundError' });
  await startJob(other, 'theirs');
  await other.close();
  expect(await statusOf(original, 'mine')).toBe('RUNNING');
});

test('Ctrl-C leaves the server up, and it ends by itself once its last command is killed', async () => {
  const env = embeddedTemporalEnv();
  const user = await command(env);
  process.kill(-Number(user.child.pid), 'SIGINT');
  expect((await user.lines.next()).value).toBe('interrupted');
  const witness = await open(env);
  expect(witness.pids).toEqual({ supervisor: user.supervisorPid, server: user.serverPid });
  await witness.close();
  expect(running(user.serverPid)).toBe(true);

  user.child.kill('SIGKILL');
  await expect.poll(() => [user.serverPid, user.supervisorPid].filter(running), soon).toEqual([]);
});

test.each([
  ['everything is', true],
  ['all but the server are', false],
])('after %s killed, the next command has the jobs and one server', async (_, serverToo) => {
  const env = embeddedTemporalEnv();
  const user = await command(env);
  const before = await open({ TEMPORAL_ADDRESS: user.address });
  await startJob(before, 'survivor');
  for (const pid of [user.supervisorPid, Number(user.child.pid)]) process.kill(pid, 'SIGKILL');
  if (serverToo) process.kill(user.serverPid, 'SIGKILL');

  const after = await open(env);
  expect(await statusOf(after, 'survivor')).toBe('RUNNING');
  expect(running(user.serverPid)).toBe(false);
  await after.close();
  expect(running(after.pids?.server)).toBe(false);
});

test('a running command gets its server back when the supervisor or the server is killed', async () => {
  const temporal = await open(embeddedTemporalEnv());
  await startJob(temporal, 'survivor');
  for (const killable of ['supervisor', 'server'] as const) {
    const old = temporal.pids;
    process.kill(Number(old?.[killable]), 'SIGKILL');
    await expect.poll(() => temporal.pids?.server, soon).not.toBe(old?.server);
    expect(running(old?.server)).toBe(false);
    expect(await statusOf(temporal, 'survivor')).toBe('RUNNING');
  }
  await temporal.close();
  expect(running(temporal.pids?.server)).toBe(false);
});

test("a stranger that now has the last run's pid and ports is left alone", async () => {
  const env = embeddedTemporalEnv();
  const stranger = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
  const listener = createServer((socket) => socket.end('220 another program\n'));
  onTestFinished(() => void listener.close());
  const port = await listen(listener);
  const folder = join(env.BOTWRIGHT_HOME, 'temporal');
  mkdirSync(folder);
  writeFileSync(join(folder, 'supervisor-7.json'), JSON.stringify({ id: 'old', pid: stranger.pid, port }));
  writeFileSync(join(folder, 'ports.json'), JSON.stringify({ grpc: port, ui: port }));

  const temporal = await open(env);
  expect(temporal.uiUrl).not.toContain(`:${port}`);
  await temporal.close();
  stranger.stdin.end();
  expect(await once(stranger, 'exit')).toEqual([0, null]);
});

test('a server that cannot start gives its own words, and a home that is a file is named', async () => {
  const env = embeddedTemporalEnv();
  const database = join(env.BOTWRIGHT_HOME, 'temporal', 'temporal.db');
  mkdirSync(join(env.BOTWRIGHT_HOME, 'temporal'));
  writeFileSync(database, 'This is no database. '.repeat(100));
  await expect(open(env)).rejects.toMatchObject({
    code: 'unavailable',
    message: expect.stringMatching(/not a database/),
  });
  await expect(open({ ...env, BOTWRIGHT_HOME: database })).rejects.toMatchObject({ code: 'invalid-settings' });
});

test('a CLI that lacks the flag against news is started without it', async () => {
  const binary = join(scratchFolder(), 'temporal');
  const refuse = 'case "$*" in *news*) echo "Error: unknown flag: --ui-disable-news-fetch" >&2; exit 1;; esac';
  writeFileSync(binary, `#!/bin/sh\n${refuse}\nexec '${inject('temporalBinary')}' "$@"\n`, { mode: 0o755 });
  const temporal = await open({ ...embeddedTemporalEnv(), BOTWRIGHT_TEMPORAL_BIN: binary });
  await startJob(temporal, 'job');
  expect(await statusOf(temporal, 'job')).toBe('RUNNING');
});
