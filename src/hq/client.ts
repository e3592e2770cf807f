import { createHttp } from '../http/client.js';
import type { HttpOptions } from '../http/types.js';
import { BotwrightError } from '../problem.js';
import type { Secret } from '../secret.js';
import { Api } from './api.js';
import { Listings } from './listing.js';
import { createRows, type Rows } from './rows.js';
import { createTables, type Tables } from './tables.js';

export interface HqOptions extends Omit<HttpOptions, 'service' | 'digest' | 'digestWitness'> {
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
  close(): Promise<void>;
}

/**
 * When a password is changed under a running worker, every request in flight is a wrong answer, and one more confirms
 * it. Five lock the account.
 */
const DIGEST_IN_FLIGHT = 3;

export function createHq({ username, password, apiKey, ...options }: HqOptions): Hq {
  if (!username || !(apiKey ?? password)) {
    throw new BotwrightError('invalid-settings', 'HQ needs HQ_USERNAME, and HQ_PASSWORD or HQ_API_KEY.');
  }
  // HQ keeps a Digest hash for the lower-case name, however the name was typed.
  const digest = !apiKey && password ? { username: username.toLowerCase(), password } : undefined;
  const http = createHttp({
    ...options,
    service: 'HQ',
    maxInFlight: options.maxInFlight ?? (digest && DIGEST_IN_FLIGHT),
    digest,
    digestWitness: (path) => /^.*\/a\/[^/]+\/api\//.exec(path)?.[0].concat('lookup_table/v1/?limit=1'),
  });
  const api = new Api(http, username, apiKey);
  return {
    baseUrl: http.baseUrl,
    tables: createTables(api, new Listings(api, options.signal)),
    rows: createRows(api, new Listings(api, options.signal)),
    close: () => http.close(),
  };
}
