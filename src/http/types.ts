import type { Credentials, Network } from './network.js';

export interface HttpRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Path and query, from the base URL. */
  path: string;
  headers?: Record<string, string>;
  body?: string;
  /** Whether the server changes something. The default is true for all but GET; OCS also writes on some GETs. */
  writes?: boolean;
  /** A read on behalf of several askers, which the signal of no one of them aborts. */
  shared?: boolean;
}

export interface HttpReply {
  status: number;
  /** Names are in lower case. */
  headers: Record<string, string | string[] | undefined>;
  text: string;
}

/** One finished request, for logs and metrics. `status` is missing if no reply came. */
export interface Exchange {
  service: string;
  method: string;
  path: string;
  status?: number;
  seconds: number;
}

export interface HttpOptions {
  /** What errors call the server, such as `OCS`. */
  service: string;
  baseUrl: string;
  /** The proxies and certificate authorities. Without it the server is reached directly. */
  network?: Network;
  /** For a server with several rate limits: names the one that a path counts against. A 429 pauses only that one. */
  rateLimitOf?: (path: string) => string | undefined;
  digest?: Credentials;
  /** See `witness` in the Digest interceptor's options. Both of its paths include the base URL's prefix. */
  digestWitness?: (path: string) => string | undefined;
  /** Requests in flight at once. */
  maxInFlight?: number;
  /** For one request, from when it is sent to the end of its reply. */
  deadlineMs?: number;
  maxReplyBytes?: number;
  /**
   * Gives the signal of whoever is asking. It aborts a read or a queued request; a write that has been sent runs to
   * its end, so that its outcome is known.
   */
  signal?: () => AbortSignal | undefined;
  /** Gives the place of whoever is asking, among requests that wait. The lowest goes first, and the default is 0. */
  rank?: () => number;
  observe?: (exchange: Exchange) => void;
}

/**
 * A client for one host. It never follows a redirect and never repeats a request. No reply, 408, 429 and 5xx throw an
 * `unavailable` error that carries `status`, `retryAfterMs` and `outcomeUnknown`; every other status is returned.
 */
export interface Http {
  readonly baseUrl: string;
  send(request: HttpRequest): Promise<HttpReply>;
  close(): Promise<void>;
}
