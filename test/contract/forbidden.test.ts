import { expect, onTestFinished, test } from 'vitest';
import { createHttp } from '../../src/http/client.js';
import { createOcs } from '../../src/ocs/client.js';
import { Session } from '../../src/ocs/session.js';
import { loadSettings, requireOcs } from '../../src/settings/index.js';
import { startServers } from '../support/rig.js';
import { scratchFolder } from '../support/temporal.js';

async function account() {
  const servers = await startServers();
  onTestFinished(servers.close);
  return requireOcs(loadSettings(servers.env, scratchFolder()));
}

test("OCS's own 403 is called a missing role", async () => {
  const ocs = createOcs(await account());
  onTestFinished(ocs.close);
  await expect(ocs.team('no-such-team').page('/pipelines/table/')).rejects.toThrow(/needs the Chatbot Admin role/);
});

test('a failed CSRF check is not, but points to the address and the proxy in front of OCS', async () => {
  const settings = await account();
  const http = createHttp({ service: 'OCS', baseUrl: settings.baseUrl });
  onTestFinished(http.close);
  // What OCS sees behind a proxy that does not pass on the Host header.
  const send = (request) => http.send({ ...request, headers: { ...request.headers, origin: 'https://ocs.invalid' } });
  await expect(new Session({ ...http, send }, settings).send({ method: 'GET', path: '/' })).rejects.toMatchObject({
    code: 'invalid-settings',
    message: expect.stringMatching(/CSRF check.*OCS_BASE_URL/),
  });
});
