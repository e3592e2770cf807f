import { once } from 'node:events';
import { request as httpRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { errorPage, type Incoming, type Reply } from '../web/messages.js';
import { type FaultyServer, serveWithFaults } from './serve.js';

export interface FaultProxyOptions {
  /** The origin of an OCS or an HQ, real or not. */
  upstream: string;
  /** Default: any free port. */
  port?: number;
}

export type FaultProxy = FaultyServer;

/** `accept-encoding` goes too, since a fault may have to read and change the reply. */
const NOT_FORWARDED = new Set(['connection', 'keep-alive', 'transfer-encoding', 'expect', 'accept-encoding']);

function forwardable(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !NOT_FORWARDED.has(name)));
}

export async function forward(upstream: URL, { method, path, search, headers, body }: Incoming): Promise<Reply> {
  const send = upstream.protocol === 'https:' ? httpsRequest : httpRequest;
  const outgoing = send(upstream, {
    method,
    path: path + search,
    // Host stays the client's, so that the upstream's links and CSRF checks name the proxy.
    headers: { ...forwardable(headers), 'content-length': body.length },
    // A connection for each request: a reused one that the upstream had closed would be a fault nobody injected.
    agent: false,
  });
  const [response] = (await once(outgoing.end(body), 'response')) as [IncomingMessage];
  return { status: response.statusCode ?? 502, headers: forwardable(response.headers), body: await buffer(response) };
}

/** Starts a reverse proxy on loopback that has the sandbox's faults and request log. */
export async function startFaultProxy({ upstream, port = 0 }: FaultProxyOptions): Promise<FaultProxy> {
  const origin = new URL(upstream);
  return serveWithFaults(port, {}, (request) =>
    forward(origin, request).catch((error: unknown) => errorPage(502, `${origin.origin} did not answer: ${error}`)),
  );
}
