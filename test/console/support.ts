import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'node-html-parser';
import { expect } from 'vitest';
import { withConsole } from '../../src/cli/console.js';
import { setHtdigestUser } from '../../src/digest/htdigest.js';
import type { Role } from '../../src/digest/users.js';
import { createLog } from '../../src/log.js';
import { Secret } from '../../src/secret.js';
import { type ServiceOptions, startService } from '../../src/server/service.js';
import { checkSpec } from '../../src/spec/check.js';
import type { Spec } from '../../src/spec/types.js';
import { BUNDLE, type RigOptions, startRig } from '../support/rig.js';

export const TOKEN = 'token-for-the-tests';
export const AMINA = { name: 'amina', password: 'ƙofar mata 12' };
export const VIEWER = { name: 'binta', password: 'kurmi market 7' };
export const HEADER = 'bot,cohort_id,next_interview,frequency_days,title,questions';

/** The servers, a worker, and the console on the bots that `botsOf` makes for the address of HQ. */
export async function startConsole(botsOf: (hq: string) => object[], { env, ...options }: RigOptions = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'botwright-console-'));
  const users = join(folder, 'users.htdigest');
  const setPassword = (name: string, password: string, role?: Role) =>
    setHtdigestUser(users, name, new Secret(password), role);
  await setPassword(AMINA.name, AMINA.password);
  await setPassword(VIEWER.name, VIEWER.password, 'viewer');
  const ways = { BOTWRIGHT_API_TOKEN: TOKEN, BOTWRIGHT_DIGEST_USERS: users };
  const rig = await startRig({ ...options, env: { ...ways, ...env }, worker: false });
  const bots = botsOf(rig.hqProxy.url).map((bot) => checkSpec(bot, { filledBySheet: true }).spec);
  const services: { close(): Promise<void> }[] = [];
  /** Starts one more `serve` of the same deployment, which shares no memory with the others. */
  async function serve(loaded: Spec[] = bots, more: Partial<ServiceOptions> = {}) {
    const log = createLog(rig.engine.settings, options.logTo ? 'trace' : 'error', options.logTo);
    const service = await startService(rig.engine, log, {
      ...{ host: '127.0.0.1', port: 0, webhook: { bots: loaded }, worker: { bundle: BUNDLE } },
      mount: withConsole({ bots: loaded, temporalUi: 'http://127.0.0.1:8233' }),
      ...more,
    });
    services.push(service);
    return service.url;
  }
  return {
    rig,
    bots,
    url: await serve(),
    serve,
    setPassword,
    async close() {
      await Promise.all(services.map((service) => service.close()));
      await rig.close();
      rmSync(folder, { recursive: true });
    },
  };
}

export type TestConsole = Awaited<ReturnType<typeof startConsole>>;

export function bot(key: string, hq: string, changes: object = {}) {
  const report = (kind: string) => ({
    url: `${hq}/a/${key}/api/case/custom/${kind}-key/`,
    auth: 'HQ key',
    via: 'code',
  });
  return {
    key,
    name: `${key[0]?.toUpperCase()}${key.slice(1)} Interviews`,
    interviews: [
      { id: 'te001', title: 'First week', questions: ['How many households?'] },
      { id: 'te002', title: 'Supplies', questions: ['Which supplies ran out?'] },
    ],
    completion: report('completion'),
    expiry: report('expiry'),
    channels: [{ platform: 'commcare_connect', bot_name: key }],
    hq_domain: key,
    ...changes,
  };
}

type Fields = Record<string, string | File>;

/** A browser with no script. It keeps cookies, and follows no redirect by itself. */
export function visitor(origin: string, cookies = new Map<string, string>()) {
  async function send(path: string, init: RequestInit = {}) {
    const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
    const reply = await fetch(origin + path, { redirect: 'manual', ...init, headers: { cookie, ...init.headers } });
    for (const line of reply.headers.getSetCookie()) {
      const [, name = '', value = ''] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      cookies.set(name, value);
    }
    const bytes = Buffer.from(await reply.arrayBuffer());
    const html = parse(bytes.toString());
    const main = html.querySelector('main');
    return {
      path,
      status: reply.status,
      headers: reply.headers,
      to: reply.headers.get('location') ?? '',
      bytes,
      html,
      text: main?.structuredText.replace(/\s+/g, ' ') ?? '',
      isLive: main?.hasAttribute('data-refresh') ?? false,
      /** The hidden fields of the page's last form. */
      fields: Object.fromEntries(
        (html.querySelectorAll('form[method=post]').at(-1)?.querySelectorAll('[type=hidden]') ?? []).map((input) => [
          input.getAttribute('name'),
          input.getAttribute('value') ?? '',
        ]),
      ) as Record<string, string>,
    };
  }

  function post(path: string, fields: Fields, headers: Record<string, string> = {}) {
    const body = new FormData();
    for (const [name, value] of Object.entries(fields)) body.set(name, value);
    const hasFile = Object.values(fields).some((value) => typeof value !== 'string');
    return send(path, { method: 'POST', headers, body: hasFile ? body : new URLSearchParams(fields as never) });
  }

  /** The page once it has stopped changing. */
  async function settled(path: string, first?: RequestInit) {
    let page = await send(path, first);
    const isOver = async () => {
      if (page.isLive) page = await send(path, { headers: { 'x-refresh': '1' } });
      return !page.isLive;
    };
    await expect.poll(isOver, { timeout: 80_000, interval: 200 }).toBe(true);
    return page;
  }

  return {
    cookies,
    get: send,
    post,
    settled,
    signIn: async (fields: Fields = AMINA, headers = {}) =>
      post('/sign-in', { ...(await send('/sign-in')).fields, ...fields }, headers),
    async upload(content: string | Uint8Array, name = 'cohorts.csv') {
      const { fields } = await send('/onboard');
      return settled((await post('/onboard', { ...fields, sheet: new File([content], name) })).to);
    },
    /** Presses the review's button, and gives where that leads. */
    async confirm({ path, fields }: { path: string; fields: Fields }, more: Fields = {}) {
      let reply = await post(path, { ...fields, ...more });
      while (reply.status === 202) reply = await post(path, reply.fields);
      return reply.to;
    },
  };
}

export type Visitor = ReturnType<typeof visitor>;
