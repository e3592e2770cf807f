import { createHash, randomBytes } from 'node:crypto';
import { newId, type Reply, type SandboxDomain, type SandboxHqState } from './state.js';

const REALM = 'DJANGO';
const FIRST_USE_SECONDS = 300;
const NONCES_KEPT = 32;
const LOCKED: Reply = { status: 401, json: { error: 'maximum password attempts exceeded' } };
const REQUIRED = ['username', 'realm', 'nonce', 'uri', 'response', 'qop', 'nc', 'cnonce', 'opaque'];

export interface Caller {
  method: string;
  path: string;
  authorization: string;
}

/** HQ's sign-in, with the habits of django-digest. It shares no code with the client that it is there to check. */
export class Auth {
  readonly #secret = newId();

  constructor(private readonly state: SandboxHqState) {}

  /** The refusal, if there is one. */
  check(caller: Caller, domain: SandboxDomain): Reply | undefined {
    const { account, locked } = this.state;
    const [scheme = '', credentials = ''] = caller.authorization.split(/ (.*)/s);
    if (scheme === 'ApiKey') {
      const right = credentials === `${account.username}:${account.apiKey}`;
      return right && domain.member ? undefined : { status: 401 };
    }
    // django-digest turns any refusal from within into a challenge.
    const admitted = domain.member && !domain.twoFactor;
    if (scheme === 'Basic') {
      const [name, password] = Buffer.from(credentials, 'base64').toString().split(/:(.*)/s);
      if (name === account.username && locked) return LOCKED;
      const right = name === account.username && this.#attempt(password === account.password);
      return right && admitted ? undefined : { status: 401, headers: { 'www-authenticate': `Basic realm="${REALM}"` } };
    }
    if (scheme !== 'Digest') return this.#challenge();
    const pairs = [...credentials.matchAll(/([\w*]+)=(?:"((?:[^"\\]|\\.)*)"|([^, ]*))/g)];
    const params = Object.fromEntries(
      pairs.map(([, name, quoted, bare]) => [name, quoted?.replace(/\\(.)/g, '$1') ?? bare]),
    );
    if (REQUIRED.some((name) => !params[name])) return this.#challenge();
    if (![account.username, account.username.toLowerCase()].includes(params.username)) return this.#challenge();
    if (locked) return LOCKED;
    return this.#digestPasses(caller, params) && admitted ? undefined : this.#challenge();
  }

  #digestPasses({ method, path }: Caller, params: Record<string, string>): boolean {
    const { username, realm, nonce = '', uri = '', response, qop, nc = '', cnonce, algorithm = 'MD5' } = params;
    const [issued = '', salt = ''] = nonce.split(':');
    if (realm !== REALM || algorithm !== 'MD5' || qop !== 'auth' || nonce !== this.#nonce(issued, salt)) return false;
    // The count is hashed as the server would write it, so any other spelling is a wrong password.
    const count = Number.parseInt(nc, 16);
    const ha1 = md5(`${username}:${REALM}:${this.state.account.password}`);
    const expected = md5(
      [ha1, nonce, count.toString(16).padStart(8, '0'), cnonce, qop, md5(`${method}:${uri}`)].join(':'),
    );
    if (response !== expected) return this.#attempt(false);
    if (uri.split('?')[0]?.replace(/;[^/]*$/, '') !== path) return false;

    const { nonces } = this.state;
    const last = nonces.get(nonce);
    if (last === undefined ? Date.now() / 1000 - Number(issued) > FIRST_USE_SECONDS : count <= last) return false;
    nonces.set(nonce, count);
    for (const oldest of nonces.keys()) {
      if (nonces.size > NONCES_KEPT) nonces.delete(oldest);
    }
    return this.#attempt(true);
  }

  #attempt(right: boolean): boolean {
    const { account } = this.state;
    account.failures = right ? 0 : account.failures + 1;
    if (!right) account.wrongAnswers += 1;
    return right;
  }

  #nonce(issued: string, salt: string): string {
    return `${issued}:${salt}:${md5(`${issued}:${salt}:${this.#secret}`)}`;
  }

  /** Everything is quoted, and `stale` is never true. */
  #challenge(): Reply {
    const nonce = this.#nonce(
      String(performance.timeOrigin / 1000 + performance.now() / 1000),
      randomBytes(2).toString('hex').toUpperCase(),
    );
    const challenge = `Digest realm="${REALM}", qop="auth", nonce="${nonce}", opaque="${newId().toUpperCase()}", algorithm="MD5", stale="false"`;
    return { status: 401, headers: { 'www-authenticate': challenge }, text: 'Authorization Required' };
  }
}

function md5(text: string): string {
  return createHash('md5').update(text).digest('hex');
}
