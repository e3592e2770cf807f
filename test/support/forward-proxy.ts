import { once } from 'node:events';
import { createServer, request as forward, type IncomingMessage } from 'node:http';
import { type AddressInfo, connect, type Socket } from 'node:net';

/**
 * An office's proxy, on loopback. Botwright never takes loopback through a proxy, so servers are given names that end in
 * `.test`, which only this proxy knows: each leads to the same port on loopback. It refuses every other name.
 */
export async function startForwardProxy() {
  const [username, password] = ['office', 'p@ss/w:rd'];
  /** `CONNECT host:port`, or a method and a whole URL, for each request that was let through. */
  const seen: string[] = [];
  const refusalOf = ({ headers, method, url }: IncomingMessage, target: URL) => {
    if (headers['proxy-authorization'] !== `Basic ${btoa(`${username}:${password}`)}`) return 407;
    if (!target.hostname.endsWith('.test')) return 403;
    seen.push(`${method} ${url}`);
    return undefined;
  };
  const server = createServer((request, response) => {
    const target = new URL(request.url ?? '');
    const refusal = refusalOf(request, target);
    if (refusal) return void response.writeHead(refusal).end('<title>Blocked by the office</title>');
    const { 'proxy-authorization': _, ...headers } = request.headers;
    const path = target.pathname + target.search;
    const onward = forward({ host: '127.0.0.1', port: target.port, method: request.method, path, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode ?? 502, reply.rawHeaders)),
    );
    request.pipe(onward.on('error', () => response.destroy()));
  });
  server.on('connect', (request: IncomingMessage, socket: Socket) => {
    const target = new URL(`tunnel://${request.url}`);
    const refusal = refusalOf(request, target);
    if (refusal) return void socket.end(`HTTP/1.1 ${refusal} Refused\r\ncontent-length: 0\r\n\r\n`);
    const onward = connect(Number(target.port), '127.0.0.1', () => {
      socket.write('HTTP/1.1 200 Connection established\r\n\r\n');
      socket.pipe(onward).pipe(socket);
    });
    onward.on('error', () => socket.end('HTTP/1.1 502 Bad Gateway\r\ncontent-length: 0\r\n\r\n'));
    socket.on('close', () => onward.destroy());
  });
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    origin,
    /** With the name and password. */
    url: origin.replace('//', `//${username}:${encodeURIComponent(password)}@`),
    password,
    seen,
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}

/** A loopback address, under a name that only the proxy can reach. */
export const named = (name: string, address: string) => address.replace('127.0.0.1', `${name}.test`);
