import { z } from 'zod';
import { withCrash } from '../http/crash.js';
import { blockedInFront } from '../http/forbidden.js';
import type { Http, HttpReply, HttpRequest } from '../http/types.js';
import { BotwrightError, type ProblemCode } from '../problem.js';
import type { Secret } from '../secret.js';

export interface Call extends Pick<HttpRequest, 'method' | 'shared'> {
  domain: string;
  /** From `/a/<domain>/api/`. */
  resource: string;
  json?: unknown;
}

/** What shows that HQ is up, when another call meets a 500. */
const ELSEWHERE = 'lookup_table/v1/?limit=1';

/** Sends calls to one domain's REST API, and turns each refusal into an error that names its cause. */
export class Api {
  #isKeyRight = false;

  constructor(
    private readonly http: Http,
    private readonly username: string,
    private readonly apiKey?: Secret,
  ) {}

  async send(call: Call): Promise<HttpReply> {
    const { method, domain, json, shared } = call;
    const reply = await this.http
      .send({ method, path: pathOf(call), headers: this.#headers(json), body: JSON.stringify(json), shared })
      .catch((failure: unknown) => {
        const askElsewhere = (): Promise<unknown> => this.send({ method: 'GET', domain, resource: ELSEWHERE });
        const error = withCrash(failure, `HQ ${method} ${pathOf(call)}`, askElsewhere);
        if (!(error instanceof BotwrightError) || error.facts.status !== 401 || error.retryable) throw error;
        const settings = error.code === 'authentication' ? ' Check HQ_USERNAME and HQ_PASSWORD.' : '';
        throw new BotwrightError(error.code, `${error.message}${settings} ${this.#membership(domain)}`, error.facts);
      });
    if (reply.status < 300) {
      this.#isKeyRight = this.apiKey !== undefined;
      return reply;
    }
    const [code, cause] = this.#explain(call, reply);
    throw new BotwrightError(code, `HQ ${method} ${pathOf(call)}: ${cause}`, { status: reply.status });
  }

  async read<T>(call: Call, schema: z.ZodType<T>): Promise<T> {
    const { text } = await this.send(call);
    const parsed = schema.safeParse(jsonOf(text));
    if (parsed.success) return parsed.data;
    const why = jsonOf(text) === undefined ? 'it is not JSON' : z.prettifyError(parsed.error).slice(0, 300);
    throw new BotwrightError(
      'unexpected-reply',
      `HQ ${call.method} ${pathOf(call)}: the reply was not understood: ${why}`,
    );
  }

  post(path: string, json: unknown): Promise<HttpReply> {
    return this.http.send({ method: 'POST', path, headers: this.#headers(json), body: JSON.stringify(json) });
  }

  #headers(json: unknown): Record<string, string> {
    return {
      accept: 'application/json',
      ...(json !== undefined && { 'content-type': 'application/json' }),
      ...(this.apiKey && { authorization: `ApiKey ${this.username}:${this.apiKey.reveal()}` }),
    };
  }

  #membership(domain: string): string {
    const twoFactor = this.apiKey ? '' : ' If it enforces two-factor sign-in, use HQ_API_KEY.';
    return `Check that ${this.username} is a member of the domain ${domain}.${twoFactor}`;
  }

  #explain({ method, domain }: Call, reply: HttpReply): [ProblemCode, string] {
    const { status, text, headers } = reply;
    if (status < 400) return ['invalid-settings', `it redirects to ${headers.location}. Check HQ_BASE_URL.`];
    if (status === 401 && /maximum password attempts/i.test(text)) {
      const remedy = 'Reset its password in HQ, or use HQ_API_KEY.';
      return ['authentication', `the account ${this.username} is locked after too many wrong passwords. ${remedy}`];
    }
    if (status === 401 && /subscription/i.test(text)) {
      // HQ looks at the plan before anything else, and takes a domain that does not exist to have the free one.
      const remedy = 'HQ answers both alike. Check the spelling of hq_domain, and only then the subscription.';
      return ['permission', `there is no domain ${domain}, or its plan does not include API access. ${remedy}`];
    }
    if (status === 401 && /cut off/i.test(text)) {
      return ['permission', `HQ has cut off API access for the domain ${domain} or this account. Ask HQ's support.`];
    }
    if (status === 401 && this.#isKeyRight) {
      const doubt = 'If it is, the key is for another domain, or has been revoked.';
      return ['permission', `HQ_API_KEY has worked, but is refused here. ${this.#membership(domain)} ${doubt}`];
    }
    if (status === 401) {
      const setting = this.apiKey ? 'HQ_API_KEY' : 'HQ_PASSWORD';
      return ['authentication', `sign-in was refused. Check HQ_USERNAME and ${setting}. ${this.#membership(domain)}`];
    }
    // HQ's own has no body.
    if (status === 403 && text.trim() !== '') {
      return [method === 'GET' ? 'permission' : 'refused', blockedInFront('HQ', reply)];
    }
    if (status === 403) {
      return ['permission', `the role of ${this.username} in the domain ${domain} lacks the permission "Access APIs".`];
    }
    if (status === 404 && method === 'GET') {
      return ['unknown-reference', `there is no domain ${domain}. Check hq_domain and HQ_BASE_URL.`];
    }
    const said = jsonOf(text) === undefined ? '' : `: ${text.slice(0, 300)}`;
    return ['refused', `refused with HTTP ${status}${said}`];
  }
}

function pathOf({ domain, resource }: Call): string {
  if (!/^\w[\w.:-]*$/.test(domain)) {
    const remedy = "Use the name that follows /a/ in the project space's address.";
    throw new BotwrightError('invalid-input', `${JSON.stringify(domain)} cannot be an HQ domain. ${remedy}`);
  }
  return `/a/${domain}/api/${resource}`;
}

function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
