import { type HTMLElement, parse } from 'node-html-parser';
import { TOTP } from 'otpauth';
import { type Dispatcher, request } from 'undici';
import { BYSTANDER_HEADER } from '../../src/sandbox/index.js';

export type OcsEnv = Partial<Record<string, string>>;
export type Fields = Record<string, string | number | boolean | string[] | undefined>;

export interface Sending {
  form?: Fields;
  json?: unknown;
  headers?: Record<string, string>;
}

export class Answer {
  constructor(
    readonly request: string,
    readonly status: number,
    readonly headers: Record<string, string | string[] | undefined>,
    readonly text: string,
  ) {}

  get location(): string {
    return String(this.headers.location ?? '');
  }

  get page(): HTMLElement {
    return parse(this.text);
  }

  /** Form errors by field, with those of the whole form under `form`. */
  get errors(): Record<string, string> {
    const lists = this.page.querySelectorAll('ul.errorlist');
    const field = (list: HTMLElement) =>
      list.classList.contains('nonfield')
        ? 'form'
        : list.closest('.fieldset')?.querySelector('[name]')?.attributes.name;
    return Object.fromEntries(lists.map((list) => [field(list), list.text.trim()]));
  }

  /** The tags of the flash messages in an answer to an htmx request. */
  get flashes(): string[] {
    const { djangoMessages } = JSON.parse(String(this.headers['hx-trigger'] ?? '{}'));
    return djangoMessages?.messages.map(({ tags }: { tags: string }) => tags) ?? [];
  }

  json<T = Record<string, unknown>>(): T {
    return JSON.parse(this.text);
  }

  /** Throws unless the status is this one and, for a redirect, it goes elsewhere than to the sign-in page. */
  must(status: number): this {
    if (this.status === status && !this.location.startsWith('/accounts/login/')) return this;
    throw new Error(`${this.request} gave ${this.status} ${this.location} ${JSON.stringify(this.errors)}`);
  }

  /** What a browser would send from the form that has this field, if nobody touched it. */
  formValues(field: string): Record<string, string[]> {
    const form = this.page.querySelectorAll('form').find((each) => each.querySelector(`[name="${field}"]`));
    if (!form) throw new Error(`${this.request} has no form with a field "${field}".`);
    const values: Record<string, string[]> = {};
    for (const control of form.querySelectorAll('input[name], textarea[name], select[name]')) {
      const { name = '', type, value } = control.attributes;
      const option = control.querySelector('option[selected]') ?? control.querySelector('option');
      const typed = control.tagName === 'TEXTAREA' ? control.text : (option?.attributes.value ?? value ?? '');
      const sent = type !== 'checkbox' ? [typed] : control.hasAttribute('checked') ? [value ?? 'on'] : [];
      if (name !== 'csrfmiddlewaretoken') values[name] = [...(values[name] ?? []), ...sent];
    }
    return values;
  }
}

function encode(fields: Fields): string {
  const pairs = Object.entries(fields).flatMap(([name, value]) =>
    value === undefined || value === false
      ? []
      : [value].flat().map((item) => [name, item === true ? 'on' : String(item)]),
  );
  return String(new URLSearchParams(pairs as [string, string][]));
}

/** Cookies, CSRF and nothing cleverer. It shares no code with the product's client, so that it can judge it. */
export class Browser {
  readonly cookies = new Map<string, string>();

  /** A bystander's requests pass the fault layer unlogged and unspoiled. */
  constructor(
    readonly env: OcsEnv,
    readonly bystander = true,
  ) {}

  setting(name: string): string {
    const value = this.env[name];
    if (!value) throw new Error(`${name} is not set.`);
    return value;
  }

  /** A path without a leading slash is taken to be under the team. Redirects are not followed. */
  async send(method: Dispatcher.HttpMethod, path: string, { form, json, headers }: Sending = {}): Promise<Answer> {
    const url = new URL(path, new URL(`/a/${this.setting('OCS_TEAM_SLUG')}/`, this.setting('OCS_BASE_URL')));
    const byKey = /^\/(channels\/)?api\//.test(url.pathname);
    const response = await request(url, {
      method,
      reset: true,
      body: form ? encode(form) : JSON.stringify(json),
      headers: {
        ...(this.bystander && { [BYSTANDER_HEADER]: '1' }),
        ...(method !== 'GET' && { 'content-type': form ? 'application/x-www-form-urlencoded' : 'application/json' }),
        ...(byKey
          ? { 'x-api-key': this.setting('OCS_API_TOKEN') }
          : {
              cookie: [...this.cookies].map((pair) => pair.join('=')).join('; '),
              'x-csrftoken': this.cookies.get('csrftoken') ?? '',
              origin: url.origin,
            }),
        ...headers,
      },
    });
    for (const cookie of [response.headers['set-cookie'] ?? []].flat()) {
      const [, name = '', value = ''] = /^([^=]+)=([^;]*)/.exec(cookie) ?? [];
      if (/Max-Age=0\b/i.test(cookie)) this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    return new Answer(`${method} ${url.pathname}`, response.statusCode, response.headers, await response.body.text());
  }

  get(path: string): Promise<Answer> {
    return this.send('GET', path);
  }

  post(path: string, form: Fields = {}, headers?: Record<string, string>): Promise<Answer> {
    return this.send('POST', path, { form, headers });
  }

  /** Loads the form that has `field`, changes some of it, and sends it back. */
  async edit(path: string, field: string, changes: Fields): Promise<Answer> {
    return this.post(path, { ...(await this.get(path)).must(200).formValues(field), ...changes });
  }

  async submitPassword(password = this.setting('OCS_PASSWORD')): Promise<Answer> {
    await this.get('/accounts/login/');
    return this.post('/accounts/login/', { login: this.setting('OCS_USERNAME'), password });
  }

  async enter(): Promise<void> {
    const { location } = (await this.submitPassword()).must(302);
    if (!location.includes('/2fa/')) return;
    (await this.post(location, { code: new TOTP({ secret: this.setting('OCS_TOTP_SECRET') }).generate() })).must(302);
  }
}
