import { once } from 'node:events';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { errorPage, type Incoming, type Reply } from './messages.js';

/** Far above what OCS takes: this bounds memory, and leaves OCS's own cap to OCS. */
const MAX_BODY_BYTES = 32 * 1024 * 1024;

export interface Listener {
  url: string;
  close(): Promise<void>;
}

async function read(message: IncomingMessage): Promise<Incoming | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of message) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) return undefined;
  const target = message.url ?? '/';
  const [path = '/'] = target.split('?');
  const { method = 'GET', headers } = message;
  return { method, path, search: target.slice(path.length), headers, body: Buffer.concat(chunks) };
}

/** Serves on loopback, adding `headers` to each reply. An answer of `reset` drops the connection instead. */
export async function listen(
  port: number,
  headers: OutgoingHttpHeaders,
  answer: (request: Incoming) => Promise<Reply | 'reset'>,
): Promise<Listener> {
  const server = createServer({ keepAliveTimeout: 60_000 }, async (message, response) => {
    const reply = await read(message)
      .then((request) => (request ? answer(request) : errorPage(413, 'The request is too large.')))
      .catch((error: unknown) => errorPage(500, String(error)));
    if (message.socket.destroyed) return;
    if (reply === 'reset') {
      message.socket.resetAndDestroy();
      return;
    }
    // Node's own header would not follow `Date.now`, by which all else here is dated, and which tests move.
    response.setHeader('date', new Date(Date.now()).toUTCString());
    response.writeHead(reply.status, { ...reply.headers, ...headers, 'content-length': Buffer.byteLength(reply.body) });
    response.end(reply.body);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
