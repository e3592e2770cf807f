import type { Dispatcher } from 'undici';
import { BotwrightError } from '../problem.js';
import { type Answer, type Challenge, strongestChallenge } from './challenge.js';
import { responseOf, sameDigest, startHash } from './core.js';
import { parseParams } from './header.js';

type Headers = Record<string, string | string[] | undefined>;

/** How one round trip ended: with a Digest challenge, or with a reply. */
export interface Relayed {
  status: number;
  challenge?: Challenge;
  nextnonce?: string;
  trailers: Headers;
}

/**
 * Shows several round trips to a handler as one request. It swallows challenges, streams any other reply through, and
 * is the controller that the handler sees, so that an abort also lands between two round trips.
 */
export class Relay implements Dispatcher.DispatchController {
  reason: Error | null = null;
  #wire: Dispatcher.DispatchController | undefined;
  #started = false;
  #ended = false;

  constructor(
    private readonly dispatch: Dispatcher['dispatch'],
    private readonly handler: Dispatcher.DispatchHandler,
  ) {}

  get aborted(): boolean {
    return this.reason !== null;
  }

  get paused(): boolean {
    return this.#wire?.paused ?? false;
  }

  pause(): void {
    this.#wire?.pause();
  }

  resume(): void {
    this.#wire?.resume();
  }

  abort(reason: Error): void {
    this.reason ??= reason;
    this.#wire?.abort(reason);
    this.fail(reason);
  }

  finish({ trailers }: Relayed): void {
    if (this.#end()) this.handler.onResponseEnd?.(this, trailers);
  }

  fail(error: Error): void {
    if (this.#end()) this.handler.onResponseError?.(this, error);
  }

  /** Makes one round trip. The handler sees nothing of the reply to an `aside`. */
  send(request: Dispatcher.DispatchOptions, answer?: Answer, aside = false): Promise<Relayed> {
    return new Promise((resolve, reject) => {
      if (this.reason) throw this.reason;
      const proof = answer?.proof;
      const bodyHash = proof?.protection?.qop === 'auth-int' ? startHash(proof.algorithm.hash) : undefined;
      const headers = { ...(request.headers as Headers), ...(answer && { authorization: answer.authorization }) };
      let head: { status: number; headers: Headers; challenge?: Challenge } = { status: 0, headers: {} };
      this.dispatch(
        { ...request, headers },
        {
          onRequestStart: (controller, context) => {
            if (this.reason) return controller.abort(this.reason);
            this.#wire = controller;
            if (!this.#started) this.handler.onRequestStart?.(this, context);
            this.#started = true;
          },
          onResponseStart: (controller, status, headers, message) => {
            try {
              const challenge = status === 401 ? strongestChallenge(headers['www-authenticate']) : undefined;
              head = { status, headers, challenge };
            } catch (error) {
              return controller.abort(error as Error);
            }
            if (!aside && !head.challenge) this.handler.onResponseStart?.(this, status, headers, message);
          },
          onResponseData: (_controller, chunk) => {
            bodyHash?.update(chunk);
            if (!aside && !head.challenge) this.handler.onResponseData?.(this, chunk);
          },
          onResponseEnd: (_controller, trailers) => {
            this.#wire = undefined;
            const { status, challenge } = head;
            const info = parseParams(head.headers['authentication-info'] ?? trailers['authentication-info']);
            const rspauth = info.get('rspauth')?.toLowerCase();
            if (proof && !challenge && rspauth !== undefined) {
              const expected = responseOf({ ...proof, method: '', bodyHash: bodyHash?.digest('hex') });
              if (!sameDigest(rspauth, expected)) {
                return reject(new BotwrightError('unexpected-reply', "the server's Digest proof (rspauth) is wrong"));
              }
            }
            resolve({ status, challenge, nextnonce: info.get('nextnonce'), trailers });
          },
          onResponseError: (_controller, error) => reject(error),
        },
      );
    });
  }

  #end(): boolean {
    const first = !this.#ended;
    this.#ended = true;
    return first;
  }
}
