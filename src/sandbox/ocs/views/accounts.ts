import { randomBytes } from 'node:crypto';
import { TOTP } from 'otpauth';
import type { Flash } from '../../web/idioms.js';
import { document, html } from '../../web/markup.js';
import { cookies, errorPage, htmlReply, type Incoming, type Reply, redirect } from '../../web/messages.js';
import { type Field, Form, WHOLE_FORM } from '../forms.js';
import type { State } from '../state.js';
import type { Browsing } from '../visit.js';

export const LOGIN_PATH = '/accounts/login/';
const TOTP_PATH = '/accounts/2fa/authenticate/';
const MINUTE = 60_000;

const LOGIN_FIELDS: Field[] = [
  { name: 'login', label: 'Email', kind: 'email', required: true, maxLength: 320 },
  { name: 'password', label: 'Password', kind: 'password', required: true },
];
const TOTP_FIELDS: Field[] = [{ name: 'code', label: 'Code', required: true }];

interface Session {
  signedIn: boolean;
  next: string;
  flashes: Flash[];
}

export function randomToken(): string {
  return randomBytes(16).toString('hex');
}

export function setCookie(reply: Reply, name: string, value: string): Reply {
  const earlier = [reply.headers['set-cookie'] ?? []].flat();
  const cookie = `${name}=${value}; Max-Age=1209600; Path=/; SameSite=Lax`;
  return { ...reply, headers: { ...reply.headers, 'set-cookie': [...earlier, cookie] } };
}

function within(times: number[], windowMs: number): number {
  return times.filter((time) => time > Date.now() - windowMs).length;
}

function formPage(browsing: Browsing, form: Form, field?: string, error?: string): Reply {
  if (field !== undefined && error) form.errors.set(field, error);
  return htmlReply(document('Sign In', html`<h1>Sign In</h1>${form.render(browsing)}`));
}

/** Signing in, with its limits. Every client is on loopback, so they all share the limits of one address. */
export class Accounts {
  readonly #state: State;
  readonly #sessions = new Map<string | undefined, Session>();
  readonly #attempts: number[] = [];
  readonly #failures: number[] = [];
  readonly #accountFailures: number[] = [];
  readonly #usedCodes = new Set<string>();

  constructor(state: State) {
    this.#state = state;
  }

  session(request: Incoming): Session | undefined {
    return this.#sessions.get(cookies(request).get('sessionid'));
  }

  login(browsing: Browsing): Reply {
    const { request, query, form: values } = browsing;
    const wanted = values.get('next') ?? query.get('next') ?? '';
    const next = /^\/(?![/\\])[!-~]*$/.test(wanted) ? wanted : '/';
    if (request.method === 'POST') {
      if (within(this.#attempts, MINUTE) >= this.#state.options.signInsPerMinute) {
        return errorPage(429, 'Too many sign-ins. Try again in a minute.');
      }
      this.#attempts.push(Date.now());
    }
    if (this.session(request)?.signedIn) return redirect(next);
    if (request.method === 'GET') return formPage(browsing, Form.showing(LOGIN_FIELDS));

    const form = Form.submitted(LOGIN_FIELDS, values);
    if (!form.valid) return formPage(browsing, form);
    const { email, password, totpSecret } = this.#state.account;
    const known = form.text('login').toLowerCase() === email;
    if (within(this.#failures, MINUTE) >= 10 || (known && within(this.#accountFailures, 5 * MINUTE) >= 5)) {
      return formPage(browsing, form, WHOLE_FORM, 'Too many failed login attempts. Try again later.');
    }
    if (!known || values.get('password') !== password) {
      this.#failures.push(Date.now());
      if (known) this.#accountFailures.push(Date.now());
      return formPage(browsing, form, WHOLE_FORM, 'The email address and/or password you specified are not correct.');
    }
    this.#accountFailures.length = 0;
    return this.#open({ signedIn: !totpSecret, next, flashes: [] });
  }

  totp(browsing: Browsing): Reply {
    const session = this.session(browsing.request);
    const secret = this.#state.account.totpSecret;
    if (!session || session.signedIn || !secret) return redirect(LOGIN_PATH);
    if (browsing.request.method === 'GET') return formPage(browsing, Form.showing(TOTP_FIELDS));

    const form = Form.submitted(TOTP_FIELDS, browsing.form);
    const token = form.text('code');
    if (this.#usedCodes.has(token) || new TOTP({ secret }).validate({ token, window: 1 }) === null) {
      return formPage(browsing, form, 'code', 'Incorrect code.');
    }
    this.#usedCodes.add(token);
    return this.#open({ ...session, signedIn: true });
  }

  #open(session: Session): Reply {
    const id = randomToken();
    this.#sessions.set(id, session);
    if (!session.signedIn) return setCookie(redirect(TOTP_PATH), 'sessionid', id);
    // Signing in replaces the CSRF secret, so a token read beforehand is dead.
    return setCookie(setCookie(redirect(session.next), 'sessionid', id), 'csrftoken', randomToken());
  }
}
