import type { HTMLElement } from 'node-html-parser';
import type { z } from 'zod';
import { withCrash } from '../http/crash.js';
import { SharedRead } from '../http/shared-read.js';
import type { Http, HttpReply, HttpRequest } from '../http/types.js';
import { BotwrightError } from '../problem.js';
import type { Secret } from '../secret.js';
import type { Allowance } from './allowance.js';
import { forAll } from './for-all.js';
import { blocked } from './forbidden.js';
import {
  changedShape,
  type Form,
  formErrors,
  formWith,
  header,
  html,
  type Row,
  redirectOf,
  rowsOf,
  valuesOf,
} from './html.js';
import { formRequest, type Session } from './session.js';

/** One request nearly always holds a whole table, which matters as OCS's order is not stable between pages. */
const PAGE_SIZE = 5000;
/** It needs a sign-in, the team and the database, and little else. */
const CHEAP_PAGE = '/pipelines/table/?per_page=1';
const FORM_DEFAULTS_MS = 10 * 60_000;

/** One team's web pages and API, with OCS's conventions. The modules beside this one each know one resource. */
export class Team {
  readonly slug: string;
  /** Known after the first call of the API. */
  isSandbox = false;
  /** How far OCS's clock is ahead of ours, as of its API's last reply. It errs low, by up to that reply's age. */
  clockAheadMs = 0;
  readonly #http: Http;
  readonly #session: Session;
  readonly #allowance: Allowance;
  readonly #token?: Secret;
  readonly #shared = new Map<string, SharedRead<unknown>>();
  readonly #forms = new Map<string, { values: Promise<Form>; expires: number }>();

  constructor(slug: string, http: Http, session: Session, allowance: Allowance, token?: Secret) {
    this.slug = slug;
    this.#http = http;
    this.#session = session;
    this.#allowance = allowance;
    this.#token = token;
  }

  /** The address of a page, for people. */
  link(path: string): string {
    return this.#http.baseUrl + this.#path(path);
  }

  /** Sends to a path under the team. Only a 403 and a 404 are judged here. */
  async send(request: HttpRequest): Promise<HttpReply> {
    const full = { ...request, path: this.#path(request.path) };
    const reply = await this.#session.send(full).catch((error: unknown) => this.#fail(error, full));
    if (reply.status === 404) throw new BotwrightError('not-found', `OCS has no ${full.path}.`, { status: 404 });
    return reply;
  }

  async page(path: string): Promise<HTMLElement> {
    const reply = await this.send({ method: 'GET', path });
    if (reply.status !== 200) throw unexpected(`page ${path}`, reply);
    return html(reply.text);
  }

  async table(path: string, columns: string[], idIn?: string): Promise<Row[]> {
    const rows = new Map<number, Row>();
    for (let page = 1; ; page++) {
      const fragment = await this.page(`${path}?per_page=${PAGE_SIZE}&page=${page}`);
      const known = rows.size;
      for (const row of rowsOf(fragment, `table ${path}`, columns, idIn)) rows.set(row.id, row);
      const links = fragment
        .querySelectorAll('[hx-get], a[href]')
        .map((a) => a.getAttribute('hx-get') ?? a.getAttribute('href'));
      const hasNext = links.some((link) => new URLSearchParams(link?.split('?')[1]).get('page') === String(page + 1));
      if (!hasNext || rows.size === known) return [...rows.values()];
    }
  }

  /** A blank form's values. They are the same for every bot, so a worker keeps them for a while. */
  async formDefaults(name: string, path: string, fields: string[]): Promise<Form> {
    const known = this.#forms.get(name);
    if (known && known.expires > Date.now()) return known.values;
    const values = forAll(() => this.page(path)).then((page) => valuesOf(formWith(page, fields, `${name} form`)));
    this.#forms.set(name, { values, expires: Date.now() + FORM_DEFAULTS_MS });
    values.catch(() => this.#forms.delete(name));
    return values;
  }

  /** Posts a form, and gives the part of the redirect that `success` captures. A 200 is a refusal. */
  async submit(what: string, path: string, form: Form, success: RegExp): Promise<string> {
    const reply = await this.send(formRequest(path, form));
    if (reply.status === 200) throw refusal(what, reply);
    return expectRedirect(what, reply, success);
  }

  /** Runs a delete. A 404 is "already gone" only while we are still in the team. */
  async unlessGone<T>(remove: () => Promise<T>): Promise<T | undefined> {
    try {
      return await remove();
    } catch (error) {
      if (!(error instanceof BotwrightError && error.code === 'not-found')) throw error;
      await this.page(CHEAP_PAGE);
      return undefined;
    }
  }

  /** A refused delete is a 200 too, with a dialog that names what is in the way. */
  async delete(what: string, path: string): Promise<void> {
    const reply = await this.unlessGone(() => this.send({ method: 'DELETE', path, headers: { 'hx-request': 'true' } }));
    if (!reply) return;
    if (reply.status !== 200) throw unexpected(`answer to deleting ${what}`, reply);
    if (reply.text.trim() === '' && !header(reply, 'hx-retarget')) return;
    const users = html(reply.text)
      .querySelectorAll('#referenced-objects-modal a[href]')
      .map((a) => a.text.trim());
    throw new BotwrightError(
      'refused',
      `OCS would not delete ${what}. It is used by: ${users.join(', ') || 'unknown'}.`,
    );
  }

  /** Calls the key API. Gives undefined for a 404. */
  async api<T>(
    path: string,
    schema: z.ZodType<T>,
    body?: unknown,
    verb: 'POST' | 'PATCH' = 'POST',
  ): Promise<T | undefined> {
    if (!this.#token)
      throw new BotwrightError('invalid-settings', `No API key for the team "${this.slug}". Set OCS_API_TOKEN.`);
    const headers = {
      'x-api-key': this.#token.reveal(),
      accept: 'application/json',
      'content-type': 'application/json',
    };
    const method = body === undefined ? 'GET' : verb;
    const request: HttpRequest = { method, path, headers, body: JSON.stringify(body) };
    const reply = await this.#allowance
      .spend(request, () => this.#http.send(request))
      .catch((error: unknown) => this.#fail(error, { method, path }));
    this.isSandbox = header(reply, 'x-botwright-sandbox') !== undefined;
    this.clockAheadMs = Date.parse(header(reply, 'date') ?? '') - Date.now() || 0;
    if (reply.status === 404) return undefined;
    if (reply.status === 401) throw new BotwrightError('authentication', unauthorized(reply));
    if (reply.status === 403) {
      const remedy =
        method === 'GET'
          ? "The key's owner needs the Chatbot Admin role."
          : 'The API key must not be read-only: make one with Allow Write Access.';
      throw (
        blocked({ method, path }, reply) ??
        new BotwrightError('permission', `OCS forbade ${method} ${path}. ${remedy}`, { status: 403 })
      );
    }
    if (reply.status === 400 && path === '/api/trigger_bot') throw notTriggered(reply);
    if (reply.status >= 300) throw unexpected(`answer to ${method} ${path}`, reply);
    return parseJson(`answer to ${method} ${path}`, reply, schema);
  }

  /** A team-wide read that concurrent jobs share. `load` must be the same for each `name`. */
  shared<T>(name: string, notBefore: number, load: () => Promise<T>): Promise<T> {
    const read = this.#shared.get(name) ?? new SharedRead<unknown>(() => forAll(load));
    this.#shared.set(name, read);
    return read.get(notBefore) as Promise<T>;
  }

  #fail(error: unknown, { method, path }: HttpRequest): never {
    throw withCrash(error, `OCS ${method} ${path}`, () => this.page(CHEAP_PAGE));
  }

  #path(path: string): string {
    // The pages of channels name the team themselves.
    return path.startsWith('/channels/') ? path : `/a/${encodeURIComponent(this.slug)}${path}`;
  }
}

/** In our own words, as OCS's may name the participant. */
function notTriggered({ text }: HttpReply): BotwrightError {
  const why = /consent/i.test(text)
    ? 'the participant has not consented'
    : "the bot's channel is missing or switched off";
  return new BotwrightError('refused', `OCS would not send a message, as ${why}.`, { status: 400 });
}

/** OCS's own challenge is Bearer. */
function unauthorized({ headers }: HttpReply): string {
  return /\bDigest\b/i.test(String(headers['www-authenticate']))
    ? 'OCS is behind a Digest gateway. Set OCS_DIGEST_USERNAME and OCS_DIGEST_PASSWORD.'
    : 'OCS refused the API key. Check OCS_API_TOKEN.';
}

export function parseJson<T>(what: string, reply: HttpReply, schema: z.ZodType<T>): T {
  let value: unknown;
  try {
    value = reply.text === '' ? null : JSON.parse(reply.text);
  } catch {
    throw changedShape(what, 'JSON');
  }
  const { data, error, success } = schema.safeParse(value);
  if (success) return data;
  throw changedShape(
    what,
    error.issues
      .slice(0, 3)
      .map(({ path, message }) => `${path.join('.')} (${message})`)
      .join(', '),
  );
}

/** A redirect can also mean that nothing happened, so it must lead where success does. */
export function expectRedirect(what: string, reply: HttpReply, success: RegExp): string {
  const match = success.exec(redirectOf(reply) ?? '');
  if (!match) throw unexpected(`answer about ${what}`, reply);
  return match[1] ?? '';
}

export function refusal(what: string, reply: HttpReply): BotwrightError {
  const mistakes = formErrors(html(reply.text));
  const said = mistakes.map(({ pointer, detail }) => (pointer ? `${pointer.slice(1)}: ${detail}` : detail)).join(' ');
  return new BotwrightError('refused', `OCS refused ${what}. ${said || 'It gave no reason.'}`, { mistakes });
}

export function unexpected(what: string, reply: HttpReply): BotwrightError {
  const to = redirectOf(reply);
  return changedShape(what, `something other than status ${reply.status}${to ? ` leading to ${to}` : ''}`);
}
