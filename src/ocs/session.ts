import { setTimeout as sleep } from 'node:timers/promises';
import { TOTP } from 'otpauth';
import { CookieJar } from 'tough-cookie';
import type { Http, HttpReply, HttpRequest } from '../http/types.js';
import { BotwrightError } from '../problem.js';
import type { Secret } from '../secret.js';
import { forAll } from './for-all.js';
import { blocked, missingRole } from './forbidden.js';
import { changedShape, encode, type Form, formErrors, formWith, html, redirectOf, single } from './html.js';

export interface Account {
  username: string;
  password: Secret;
  totpSecret?: Secret;
}

const LOGIN = '/accounts/login/';
const SECOND_FACTOR = '/accounts/2fa/authenticate/';
const TOTP_PERIOD_MS = 30_000;
const MAX_SIGN_INS = 3;

/**
 * One account's sign-in, shared by all of a worker's jobs. Each sign-in has a cookie jar of its own, so that a late
 * reply to an expired one cannot clear the cookies of the next.
 */
export class Session {
  readonly #http: Http;
  readonly #account: Partial<Account>;
  #jar?: Promise<CookieJar>;
  /** OCS locks an account after five wrong passwords, so a refused one is never sent again. */
  #refusal?: BotwrightError;
  #usedPeriod = 0;

  constructor(http: Http, account: Partial<Account>) {
    this.#http = http;
    this.#account = account;
  }

  /** Sends as the signed-in account. OCS has not run a request that it sends to the login page, so that is repeated. */
  async send(request: HttpRequest): Promise<HttpReply> {
    for (let signIns = 0; signIns < MAX_SIGN_INS; signIns++) {
      const signingIn = this.#signedIn();
      const jar = await signingIn;
      const reply = await this.#exchange(jar, request);
      const next = redirectOf(reply);
      if (!next?.includes('/accounts/')) return reply;
      if (!next.endsWith(LOGIN)) throw unfinishedAccount(next);
      // Some views answer a missing permission just as they answer an expired sign-in.
      if (this.#jar === signingIn && (await this.#isAlive(jar))) throw missingRole(request);
      if (this.#jar === signingIn) this.#jar = undefined;
    }
    throw new BotwrightError('unavailable', `OCS ended ${MAX_SIGN_INS} sign-ins in a row before ${request.path}.`);
  }

  /** `send` signs in by itself. This is for having it done beforehand. */
  async signIn(): Promise<void> {
    await this.#signedIn();
  }

  #signedIn(): Promise<CookieJar> {
    if (this.#refusal) return Promise.reject(this.#refusal);
    this.#jar ??= forAll(() => this.#signIn()).catch((error: unknown) => {
      this.#jar = undefined;
      throw error;
    });
    return this.#jar;
  }

  async #isAlive(jar: CookieJar): Promise<boolean> {
    return redirectOf(await this.#exchange(jar, { method: 'GET', path: LOGIN })) !== undefined;
  }

  async #signIn(): Promise<CookieJar> {
    const { username, password } = this.#account;
    if (!username || !password)
      throw new BotwrightError(
        'invalid-settings',
        'An API key is not enough for this. Set OCS_USERNAME and OCS_PASSWORD.',
      );
    const jar = new CookieJar();
    const page = await this.#exchange(jar, { method: 'GET', path: LOGIN });
    if (page.status !== 200) throw notOcs(this.#http.baseUrl, page);
    formWith(html(page.text), ['login'], 'sign-in page');

    const reply = await this.#post(jar, LOGIN, { login: username, password: password.reveal() });
    if (reply.status === 200) throw this.#refused(reply, `Check OCS_USERNAME and OCS_PASSWORD.${password.hint}`);
    const next = redirectOf(reply);
    if (next === undefined) throw notOcs(this.#http.baseUrl, reply);
    if (next.endsWith(SECOND_FACTOR)) await this.#secondFactor(jar);
    else if (/\/(accounts|sso)\//.test(next)) throw unfinishedAccount(next);
    return jar;
  }

  /** A code works once, and another process may have used this one, so a refusal gets one more try. */
  async #secondFactor(jar: CookieJar, triesLeft = 2): Promise<void> {
    const { totpSecret, username } = this.#account;
    if (!totpSecret) {
      this.#refusal = new BotwrightError('authentication', `${username} has two-factor sign-in. Set OCS_TOTP_SECRET.`);
      throw this.#refusal;
    }
    await sleep(Math.max(0, (this.#usedPeriod + 1) * TOTP_PERIOD_MS - Date.now() + 50));
    const timestamp = Date.now();
    this.#usedPeriod = Math.floor(timestamp / TOTP_PERIOD_MS);
    const code = new TOTP({ secret: totpSecret.reveal() }).generate({ timestamp });
    const reply = await this.#post(jar, SECOND_FACTOR, { code });
    if (redirectOf(reply)) return;
    if (triesLeft > 1) return this.#secondFactor(jar, triesLeft - 1);
    throw this.#refused(reply, "Check OCS_TOTP_SECRET and this machine's clock.");
  }

  #refused(reply: HttpReply, remedy: string): BotwrightError {
    const said = formErrors(html(reply.text)).map(({ detail }) => detail);
    const message = [`OCS did not sign ${this.#account.username} in.`, ...said, remedy].join(' ');
    const error = new BotwrightError('authentication', message);
    // A lockout passes by itself, and says nothing of our password.
    if (!said.some((text) => /too many/i.test(text))) this.#refusal = error;
    return error;
  }

  #post(jar: CookieJar, path: string, form: Form): Promise<HttpReply> {
    return this.#exchange(jar, { ...formRequest(path, form), writes: false });
  }

  async #exchange(jar: CookieJar, request: HttpRequest): Promise<HttpReply> {
    const url = this.#http.baseUrl + request.path;
    const cookies = jar.getCookiesSync(url);
    const headers: Record<string, string> = { ...request.headers };
    if (cookies.length > 0) headers.cookie = cookies.map((cookie) => cookie.cookieString()).join('; ');
    if (request.method !== 'GET') {
      const token = single(Object.fromEntries(cookies.map(({ key, value }) => [key, value])), 'csrftoken');
      if (!token) throw changedShape('sign-in', 'the cookie csrftoken');
      Object.assign(headers, { 'x-csrftoken': token, origin: new URL(url).origin, referer: url });
    }
    const reply = await this.#http.send({ ...request, headers });
    for (const cookie of [reply.headers['set-cookie'] ?? []].flat())
      jar.setCookieSync(cookie, url, { ignoreError: true });
    if (reply.status === 403) throw blocked(request, reply) ?? missingRole(request);
    return reply;
  }
}

export function formRequest(path: string, form: Form, headers: Record<string, string> = {}): HttpRequest {
  const type = { 'content-type': 'application/x-www-form-urlencoded' };
  return { method: 'POST', path, headers: { ...type, ...headers }, body: encode(form) };
}

function unfinishedAccount(path: string): BotwrightError {
  return new BotwrightError(
    'authentication',
    `OCS sent the account to ${path}. It must have a verified email address and sign in by password, not single ` +
      'sign-on; a staff account must also have two-factor sign-in set up.',
  );
}

function notOcs(baseUrl: string, reply: HttpReply): BotwrightError {
  const to = reply.headers.location ? ` to ${reply.headers.location}` : '';
  const remedy =
    reply.status === 401
      ? 'Behind a Digest gateway, set OCS_DIGEST_USERNAME and OCS_DIGEST_PASSWORD.'
      : 'Check OCS_BASE_URL.';
  return new BotwrightError('invalid-settings', `${baseUrl}${LOGIN} answered ${reply.status}${to}. ${remedy}`);
}
