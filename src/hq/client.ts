import { createHttp } from '../http/client.js';
import type { HttpOptions, HttpReply } from '../http/types.js';
import { BotwrightError } from '../problem.js';
import type { Secret } from '../secret.js';
import { Api } from './api.js';
import { Listings } from './listing.js';
import { digestInFlight } from './lockout.js';
import { createRows, type Rows } from './rows.js';
import { createTables, type Tables } from './tables.js';

export interface HqOptions extends Omit<HttpOptions, 'service' | 'digest' | 'digestWitness' | 'rateLimitOf'> {
  username: string;
  /** For Digest. */
  password?: Secret;
  /** Used instead of the password when both are given. */
  apiKey?: Secret;
}

/** CommCare HQ. Keep one for an account: it is what knows that a password has been refused. */
export interface Hq {
  readonly baseUrl: string;
  readonly tables: Tables;
  readonly rows: Rows;
  /** Posts JSON to a path of HQ's as the account, and leaves the reply to be judged. */
  post(path: string, json: unknown): Promise<HttpReply>;
  close(): Promise<void>;
}

export function createHq({ username: typed, password, apiKey, ...options }: HqOptions): Hq {
  if (!typed || !(apiKey ?? password)) {
    throw new BotwrightError('invalid-settings', 'HQ needs HQ_USERNAME, and HQ_PASSWORD or HQ_API_KEY.');
  }
  // HQ stores a name in lower case, and both Digest and an API key must match it exactly.
  const username = typed.toLowerCase();
  const digest = !apiKey && password ? { username, password } : undefined;
  const http = createHttp({
    ...options,
    service: 'HQ',
    maxInFlight: options.maxInFlight ?? (digest && digestInFlight()),
    digest,
    digestWitness: (path) => /^.*\/a\/[^/]+\/api\//.exec(path)?.[0].concat('lookup_table/v1/?limit=1'),
    // Each domain has a limit of its own.
    rateLimitOf: (path) => /^\/a\/([^/]+)\//.exec(path)?.[1],
  });
  const api = new Api(http, username, apiKey);
  return {
    baseUrl: http.baseUrl,
    tables: createTables(api, new Listings(api, options.signal)),
    rows: createRows(api, new Listings(api, options.signal)),
    post: (path, json) => api.post(path, json),
    close: () => http.close(),
  };
}
