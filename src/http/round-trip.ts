import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { Dispatcher } from 'undici';
import type { HttpReply } from './types.js';

export interface Limits {
  deadlineMs: number;
  maxReplyBytes: number;
}

/** A reply came, but cannot be used; asking again would bring the same one. */
export class UnreadableReply extends Error {}
export class LargeReply extends UnreadableReply {}
export class LateReply extends Error {}

/** One request and its whole reply, within limits. */
export class RoundTrip {
  /** Whether any of the request may have left this machine. */
  sent = false;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly limits: Limits,
  ) {}

  async run(request: Dispatcher.DispatchOptions, writes: boolean, signal?: AbortSignal): Promise<HttpReply> {
    const { status, headers, body } = await this.#receive(request, writes, signal);
    const zipped = body.length > 0 && /^(x-)?gzip$/i.test(String(headers['content-encoding']));
    return { status, headers, text: (zipped ? await this.#unzip(body) : body).toString('utf8') };
  }

  #receive(
    request: Dispatcher.DispatchOptions,
    writes: boolean,
    signal?: AbortSignal,
  ): Promise<Omit<HttpReply, 'text'> & { body: Buffer }> {
    const { deadlineMs, maxReplyBytes } = this.limits;
    let deadline: NodeJS.Timeout | undefined;
    let abort = (): void => {};
    return new Promise<Omit<HttpReply, 'text'> & { body: Buffer }>((resolve, reject) => {
      signal?.throwIfAborted();
      const chunks: Buffer[] = [];
      let size = 0;
      let head: Omit<HttpReply, 'text'> = { status: 0, headers: {} };
      let wire: Dispatcher.DispatchController | undefined;
      let stopped = false;
      const stop = (reason: unknown): void => {
        stopped = true;
        reject(reason);
        wire?.abort(new Error('stopped'));
      };
      abort = () => {
        if (!(writes && this.sent)) stop(signal?.reason);
      };
      signal?.addEventListener('abort', abort);
      // A step heartbeats while it waits here, so nothing else would end a request that never leaves.
      deadline = setTimeout(() => {
        const within = `within ${deadlineMs / 1000} s`;
        stop(this.sent ? new LateReply(`no whole reply ${within}`) : new Error(`no connection ${within}`));
      }, deadlineMs);
      this.dispatcher.dispatch(request, {
        // Called once there is a connection, just before the first byte is written.
        onRequestStart: (controller) => {
          if (stopped) return controller.abort(new Error('stopped'));
          wire = controller;
          if (!this.sent) deadline?.refresh();
          this.sent = true;
        },
        onResponseStart: (_controller, status, headers) => {
          head = { status, headers };
        },
        onResponseData: (_controller, chunk) => {
          size += chunk.length;
          if (size > maxReplyBytes) stop(this.#tooLarge());
          else chunks.push(chunk);
        },
        onResponseEnd: () => resolve({ ...head, body: Buffer.concat(chunks) }),
        onResponseError: (_controller, error) => reject(error),
      });
    }).finally(() => {
      clearTimeout(deadline);
      signal?.removeEventListener('abort', abort);
    });
  }

  async #unzip(body: Buffer): Promise<Buffer> {
    try {
      return await promisify(gunzip)(body, { maxOutputLength: this.limits.maxReplyBytes });
    } catch (error) {
      throw error instanceof RangeError ? this.#tooLarge() : new UnreadableReply('the reply is not valid gzip');
    }
  }

  #tooLarge(): UnreadableReply {
    return new LargeReply(`the reply is larger than ${this.limits.maxReplyBytes} bytes`);
  }
}
