import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface Received {
  method: string;
  /** The path and query, as they were sent. */
  target: string;
  authorization: string | undefined;
  body: unknown;
  /** What the receiver answered; 0 if it hung up. */
  status: number;
}

export type Receiver = Awaited<ReturnType<typeof startReceiver>>;

/** A loopback stand-in for the HQ endpoints that take a bot's reports. */
export async function startReceiver() {
  const received: Received[] = [];
  const failures: number[] = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const status = failures.shift() ?? 200;
    const { method = '', url: target = '', headers } = request;
    received.push({ method, target, authorization: headers.authorization, body: body && JSON.parse(body), status });
    if (status === 0) response.destroy();
    else response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify({ ok: status < 300 }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    received,
    /** Answers the next requests with these statuses, one each; 0 hangs up. */
    failNext(...statuses: number[]) {
      failures.push(...statuses);
    },
    async close() {
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}
