import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, onTestFinished, test } from 'vitest';
import { diagnose } from '../../src/app/doctor/index.js';
import { openEngine } from '../../src/engine/engine.js';
import { createLog } from '../../src/log.js';
import { loadSettings } from '../../src/settings/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { startDigestGateway } from '../support/digest-gateway.js';
import { named, startForwardProxy } from '../support/forward-proxy.js';
import { startReceiver } from '../support/receiver.js';
import { BUNDLE, PACE, startServers } from '../support/rig.js';
import { kanoWithCohort } from '../support/specs.js';
import { scratchFolder, sharedTemporalEnv } from '../support/temporal.js';
import { startTlsProxy } from '../support/tls-proxy.js';

/** Every server is beyond a proxy, OCS is behind Digest too, and Temporal has a private authority. All is in `.env`. */
async function office(more = {}) {
  const [proxy, servers, receiver] = await Promise.all([startForwardProxy(), startServers(), startReceiver()]);
  const [gateway, tls] = [await startDigestGateway(servers.ocs.url), await startTlsProxy(inject('temporalAddress'))];
  onTestFinished(() => Promise.all([gateway, tls, receiver, servers, proxy].map((each) => each.close())));
  const values = {
    ...servers.env,
    ...gateway.env,
    ...sharedTemporalEnv(),
    ...PACE,
    OCS_BASE_URL: named('ocs', gateway.env.OCS_BASE_URL),
    HQ_BASE_URL: named('hq', servers.hq.url),
    TEMPORAL_ADDRESS: named('temporal', tls.address),
    TEMPORAL_TLS: 'true',
    HTTP_PROXY: proxy.url,
    HTTPS_PROXY: proxy.url,
    BOTWRIGHT_CA_CERTS: tls.files.ca.cert,
    BOTWRIGHT_WEBHOOK_SECRET: `whsec_${btoa('a secret of some length!')}`,
    ...more,
  };
  const cwd = scratchFolder();
  const lines = Object.entries(values).map(([name, value]) => `${name}='${value}'`);
  writeFileSync(join(cwd, '.env'), lines.join('\n'));
  const settings = loadSettings({}, cwd);
  return { proxy, servers, receiver, settings, values, log: createLog(settings, 'error') };
}

test('a job runs through the proxy: OCS and HQ by Digest, its callback, the client and the worker', async () => {
  const { proxy, servers, receiver, settings, values, log } = await office();
  const engine = await openEngine(settings, log);
  const tunnels = () => proxy.seen.filter((each) => each === `CONNECT ${values.TEMPORAL_ADDRESS}`).length;
  try {
    const ofClient = tunnels();
    await engine.startWorker({ bundle: BUNDLE });
    expect([ofClient > 0, tunnels() > ofClient]).toEqual([true, true]);
    const callback_url = `${named('hooks', receiver.url)}/done`;
    const { id } = await engine.jobs.setUp(checkSpec(kanoWithCohort()).spec, { callback_url }, { attended: true });
    expect(await engine.jobs.wait(id)).toMatchObject({ status: 'succeeded' });
    await expect.poll(() => receiver.received, { timeout: 30_000 }).toMatchObject([{ body: { id } }]);
  } finally {
    await engine.close();
  }
  expect([(await servers.holdings()).chatbots.length, servers.hq.state.account.wrongAnswers]).toEqual([1, 0]);
  expect(servers.hq.state.domain('kano').table()).toHaveLength(1);
});

test('doctor shows the proxy and the authorities, and reaches everything by them', async () => {
  const { proxy, settings, values, log } = await office({ NODE_EXTRA_CA_CERTS: 'office.pem' });
  const checks = await diagnose(settings, log, { domain: 'kano' });
  const check = (name) => checks.find((each) => each.name === name);
  expect(checks.filter(({ status }) => status === 'failed')).toEqual([]);
  expect(['OCS', 'HQ domain kano', 'Temporal'].map(check)).not.toContain(undefined);
  expect(check('Proxy').detail).toContain(`HQ is reached through ${proxy.origin} (HTTP_PROXY).`);
  expect(check('Proxy').detail).toContain(`Temporal is reached through ${proxy.origin} (HTTPS_PROXY).`);
  expect(check('Certificate authorities')).toMatchObject({
    status: 'warning',
    detail: expect.stringContaining(values.BOTWRIGHT_CA_CERTS),
    remedy: expect.stringContaining('NODE_EXTRA_CA_CERTS does nothing in .env'),
  });
  expect(JSON.stringify(checks)).not.toContain(encodeURIComponent(proxy.password));
});

test('doctor names a proxy that cannot be used', async () => {
  const { settings, log } = await office({ HTTP_PROXY: 'socks5://127.0.0.1:1', HTTPS_PROXY: 'https://127.0.0.1:1' });
  expect((await diagnose(settings, log)).filter(({ status }) => status === 'failed')).toMatchObject([
    { name: 'Proxy', detail: expect.stringContaining('HTTP_PROXY is not') },
    { name: 'Temporal', detail: expect.stringContaining('starts with http://') },
  ]);
});
