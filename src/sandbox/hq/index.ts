import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Auth } from './auth.js';
import { rows, tables } from './lookup-tables.js';
import { type Reply, type SandboxDomain, SandboxHqState } from './state.js';

export type { SandboxDomain, SandboxHqState } from './state.js';

export interface SandboxHqOptions {
  /** The default is any free port. It listens on loopback only. */
  port?: number;
  username?: string;
  password?: string;
  apiKey?: string;
  /** Added to every request. */
  latencyMs?: number;
  /** The default is HQ's, 1,000. */
  maxPageSize?: number;
}

export interface SandboxHq {
  url: string;
  env: { HQ_BASE_URL: string; HQ_USERNAME: string; HQ_PASSWORD: string };
  apiKey: string;
  state: SandboxHqState;
  /** Every request answered, challenges included. */
  requests: { method: string; path: string; status: number }[];
  close(): Promise<void>;
}

export const DEFAULT_ACCOUNT = {
  username: 'sandbox@example.org',
  password: 'sandbox-hq-password',
  apiKey: 'sandbox-hq-key',
};

const NOTICE = "This is Botwright's stand-in for CommCare HQ, not the real thing. It keeps everything in memory.";
const TABLES = /^(?:lookup_table\/v1|v0\.5\/lookup_table)\/(?:([^/]+)\/)?$/;
const ROWS = /^(?:lookup_table_item\/v[12]|v0\.[56]\/lookup_table_item)\/(?:([^/]+)\/)?$/;
const INBOUND = /^case\/custom\/([^/]+)\/$/;

/** Starts a stand-in for CommCare HQ: sign-in, lookup tables and the inbound API. */
export async function startSandboxHq(options: SandboxHqOptions = {}): Promise<SandboxHq> {
  const {
    username = DEFAULT_ACCOUNT.username,
    password = DEFAULT_ACCOUNT.password,
    apiKey = DEFAULT_ACCOUNT.apiKey,
  } = options;
  const { port = 0, latencyMs = 0, maxPageSize = 1000 } = options;
  const state = new SandboxHqState({ username, password, apiKey, failures: 0, wrongAnswers: 0 });
  const auth = new Auth(state);
  const requests: SandboxHq['requests'] = [];

  function route(method: string, target: string, authorization: string, payload: string): Reply {
    const { pathname: path, searchParams: query } = new URL(target, 'http://sandbox');
    if (path === '/') return { status: 200, text: NOTICE };
    const [, name, resource = ''] = /^\/a\/([^/]+)\/api\/(.*)$/.exec(path) ?? [];
    const [table, row, inbound] = [TABLES, ROWS, INBOUND].map((pattern) => pattern.exec(resource));
    const domain = name === undefined ? undefined : state.domain(name);
    if (!domain || !(table ?? row ?? (domain.exists && inbound))) return { status: 404, text: `Not found. ${NOTICE}` };
    if (inbound && !['POST', 'PUT', 'PATCH'].includes(method)) return { status: 405 };
    // The lookup tables look at the plan first, and a domain that does not exist has none.
    if (!domain.plan || !domain.exists)
      return { status: 401, json: { error: 'The subscription of this project does not cover the API.' } };
    const refusal = auth.check({ method, path, authorization }, domain) ?? limit(domain);
    if (refusal) return refusal;

    let body: unknown;
    try {
      body = method === 'GET' || method === 'DELETE' ? undefined : JSON.parse(payload);
    } catch {
      return { status: 400, json: { error: 'The body is not JSON.' } };
    }
    if (table) return tables(domain, { method, id: table[1], query, body, maxPageSize });
    if (row) return rows(domain, { method, id: row[1], query, body, maxPageSize }, /\/v2\/|^v0\.6/.test(resource));
    const report = { key: inbound?.[1] ?? '', body };
    const refused = domain.refuseReport?.(report);
    if (refused) return refused;
    domain.reports.push(report);
    state.onReport?.(name ?? '', report);
    return { status: 200, json: { form_id: randomUUID(), cases: [] } };
  }

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method = 'GET', url: path = '/' } = request;
    const payload = await text(request);
    if (latencyMs > 0) await sleep(latencyMs);
    const reply = route(method, path, request.headers.authorization ?? '', payload);
    requests.push({ method, path, status: reply.status });
    const type = reply.json === undefined ? 'text/plain; charset=utf-8' : 'application/json';
    response.writeHead(reply.status, { server: 'botwright-sandbox-hq', 'content-type': type, ...reply.headers });
    response.end(reply.text ?? JSON.stringify(reply.json));
  }

  const server = createServer((request, response) => {
    handle(request, response).catch((error: unknown) => response.writeHead(500).end(String(error)));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url,
    env: { HQ_BASE_URL: url, HQ_USERNAME: username, HQ_PASSWORD: password },
    apiKey,
    state,
    requests,
    async close() {
      const closed = new Promise((done) => server.close(done));
      server.closeAllConnections();
      await closed;
    },
  };
}

/** What HQ checks after sign-in. */
function limit({ permission, throttle }: SandboxDomain): Reply | undefined {
  if (!permission) return { status: 403 };
  if (throttle.requests <= 0) return undefined;
  throttle.requests -= 1;
  const seconds = throttle.retryAfterSeconds;
  return { status: 429, headers: seconds === undefined ? {} : { 'retry-after': String(seconds) } };
}
