import { once } from 'node:events';
import { createServer as createHttpServer, type IncomingHttpHeaders } from 'node:http';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { createLog } from '../../src/log.js';
import { type ServiceOptions, startService } from '../../src/server/service.js';
import { BUNDLE, type RigOptions, startRig } from '../support/rig.js';

export const TOKEN = 'token-for-the-tests';
export const SECRET = `whsec_${Buffer.from('a secret of thirty-two bytes....').toString('base64')}`;
export const ENV = {
  BOTWRIGHT_API_TOKEN: TOKEN,
  BOTWRIGHT_WEBHOOK_SECRET: SECRET,
  BOTWRIGHT_ALLOWED_HOSTS: 'hq.example.org,127.0.0.1',
};

type Headers = Record<string, string>;

/** A caller of the webhook at `url`. A body that is not text or bytes is sent as JSON. */
export function caller(url: string, credentials: Headers = { authorization: `Bearer ${TOKEN}` }) {
  async function send(method: string, path: string, body?: unknown, headers: Headers = {}) {
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const reply = await fetch(url + path, {
      method,
      headers: { ...(!isRaw && { 'content-type': 'application/json' }), ...credentials, ...headers },
      body: (isRaw ? body : JSON.stringify(body)) as string | undefined,
    });
    const content = await reply.text();
    const json = content && reply.headers.get('content-type')?.includes('json') ? JSON.parse(content) : undefined;
    return { status: reply.status, headers: reply.headers, text: content, json };
  }
  return {
    send,
    get: (path: string, headers?: Headers) => send('GET', path, undefined, headers),
    post: (path: string, body?: unknown, headers?: Headers) => send('POST', path, body, headers),
  };
}

/** The sandbox, a real Temporal and the webhook, with a worker unless `service` says otherwise. */
export async function startWebhook(rigOptions: RigOptions = {}, service: Partial<ServiceOptions> = {}) {
  const rig = await startRig({ ...rigOptions, env: { ...ENV, ...rigOptions.env }, worker: false });
  const lines: string[] = [];
  const log = createLog(rig.engine.settings, 'info', { write: (line) => void lines.push(line) });
  const options = { host: '127.0.0.1', port: 0, webhook: { bots: [] }, worker: { bundle: BUNDLE }, ...service };
  const server = await startService(rig.engine, log, options);
  return {
    ...caller(server.url),
    rig,
    server,
    url: server.url,
    logs: () => lines.map((line) => JSON.parse(line)),
    close: () => server.close().then(rig.close),
  };
}

export type TestWebhook = Awaited<ReturnType<typeof startWebhook>>;

export function signed(id: string, body: string | Uint8Array, at = new Date(), secret = SECRET): Headers {
  return {
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(at.getTime() / 1000)),
    'webhook-signature': new Webhook(secret).sign(id, at, Buffer.from(body)),
  };
}

/** One series of a Prometheus page, or 0. */
export function metric(page: string, series: string) {
  const line = page.split('\n').find((each) => each.startsWith(`${series} `));
  return Number(line?.slice(series.length) ?? 0);
}

/** Takes callbacks, and answers with `statuses` in turn and then 204. */
export async function startCallbackReceiver(...statuses: number[]) {
  const received: { url?: string; headers: IncomingHttpHeaders; body: string }[] = [];
  const server = createHttpServer(async (request, response) => {
    received.push({ url: request.url, headers: request.headers, body: await text(request) });
    response.writeHead(statuses.shift() ?? 204, { location: '/elsewhere' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/result?from=test`;
  return { url, received, close: () => void server.close().closeAllConnections() };
}

/** A wire to Temporal that can be cut, or go silent. */
export async function startWire(target: string) {
  const [host, port] = target.split(':');
  const sockets = new Set<Socket>();
  let state: 'up' | 'cut' | 'silent' = 'up';
  let refused = 0;
  const server = createServer((near) => {
    if (state === 'cut') {
      refused++;
      return void near.destroy();
    }
    const far = connect(Number(port), host);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as [Socket, Socket][]) {
      sockets.add(from);
      from.on('data', (bytes) => state === 'up' && to.write(bytes));
      from.on('error', () => undefined).on('close', () => to.destroy());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const set = (next: typeof state) => {
    state = next;
    if (next !== 'silent') for (const socket of sockets) socket.destroy();
  };
  const close = () => {
    set('cut');
    server.close();
  };
  return { address: `127.0.0.1:${(server.address() as AddressInfo).port}`, set, close, refused: () => refused };
}

/** Writes to the server by hand, and gives all that it says before it hangs up. */
export function rawRequest(url: string, request: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  socket.write(request);
  return { socket, reply: text(socket).catch(() => '') };
}
