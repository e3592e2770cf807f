import * as z from 'zod';
import type { Credentials } from '../http/network.js';
import type { Http, HttpReply, HttpRequest } from '../http/types.js';
import { BotwrightError } from '../problem.js';
import type { Secret } from '../secret.js';

/** Without the version, a list comes as CSV. */
const ACCEPT = 'application/json; version=2.0';
/** After a request that took this long to fail, a second try would only double the wait. */
const SLOW_MS = 5000;
/** How long such a failure answers for later requests, so that a hundred bots do not each wait for it. */
const REMEMBER_MS = 60_000;

const tokenSchema = z.object({ active: z.boolean(), exp: z.number().optional() });

const LAPSED = 'Connect refused CONNECT_API_TOKEN. A token lasts two weeks, so it may have lapsed.';
export const RENEW = 'Put a new token in CONNECT_API_TOKEN, and restart any `botwright serve` or `botwright worker`.';

/** Reads Connect's exports, and turns each refusal into an error that names its cause. */
export class Api {
  #outage?: { error: BotwrightError; until: number };

  constructor(
    private readonly http: Http,
    private readonly token: Secret,
  ) {}

  async read<T>(path: string, schema: z.ZodType<T>): Promise<T> {
    const headers = { accept: ACCEPT, authorization: `Bearer ${this.token.reveal()}` };
    const reply = await this.#send({ method: 'GET', path, headers });
    if (reply.status !== 200) throw refusalOf(path, reply, this.token);
    return parse(path, reply, schema);
  }

  /** Every row, oldest first. */
  async list<T>(path: string, row: z.ZodType<T>): Promise<T[]> {
    const [rows, page] = [[] as T[], pageOf(row)];
    for (let last = 0; ; ) {
      const { results, next } = await this.read(last > 0 ? `${path}?last_id=${last}` : path, page);
      for (const each of results) rows.push(each);
      if (!next) return rows;
      // Only the cursor is taken from the link: behind a proxy it may name another host, which must not get the token.
      const cursor = Number(/[?&]last_id=(\d+)/.exec(next)?.[1]);
      if (!(cursor > last)) throw new BotwrightError('unexpected-reply', `Connect's pages of ${path} do not go on.`);
      last = cursor;
    }
  }

  /** Newest first. */
  async latest<T>(path: string, row: z.ZodType<T>, most: number): Promise<T[]> {
    return (await this.read(`${path}?cursor_order=reverse&page_size=${most}`, pageOf(row))).results;
  }

  /** OAuth's introspection is a POST, which keeps the token out of the URL. It changes nothing. */
  async lapsesAt({ username, password }: Credentials): Promise<number | undefined> {
    const path = '/o/introspect/';
    const headers = {
      'content-type': 'application/x-www-form-urlencoded',
      authorization: `Basic ${Buffer.from(`${username}:${password.reveal()}`).toString('base64')}`,
    };
    const body = new URLSearchParams({ token: this.token.reveal() }).toString();
    const reply = await this.#send({ method: 'POST', path, headers, body, writes: false });
    if (reply.status !== 200) {
      const detail = `Connect refused CONNECT_CLIENT_ID and CONNECT_CLIENT_SECRET (HTTP ${reply.status}).`;
      throw new BotwrightError('invalid-settings', detail);
    }
    const { exp } = parse(path, reply, tokenSchema);
    return exp === undefined ? undefined : exp * 1000;
  }

  async #send(request: HttpRequest, isRepeat = false): Promise<HttpReply> {
    if (this.#outage && Date.now() < this.#outage.until) throw this.#outage.error;
    const began = Date.now();
    try {
      return await this.http.send({ ...request, shared: true });
    } catch (error) {
      if (!(error instanceof BotwrightError && error.retryable)) throw error;
      if (Date.now() - began >= SLOW_MS) this.#outage = { error, until: Date.now() + REMEMBER_MS };
      if (isRepeat || error.facts.retryAfterMs !== undefined) throw error;
      return this.#send(request, true);
    }
  }
}

function pageOf<T>(row: z.ZodType<T>): z.ZodType<{ results: T[]; next?: string | null }> {
  return z.object({ results: z.array(row), next: z.string().nullish() });
}

function parse<T>(path: string, { text }: HttpReply, schema: z.ZodType<T>): T {
  let why = 'it is not JSON. Check CONNECT_BASE_URL';
  try {
    return schema.parse(JSON.parse(text));
  } catch (error) {
    if (error instanceof z.ZodError) why = `${error.issues[0]?.path.join('.') || 'it'} is not as expected`;
    throw new BotwrightError('unexpected-reply', `Connect's reply to ${path} was not understood: ${why}.`);
  }
}

function refusalOf(path: string, { status }: HttpReply, token: Secret): BotwrightError {
  if (status === 401) return new BotwrightError('authentication', `${LAPSED}${token.hint} ${RENEW}`, { status });
  if (status === 403) {
    const detail = 'CONNECT_API_TOKEN may not read exports. It must belong to a person, and have the scope "export".';
    return new BotwrightError('permission', detail, { status });
  }
  const detail = `Connect answered HTTP ${status} for ${path}. Check CONNECT_BASE_URL.`;
  return new BotwrightError('unexpected-reply', detail, { status });
}
