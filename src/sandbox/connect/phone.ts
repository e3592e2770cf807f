import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { z } from 'zod';
import { callAsBystander } from '../bystander.js';
import { seal, signature, unseal } from './sealing.js';
import type { ConnectChannel, ConnectServer } from './server.js';

const REPLY_TIMEOUT_MS = 120_000;

/** A participant's Connect app, open at one bot: the channel from `source`, or else the latest. It works on a real OCS too. */
export class Phone {
  readonly #token: string;
  readonly #keys = new Map<ConnectChannel, Buffer>();

  constructor(
    private readonly server: ConnectServer,
    private readonly ocsUrl: string,
    readonly id = `worker-${randomUUID()}`,
    private readonly source?: string,
  ) {
    this.#token = server.signIn(id);
  }

  /** What the app calls the bot. */
  get botName(): string {
    return this.#channel.name;
  }

  /** Without it, OCS neither sends nor takes a message. */
  async consent(consent = true): Promise<void> {
    await this.#postSigned('/api/commcare_connect/consent', { consent });
    this.server.withoutConsent[consent ? 'delete' : 'add'](this.id);
  }

  /** OCS only queues the message. Several texts reach it together, as from a phone that was offline. */
  async write(...texts: string[]): Promise<void> {
    const key = await this.#key();
    const messages = texts.map((text, index) => ({
      timestamp: new Date(Date.now() + index).toISOString(),
      message_id: randomUUID(),
      ...seal(key, text),
    }));
    await this.#postSigned('/channels/commcare_connect/incoming_message', { messages });
  }

  /** Waits for the oldest message that has not been read. */
  async read(): Promise<string> {
    const channel = this.#channel;
    const index = channel.read++;
    for (;;) {
      const sealed = [...channel.messages.values()][index];
      if (sealed) return unseal(await this.#key(), sealed);
      await once(channel, 'message', { signal: AbortSignal.timeout(REPLY_TIMEOUT_MS) }).catch((cause: unknown) => {
        throw new Error('OCS sent the phone no message.', { cause });
      });
    }
  }

  /** Reads all the messages that have come and have not been read. */
  async unread(): Promise<string[]> {
    const { messages, read = 0 } = this.#findChannel() ?? {};
    return Promise.all(Array.from({ length: (messages?.size ?? 0) - read }, () => this.read()));
  }

  #findChannel(): ConnectChannel | undefined {
    return this.server.channelsOf(this.id).findLast(({ source }) => source === (this.source ?? source));
  }

  get #channel(): ConnectChannel {
    const channel = this.#findChannel();
    if (!channel) throw new Error('OCS has asked for no channel for this phone. Has the bot a Connect channel?');
    return channel;
  }

  async #key(): Promise<Buffer> {
    const channel = this.#channel;
    const known = this.#keys.get(channel);
    if (known) return known;
    const form = new URLSearchParams({ channel_id: channel.id });
    const reply = await this.#post('/api/commcare_connect/generate_key', form, { authorization: this.#token });
    const key = Buffer.from(z.object({ key: z.base64() }).parse(JSON.parse(reply)).key, 'base64');
    this.#keys.set(channel, key);
    return key;
  }

  #postSigned(path: string, fields: object): Promise<string> {
    const body = JSON.stringify({ channel_id: this.#channel.id, ...fields });
    const digest = signature(this.server.secret, body);
    return this.#post(path, body, { 'content-type': 'application/json', 'x-mac-digest': digest });
  }

  #post(path: string, body: string | URLSearchParams, headers: Record<string, string>): Promise<string> {
    return callAsBystander(new URL(path, this.ocsUrl), headers, body);
  }
}
