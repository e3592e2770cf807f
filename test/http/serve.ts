import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { createHttp } from '../../src/http/client.js';
import type { HttpOptions } from '../../src/http/types.js';

/** A loopback server for the length of one test. */
export async function serve(handle: (request: IncomingMessage, response: ServerResponse, body: string) => unknown) {
  const seen: IncomingMessage[] = [];
  const server = createServer(async (request, response) => {
    seen.push(request);
    await handle(request, response, await text(request).catch(() => ''));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = async () => {
    server.closeAllConnections();
    await new Promise((done) => server.close(done));
  };
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen, close };
}

export function client(baseUrl: string, options: Partial<HttpOptions> = {}) {
  const http = createHttp({ service: 'OCS', baseUrl, ...options });
  onTestFinished(() => http.close());
  return http;
}
