import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { createContext, type VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { render } from 'preact-render-to-string';
import { Response } from 'undici';
import type { Role } from '../../app/roles.js';
import { BotwrightError } from '../../problem.js';
import { pageUnder } from '../../requests/base-path.js';
import { type Chunks, type Format, MEDIA_TYPES } from '../../sheet/write/index.js';
import { PageReads, type Readings } from './readings.js';

/** One request for a page: who asks, for what, and what has been read for it. */
export interface Visit {
  path: string;
  query: URLSearchParams;
  reads: PageReads;
  /** Set once the session has been checked. */
  user?: string;
  role?: Role;
  /** A form was sent after its sign-in had ended, and this is the page that it came from. */
  lapsed: boolean;
  /** Proves that a form came from one of our pages. */
  csrf: string;
  /** The fields of a POST. */
  form: Map<string, string | File>;
  banner?: string;
  /** Hides the configured secrets in a server's words. */
  redact(text: string): string;
}

declare module 'fastify' {
  interface FastifyInstance {
    visitOf(request: FastifyRequest): Visit;
  }
}

export const LAPSED = 'lapsed';

const Current = createContext<Visit | undefined>(undefined);

export function beginVisits(
  server: FastifyInstance,
  { readings, ...shared }: Pick<Visit, 'banner' | 'redact'> & { readings: Readings },
): void {
  // Made on demand, since the server's own hooks can refuse a request before any of ours has run.
  const visits = new WeakMap<FastifyRequest, Visit>();
  server.decorate('visitOf', (request: FastifyRequest): Visit => {
    const known = visits.get(request);
    if (known) return known;
    const { pathname: path, searchParams: query } = new URL(request.url, 'http://console');
    const reads = new PageReads(readings, Number(query.get('after')), request.headers['x-refresh'] !== undefined);
    const lapsed = request.method === 'GET' && query.has(LAPSED);
    query.delete(LAPSED);
    const visit = { ...shared, path, query, reads, lapsed, csrf: '', form: new Map() };
    visits.set(request, visit);
    return visit;
  });
}

export function visitOf(request: FastifyRequest): Visit {
  return request.server.visitOf(request);
}

export function useVisit(): Visit {
  return useContext(Current) as Visit;
}

export function show(reply: FastifyReply, page: VNode): FastifyReply {
  const html = render(<Current.Provider value={visitOf(reply.request)}>{page}</Current.Provider>);
  return reply.type('text/html; charset=utf-8').send(`<!doctype html>${pageUnder(reply.server.basePath, html)}`);
}

/** `name` has no extension. */
export function download(reply: FastifyReply, name: string, format: Format, file: Chunks): FastifyReply {
  const disposition = `attachment; filename="${name.replace(/[^\w.-]+/g, '-')}.${format}"`;
  const body = Readable.from(inTurns(file)).on('error', (err) => reply.log.warn({ err }, 'A download broke off'));
  return reply.type(MEDIA_TYPES[format]).header('content-disposition', disposition).send(body);
}

/** A reader that keeps up, as a proxy on the same machine does, would leave other requests no turn until the end. */
async function* inTurns(file: Chunks): Chunks {
  for await (const chunk of file) {
    yield chunk;
    await setImmediate();
  }
}

/** This page's address, with some parameters changed. An undefined one is removed. */
export function withQuery({ path, query }: Visit, changes: Record<string, string | number | undefined>): string {
  const next = new URLSearchParams(query);
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) next.delete(name);
    else next.set(name, String(value));
  }
  return next.size > 0 ? `${path}?${next}` : path;
}

/** The server hands every body over as bytes, within the route's limit. */
export async function readForm({ body, headers }: FastifyRequest): Promise<Visit['form']> {
  try {
    const bytes = Buffer.isBuffer(body) ? body : Buffer.alloc(0);
    const form = await new Response(bytes, { headers: { 'content-type': headers['content-type'] ?? '' } }).formData();
    return new Map(form as Iterable<[string, string | File]>);
  } catch (cause) {
    throw new BotwrightError('invalid-input', 'The form could not be read.', { cause });
  }
}

/** A text field of the form, or '' if there is none. */
export function field({ form }: Visit, name: string): string {
  const value = form.get(name);
  return typeof value === 'string' ? value : '';
}
