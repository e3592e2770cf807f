import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { request as forward } from 'undici';

type Rewrite = [path: RegExp, from: string | RegExp, to: string];

export type NextRelease = Awaited<ReturnType<typeof startNextRelease>>;

/** A loopback proxy that rewrites OCS's replies, as a later release might have them, and keeps what is posted. */
export async function startNextRelease(target: string) {
  const rewrites: Rewrite[] = [];
  const ignoredParams: string[] = [];
  const posted: { path: string; body: string }[] = [];
  const relay = async (request: IncomingMessage, response: ServerResponse) => {
    const { method = 'GET', url: path = '/' } = request;
    const { connection: _, ...headers } = request.headers;
    const body = await text(request);
    if (body) posted.push({ path, body });
    const url = new URL(target + path);
    for (const name of ignoredParams) url.searchParams.delete(name);
    const reply = await forward(url, {
      method,
      headers: { ...headers, 'accept-encoding': 'identity' },
      body: body || undefined,
      reset: true,
    });
    const page = rewrites
      .filter(([where]) => where.test(path))
      .reduce((all, [, from, to]) => all.replaceAll(from, to), await reply.body.text());
    const { 'content-length': _length, 'transfer-encoding': _chunks, connection: _kept, ...rest } = reply.headers;
    response.writeHead(reply.statusCode, rest).end(page);
  };
  const server = createServer((request, response) => relay(request, response).catch(() => response.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    env: { OCS_BASE_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}` },
    rewrites,
    ignoredParams,
    posted,
    async close() {
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}
