// The sandbox's stand-in for CommCare Connect's server, on loopback for a real OCS, which reaches it at its
// COMMCARE_CONNECT_SERVER_URL.
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import { z } from 'zod';
import { Phone } from '../../src/sandbox/connect/phone.js';
import { sealedSchema } from '../../src/sandbox/connect/sealing.js';
import { ConnectServer } from '../../src/sandbox/connect/server.js';
import type { Sandbox } from '../../src/sandbox/index.js';

const SETTINGS = ['CONNECT_PORT', 'COMMCARE_CONNECT_SERVER_ID', 'COMMCARE_CONNECT_SERVER_SECRET'];

const newChannelSchema = z.object({ connectid: z.string(), channel_source: z.string(), channel_name: z.string() });
const pushSchema = z.object({ channel: z.string(), message_id: z.string(), content: sealedSchema });

export type Connect = Awaited<ReturnType<typeof startConnect>>;

/** Connect's server for this sandbox, or else for the real OCS. */
export async function startConnect(sandbox?: Sandbox) {
  const server = sandbox?.state.connect ?? new ConnectServer(process.env.COMMCARE_CONNECT_SERVER_SECRET);
  return {
    server,
    /** The app of someone who is new to OCS, and who has yet to consent. */
    newPhone() {
      const phone = new Phone(server, sandbox?.url ?? process.env.OCS_BASE_URL ?? '');
      server.withoutConsent.add(phone.id);
      return phone;
    },
    close: sandbox ? async () => undefined : await listen(server),
  };
}

async function listen(connect: ConnectServer) {
  const { env } = process;
  const missing = SETTINGS.filter((name) => !env[name]);
  if (missing.length > 0)
    throw new Error(`The stand-in for Connect needs ${missing.join(', ')}. See scripts/test-ocs.ts.`);
  const basic = `Basic ${btoa(`${env.COMMCARE_CONNECT_SERVER_ID}:${env.COMMCARE_CONNECT_SERVER_SECRET}`)}`;

  async function answer(request: IncomingMessage): Promise<[number, object]> {
    const { authorization } = request.headers;
    const route = `${request.method} ${request.url}`;
    if (route === 'GET /o/userinfo/') {
      const sub = connect.whoIs(authorization);
      return sub ? [200, { sub }] : [401, { error: 'Unknown token' }];
    }
    if (authorization !== basic) return [401, { error: 'Unknown server' }];
    if (route === 'POST /messaging/create_channel/') {
      const { connectid, channel_source, channel_name } = newChannelSchema.parse(await json(request));
      const channel = connect.openChannel(connectid, channel_source, channel_name);
      return channel ? [200, { channel_id: channel.id, consent: channel.consent }] : [404, { error: 'Unknown user' }];
    }
    if (route === 'POST /messaging/send_fcm/') {
      const { channel, message_id, content } = pushSchema.parse(await json(request));
      return connect.deliver(channel, message_id, content) ? [200, {}] : [404, { error: 'Unknown channel' }];
    }
    return [404, { error: 'Unknown route' }];
  }

  const server = createServer(async (request, response) => {
    const [status, body] = await answer(request).catch((error): [number, object] => [400, { error: String(error) }]);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  await once(server.listen(Number(env.CONNECT_PORT), '127.0.0.1'), 'listening');
  return async () => {
    server.closeAllConnections();
    await once(server.close(), 'close');
  };
}
