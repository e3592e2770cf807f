import type { OutgoingHttpHeaders } from 'node:http';
import { listen } from '../web/listen.js';
import type { Handler } from '../web/messages.js';
import { FaultLayer, type Faults } from './layer.js';
import type { LoggedRequest } from './schema.js';

/** What the sandbox and the proxy have in common, so that one test can run on either. */
export interface FaultyServer {
  url: string;
  /** In order of arrival. Set its length to 0 to start counting afresh. */
  requests: LoggedRequest[];
  faults: Faults;
  close(): Promise<void>;
}

export async function serveWithFaults(
  port: number,
  headers: OutgoingHttpHeaders,
  handler: Handler,
): Promise<FaultyServer> {
  const layer = new FaultLayer(handler);
  const listener = await listen(port, headers, (request) => layer.answer(request));
  return {
    url: listener.url,
    requests: layer.requests,
    faults: layer,
    close: () => {
      layer.close();
      return listener.close();
    },
  };
}
