// A loopback stand-in for CommCare Connect's server, and for the app on each participant's phone. A real OCS reaches it
// at its COMMCARE_CONNECT_SERVER_URL.
import { createCipheriv, createDecipheriv, createHmac, randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import { vi } from 'vitest';
import { z } from 'zod';

type Env = Record<string, string | undefined>;

export const CONNECT_SETTINGS = ['CONNECT_PORT', 'COMMCARE_CONNECT_SERVER_ID', 'COMMCARE_CONNECT_SERVER_SECRET'];

const sealedSchema = z.object({ ciphertext: z.base64(), tag: z.base64(), nonce: z.base64() });
const newChannelSchema = z.object({ connectid: z.string(), channel_source: z.string(), channel_name: z.string() });
const pushSchema = z.object({ channel: z.string(), message_id: z.string(), content: sealedSchema });
type Sealed = z.infer<typeof sealedSchema>;

/** One participant's line to one bot. */
interface Channel {
  id: string;
  source: string;
  name: string;
  consent: boolean;
  key?: Buffer;
  /** By message id, as OCS sends a message again if it hears no answer. */
  messages: Map<string, Sealed>;
  read: number;
}

/** The Connect app of someone who is new to OCS, and who has one bot. */
export class Phone {
  readonly id = `worker-${randomUUID()}`;
  readonly token = `Bearer ${randomUUID()}`;
  /** OCS asks for a new one if the bot's channel is made anew. The app shows the latest. */
  readonly channels: Channel[] = [];

  constructor(private readonly env: Env) {}

  /** What the app calls the bot. */
  get botName(): string {
    return this.#channel.name;
  }

  /** Until it is given, OCS neither sends nor takes a message. */
  async consent(consent = true): Promise<void> {
    await this.#postSigned('/api/commcare_connect/consent', { consent });
    this.#channel.consent = consent;
  }

  /** OCS only queues the message. */
  async write(text: string): Promise<void> {
    const message = { timestamp: new Date().toISOString(), message_id: randomUUID(), ...seal(await this.#key(), text) };
    await this.#postSigned('/channels/commcare_connect/incoming_message', { messages: [message] });
  }

  /** Waits for the oldest message that has not been read. */
  async read(): Promise<string> {
    const channel = this.#channel;
    const next = () => {
      const sealed = [...channel.messages.values()][channel.read];
      if (!sealed) throw new Error(`OCS sent ${this.id} no message. Is its Celery worker running?`);
      return sealed;
    };
    const sealed = await vi.waitFor(next, { timeout: 120_000, interval: 20 });
    channel.read += 1;
    return open(await this.#key(), sealed);
  }

  /** The messages that have come and have not been read. */
  async unread(): Promise<string[]> {
    const { messages, read } = this.#channel;
    const key = await this.#key();
    return [...messages.values()].slice(read).map((sealed) => open(key, sealed));
  }

  get #channel(): Channel {
    const channel = this.channels.at(-1);
    if (!channel) throw new Error(`OCS has asked for no channel for ${this.id}. Has the bot a Connect channel?`);
    return channel;
  }

  async #key(): Promise<Buffer> {
    const channel = this.#channel;
    if (channel.key) return channel.key;
    const form = new URLSearchParams({ channel_id: channel.id });
    const reply = await this.#post('/api/commcare_connect/generate_key', form, { authorization: this.token });
    channel.key = Buffer.from(z.object({ key: z.base64() }).parse(JSON.parse(reply)).key, 'base64');
    return channel.key;
  }

  #postSigned(path: string, fields: object): Promise<string> {
    const body = JSON.stringify({ channel_id: this.#channel.id, ...fields });
    const mac = createHmac('sha256', this.env.COMMCARE_CONNECT_SERVER_SECRET ?? '').update(body);
    return this.#post(path, body, { 'content-type': 'application/json', 'x-mac-digest': mac.digest('base64') });
  }

  async #post(path: string, body: string | URLSearchParams, headers: Record<string, string>): Promise<string> {
    const response = await fetch(new URL(path, this.env.OCS_BASE_URL), { method: 'POST', body, headers });
    const text = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text.slice(0, 300)}`);
    return text;
  }
}

function seal(key: Buffer, text: string): Sealed {
  const nonce = randomBytes(12);
  const cipher = createCipheriv('aes-256-gcm', key, nonce);
  const ciphertext = Buffer.concat([cipher.update(text), cipher.final()]).toString('base64');
  return { ciphertext, tag: cipher.getAuthTag().toString('base64'), nonce: nonce.toString('base64') };
}

function open(key: Buffer, { ciphertext, tag, nonce }: Sealed): string {
  const cipher = createDecipheriv('aes-256-gcm', key, Buffer.from(nonce, 'base64'));
  cipher.setAuthTag(Buffer.from(tag, 'base64'));
  return Buffer.concat([cipher.update(ciphertext, 'base64'), cipher.final()]).toString();
}

export type Connect = Awaited<ReturnType<typeof startConnect>>;

export async function startConnect(env: Env = process.env) {
  const missing = CONNECT_SETTINGS.filter((name) => !env[name]);
  if (missing.length > 0) throw new Error(`The stand-in for Connect needs ${missing.join(', ')}.`);
  const basic = `Basic ${btoa(`${env.COMMCARE_CONNECT_SERVER_ID}:${env.COMMCARE_CONNECT_SERVER_SECRET}`)}`;
  const phones: Phone[] = [];

  async function answer(request: IncomingMessage): Promise<[number, object]> {
    const { authorization } = request.headers;
    const route = `${request.method} ${request.url}`;
    if (route === 'GET /o/userinfo/') {
      const phone = phones.find(({ token }) => token === authorization);
      return phone ? [200, { sub: phone.id }] : [401, { error: 'Unknown token' }];
    }
    if (authorization !== basic) return [401, { error: 'Unknown server' }];
    if (route === 'POST /messaging/create_channel/') return channelFor(newChannelSchema.parse(await json(request)));
    if (route === 'POST /messaging/send_fcm/') return push(pushSchema.parse(await json(request)));
    return [404, { error: 'Unknown route' }];
  }

  function channelFor(asked: z.infer<typeof newChannelSchema>): [number, object] {
    const { connectid, channel_source: source, channel_name: name } = asked;
    const channels = phones.find(({ id }) => id === connectid)?.channels;
    if (!channels) return [404, { error: 'Unknown participant' }];
    const known = channels.find((each) => each.source === source);
    const channel = known ?? { id: randomUUID(), source, name, consent: false, messages: new Map(), read: 0 };
    if (!known) channels.push(channel);
    return [known ? 200 : 201, { channel_id: channel.id, consent: channel.consent }];
  }

  function push({ channel: id, message_id, content }: z.infer<typeof pushSchema>): [number, object] {
    const channel = phones.flatMap(({ channels }) => channels).find((each) => each.id === id);
    if (!channel) return [404, { error: 'Unknown channel' }];
    channel.messages.set(message_id, content);
    return [200, {}];
  }

  const server = createServer(async (request, response) => {
    const [status, body] = await answer(request).catch((error): [number, object] => [400, { error: String(error) }]);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  await once(server.listen(Number(env.CONNECT_PORT), '127.0.0.1'), 'listening');
  return {
    newPhone(): Phone {
      const phone = new Phone(env);
      phones.push(phone);
      return phone;
    },
    async close() {
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}
