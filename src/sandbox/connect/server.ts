import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Sealed } from './sealing.js';

/** One participant's line to one bot. It emits `message` when one arrives. */
export class ConnectChannel extends EventEmitter {
  readonly id = randomUUID();
  /** By message id, as OCS sends a message again if it hears no answer. */
  readonly messages = new Map<string, Sealed>();
  /** How many of them the app has read. */
  read = 0;

  constructor(
    readonly source: string,
    readonly name: string,
  ) {
    super();
  }
}

/** A stand-in for CommCare Connect's server. By default it knows everyone, and has their consent. */
export class ConnectServer {
  down = false;
  /** These two hold Connect ids. */
  readonly strangers = new Set<string>();
  readonly withoutConsent = new Set<string>();
  readonly #channels = new Map<string, ConnectChannel>();
  readonly #channelsByOwner = new Map<string, ConnectChannel[]>();
  readonly #owners = new Map<string, string>();

  /** `secret` signs what it sends to OCS. */
  constructor(readonly secret: string = randomUUID()) {}

  /** Gives the app's `Authorization` header. */
  signIn(connectId: string): string {
    const token = `Bearer ${randomUUID()}`;
    this.#owners.set(token, connectId);
    return token;
  }

  whoIs(token = ''): string | undefined {
    return this.#owners.get(token);
  }

  channelsOf(connectId: string): ConnectChannel[] {
    return this.#channelsByOwner.get(connectId) ?? [];
  }

  /** The participant's channel from this source, made if need be. A stranger gets none. */
  openChannel(connectId: string, source: string, name: string): { id: string; consent: boolean } | undefined {
    if (this.strangers.has(connectId)) return undefined;
    let channel = this.channelsOf(connectId).find((each) => each.source === source);
    if (!channel) {
      channel = new ConnectChannel(source, name);
      this.#channels.set(channel.id, channel);
      this.#channelsByOwner.set(connectId, [...this.channelsOf(connectId), channel]);
    }
    return { id: channel.id, consent: !this.withoutConsent.has(connectId) };
  }

  /** Says whether there is such a channel. */
  deliver(channelId: string, messageId: string, content: Sealed): boolean {
    const channel = this.#channels.get(channelId);
    channel?.messages.set(messageId, content);
    channel?.emit('message');
    return channel !== undefined;
  }
}
