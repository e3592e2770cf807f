import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createVerifier } from '../../src/digest/verifier.js';
import { Secret } from '../../src/secret.js';

/** A loopback reverse proxy that asks for Digest. It keeps the Host header, so the app's CSRF check and links hold. */
export async function startDigestGateway(target: string, { username = 'gateway', password = 'gateway-password' } = {}) {
  const { hostname, port } = new URL(target);
  const verifier = createVerifier({
    users: {
      realm: 'gateway',
      hashes: ['SHA-256', 'MD5'],
      find: async (name) => (name === username ? { password: new Secret(password) } : undefined),
    },
  });
  const counts = { passed: 0, challenged: 0, wrongAnswers: 0 };
  const server = createServer(async (request, response) => {
    const { method = 'GET', url: uri = '/' } = request;
    const { authorization, ...headers } = request.headers;
    const verdict = await verifier.verify({ method, uri, authorization });
    if (!verdict.ok) {
      counts.challenged += 1;
      if (verdict.reason === 'wrong-credentials') counts.wrongAnswers += 1;
      request.resume();
      response.writeHead(401, { 'www-authenticate': verdict.challenges }).end();
      return;
    }
    counts.passed += 1;
    const upstream = forward({ hostname, port, method, path: uri, headers, agent: false }, (reply) => {
      const { connection: _connection, 'keep-alive': _keepAlive, ...replyHeaders } = reply.headers;
      reply.on('error', () => response.destroy()).pipe(response.writeHead(reply.statusCode ?? 502, replyHeaders));
    });
    upstream.on('error', () => (response.headersSent ? response.destroy() : response.writeHead(502).end()));
    request.pipe(upstream);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url,
    env: { OCS_BASE_URL: url, OCS_DIGEST_USERNAME: username, OCS_DIGEST_PASSWORD: password },
    counts,
    async close() {
      server.closeAllConnections();
      await new Promise((done) => server.close(done));
    },
  };
}
