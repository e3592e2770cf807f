import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import proto from '@temporalio/proto';
import { NativeConnection } from '@temporalio/worker';
import { expect, inject, onTestFinished, test } from 'vitest';
import { openTemporal } from '../../src/engine/temporal/index.js';
import { listen } from '../../src/engine/temporal/ports.js';
import { createLog } from '../../src/log.js';
import { type Environment, loadSettings } from '../../src/settings/index.js';
import { scratchFolder, sharedTemporalEnv } from '../support/temporal.js';
import { startTlsProxy, type TlsProxyOptions } from '../support/tls-proxy.js';

async function open(env: Environment, lines: string[] = []) {
  const settings = loadSettings(env, scratchFolder());
  const temporal = await openTemporal(settings, createLog(settings, 'warn', { write: (line) => lines.push(line) }));
  onTestFinished(() => temporal.close());
  return temporal;
}

async function proxy(options?: TlsProxyOptions) {
  const started = await startTlsProxy(inject('temporalAddress'), options);
  onTestFinished(() => started.close());
  return started;
}

async function bareNamespace() {
  const { client } = await open(sharedTemporalEnv());
  const namespace = `bare-${randomUUID()}`;
  const workflowExecutionRetentionPeriod = proto.google.protobuf.Duration.fromObject({ seconds: 86_400 });
  await client.workflowService.registerNamespace({ namespace, workflowExecutionRetentionPeriod });
  const exists = () => client.workflowService.countWorkflowExecutions({ namespace }).then(Boolean, () => false);
  await expect.poll(exists, { timeout: 30_000 }).toBe(true);
  return namespace;
}

test.each([
  ['TLS', {}],
  ['mTLS', { mutual: true }],
  ['an API key', { apiKey: 'right-key' }],
])("the client and the worker's connection both get through %s", async (_, options) => {
  const temporal = await open((await proxy(options)).env);
  expect(temporal).toMatchObject({ embedded: false, uiUrl: undefined, searchAttributes: true });
  const workflowId = randomUUID();
  const job = await temporal.client.workflow.start('waits', { workflowId, taskQueue: workflowId });

  const native = await NativeConnection.connect(temporal.nativeOptions);
  onTestFinished(() => native.close());
  const taskQueue = { name: workflowId };
  const task = await native.workflowService.pollWorkflowTaskQueue({ namespace: 'default', taskQueue });
  expect(task.workflowExecution?.workflowId).toBe(workflowId);
  await job.terminate();
});

test('certificates may be given as text, and the key is a secret that must fit', async () => {
  const { env, files } = await proxy({ mutual: true });
  const key = readFileSync(files.client.key, 'utf8');
  const asText = { ...env, TEMPORAL_TLS_CLIENT_KEY_PATH: '', TEMPORAL_TLS_CLIENT_KEY_DATA: key };
  expect((await open(asText)).searchAttributes).toBe(true);
  expect(loadSettings(asText, scratchFolder()).secrets.map((secret) => secret.reveal())).toEqual([key]);
  await expect(open({ ...env, TEMPORAL_TLS_CLIENT_KEY_DATA: key })).rejects.toThrow(/are both set/);
  await expect(open({ ...env, TEMPORAL_TLS_CLIENT_KEY_PATH: files.server.key })).rejects.toThrow(/is not the key of/);
});

test.each([
  ['a wrong key', { TEMPORAL_API_KEY: 'wrong-key' }, 'authentication', /TEMPORAL_API_KEY/],
  ['an unknown authority', { TEMPORAL_TLS_SERVER_CA_CERT_PATH: '' }, 'unavailable', /certificate/],
  ['another name', { TEMPORAL_TLS_SERVER_NAME: 'other.test' }, 'unavailable', /altnames/],
  ['no TLS', { TEMPORAL_TLS: 'false' }, 'unavailable', /TEMPORAL_TLS/],
  ['no certificate', { TEMPORAL_TLS_CLIENT_CERT_PATH: '', TEMPORAL_TLS_CLIENT_KEY_PATH: '' }, 'unavailable', /TLS/],
  ['an unknown namespace', { TEMPORAL_NAMESPACE: 'absent' }, 'invalid-settings', /no namespace "absent"/],
])('%s is refused with its cause', async (_, change, code, cause) => {
  const { env } = await proxy({ mutual: true, apiKey: 'right-key' });
  const error = await open({ ...env, ...change }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code, message: expect.stringMatching(cause) });
  expect(error.message).not.toMatch(/(right|wrong)-key/);
});

test('a cluster that is down is unavailable, by its address', async () => {
  const listener = createServer();
  const address = `127.0.0.1:${await listen(listener)}`;
  listener.close();
  await expect(open({ TEMPORAL_ADDRESS: address })).rejects.toMatchObject({
    code: 'unavailable',
    message: expect.stringMatching(new RegExp(`^Temporal at ${address} cannot be reached .*ECONNREFUSED`)),
  });
});

test('a cluster that refuses search attributes still works; where they can be registered, they find jobs', async () => {
  const TEMPORAL_NAMESPACE = await bareNamespace();
  const limited = { ...(await proxy({ deny: /OperatorService/ })).env, TEMPORAL_NAMESPACE };
  const warnings: string[] = [];
  const without = await open(limited, warnings);
  expect(without.searchAttributes).toBe(false);
  expect(warnings).toEqual([expect.stringContaining('lacks our search attributes')]);

  const direct = { ...sharedTemporalEnv(), TEMPORAL_NAMESPACE };
  const [first, second] = await Promise.all([open(direct), open(direct)]);
  expect([first, second, await open(limited)].map((each) => each.searchAttributes)).toEqual([true, true, true]);
  const searchAttributes = { BotwrightTeam: ['t'], BotwrightStatus: ['running'], BotwrightCohorts: ['08TRS', '09TRS'] };
  await first.client.workflow.start('waits', { workflowId: 'a', taskQueue: 'nobody', searchAttributes });
  await without.client.workflow.start('waits', { workflowId: 'b', taskQueue: 'nobody' });
  const count = async (query: string) => (await first.client.workflow.count(query)).count;
  await expect.poll(() => count("WorkflowType = 'waits'"), { timeout: 30_000 }).toBe(2);
  expect(await count("BotwrightCohorts = '09TRS' AND BotwrightTeam = 't'")).toBe(1);
});

test.each([
  ['../settings/index.ts', []],
  ['engine.ts', []],
  ['../app/head-start.ts', []],
  ['temporal/connection.ts', ['client']],
])('of the client and the worker, %s loads %j', (file, expected) => {
  const program = `import('./src/engine/${file}').then(() => console.log(Object.keys(require.cache).join()))`;
  const loaded = execFileSync(process.execPath, ['--import', 'tsx', '-e', program], { encoding: 'utf8' });
  expect(['client', 'worker'].filter((name) => loaded.includes(`@temporalio/${name}/`))).toEqual(expected);
});
