import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import { document, html, type Markup } from './markup.js';

/** A request read whole, so that it can be held, changed or delivered late. */
export interface Incoming {
  method: string;
  path: string;
  /** With its question mark, or empty. */
  search: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export interface Reply {
  status: number;
  headers: OutgoingHttpHeaders;
  body: string | Buffer;
}

export type Handler = (request: Incoming) => Promise<Reply>;

export function htmlReply(markup: Markup, status = 200, headers: OutgoingHttpHeaders = {}): Reply {
  return { status, headers: { 'content-type': 'text/html; charset=utf-8', ...headers }, body: markup.text };
}

export function jsonReply(value: unknown, status = 200, headers: OutgoingHttpHeaders = {}): Reply {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(value) };
}

export function emptyReply(status = 200, headers: OutgoingHttpHeaders = {}): Reply {
  return htmlReply(html``, status, headers);
}

export function redirect(location: string): Reply {
  return emptyReply(302, { location });
}

export function errorPage(status: number, reason: string): Reply {
  return htmlReply(document(`Error ${status}`, html`<h1>Error ${status}</h1><p>${reason}</p>`), status);
}

/** The words are how a client tells OCS's own 403 from a firewall's. */
export function noPermission(): Reply {
  return errorPage(403, 'Your roles in this team do not have permission to do that.');
}

/** Ends a request early with the given reply. */
export class Halt extends Error {
  constructor(readonly reply: Reply) {
    super(`Halted with status ${reply.status}`);
  }
}

export function found<T>(value: T | undefined | false): T {
  if (value === undefined || value === false) throw new Halt(errorPage(404, 'Not found.'));
  return value;
}

export function cookies(request: Incoming): Map<string, string> {
  const pairs = (request.headers.cookie ?? '').split(';').filter((pair) => pair.includes('='));
  return new Map(pairs.map((pair) => [pair.slice(0, pair.indexOf('=')).trim(), pair.slice(pair.indexOf('=') + 1)]));
}

/** The body as JSON; undefined if it is not JSON, which every schema then refuses. */
export function jsonBody(message: { body: string | Buffer }): unknown {
  try {
    return JSON.parse(message.body.toString());
  } catch {
    return undefined;
  }
}
