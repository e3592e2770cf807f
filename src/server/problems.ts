import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { isOfOwnAccount } from '../app/roles.js';
import { BotwrightError, HTTP_STATUSES, type Mistake, type ProblemCode, problem, problemOf } from '../problem.js';
import { tooLarge } from './limits.js';

export const PROBLEM_TYPE = 'application/problem+json';
const RETRY_AFTER_MS = 5000;

/** A mistake in the request that has a more exact status than its code's. */
export class RequestError extends BotwrightError {
  constructor(
    readonly status: number,
    mistake: Mistake,
  ) {
    super('invalid-input', mistake.detail, { mistakes: [mistake] });
  }
}

/** Every error becomes an RFC 9457 problem. Whatever is our fault is a 5xx, which senders try again. */
export function sendProblem(thrown: FastifyError | Error, request: FastifyRequest, reply: FastifyReply): void {
  const error = explain(thrown, request);
  const status = error instanceof RequestError ? error.status : (HTTP_STATUSES[error.code] ?? 500);
  if (status === 500) request.log.error({ err: thrown }, 'A request met an error in Botwright');
  else if (status === 503 && error.cause) request.log.warn({ err: error.cause }, error.message);
  if (status === 429 || status === 503)
    reply.header('retry-after', Math.max(1, Math.ceil((error.facts.retryAfterMs ?? RETRY_AFTER_MS) / 1000)));
  // Otherwise Node would read the rest of the body, to keep the connection. A trusted proxy has a limit of its own, and
  // would answer 502 if it were cut off while still sending.
  const isProxied = (request.ips?.length ?? 0) > 1;
  if (status === 413 && !isProxied) reply.header('connection', 'close');
  // A mistake's words may quote the request, and only a spec or a sheet is sure to hold no participant's id.
  const mayQuote = error.code === 'invalid-input' && !request.routeOptions.config?.signable;
  request.logged = { ...request.logged, problem: mayQuote ? problemOf(error).title : error.message };
  reply
    .code(status)
    .type(PROBLEM_TYPE)
    .send({ ...problemOf(error), status });
}

function explain(error: FastifyError | Error, request: FastifyRequest): BotwrightError {
  if (error instanceof BotwrightError && isOfOwnAccount(error)) return new BotwrightError('unavailable', error.message);
  if (error instanceof BotwrightError && HTTP_STATUSES[error.code]) return error;
  const status = 'statusCode' in error ? (error.statusCode ?? 500) : 500;
  if (status === 413) return tooLarge(request);
  if (status < 500) return new RequestError(status, { detail: error.message });
  return new BotwrightError('internal', `The server's log has the cause, under the request id ${request.id}.`);
}

/** For what Node refuses before there is a request to reply to. */
export function refuseConnection(error: NodeJS.ErrnoException, socket: Socket): void {
  const known: Record<string, [number, ProblemCode, string]> = {
    ERR_HTTP_REQUEST_TIMEOUT: [408, 'too-large', 'The request took too long to arrive.'],
    HPE_HEADER_OVERFLOW: [431, 'too-large', 'The headers are too large.'],
  };
  const [status, code, detail] = known[error.code ?? ''] ?? [400, 'invalid-input', 'The request is not valid HTTP.'];
  const body = JSON.stringify({ ...problem(code, detail), status });
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    `Content-Type: ${PROBLEM_TYPE}`,
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  if (socket.writable && error.code !== 'ECONNRESET') socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  socket.destroy();
}
