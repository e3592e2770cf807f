import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { BotwrightError } from '../problem.js';
import { megabytes } from '../spec/limits.js';

/** Every limit of the webhook. docs/programs.md states those that a caller meets. */
export const DEFAULT_LIMITS = {
  /** YAML with comments is larger than the JSON that a spec's own limit counts. */
  specBytes: 2_000_000,
  sheetBytes: 10_000_000,
  /** From a request's first byte to the end of its headers, and to its last byte. */
  headersMs: 10_000,
  requestMs: 30_000,
  /** For Temporal's first answer, and for all that a batch or a list asks of it after that. */
  temporalMs: 4000,
  temporalLongMs: 60_000,
  /** These two are for one address. */
  requestsPerMinute: 6000,
  refusalsPerMinute: 100,
  connections: 1024,
  /** Bodies are held in memory, and a signed one before its sender is known. */
  bytesInFlight: 200_000_000,
};

export type Limits = typeof DEFAULT_LIMITS;

export interface Throttle {
  /** Throws if the request is past a limit. It reads nothing of the body. */
  admit(request: FastifyRequest): Promise<void>;
  /** Counts wrong credentials against the request's address. */
  refused(request: FastifyRequest): Promise<void>;
}

export async function createThrottle(server: FastifyInstance, limits: Limits): Promise<Throttle> {
  await server.register(rateLimit, { global: false });
  const requests = server.createRateLimit({ max: limits.requestsPerMinute, timeWindow: 60_000 });
  const refusals = server.createRateLimit({ max: limits.refusalsPerMinute, timeWindow: 60_000 });

  function enforce(count: Awaited<ReturnType<typeof requests>>, what: string): void {
    if (count.isAllowed || !count.isExceeded) return;
    const detail = `This address is past the limit of ${count.max} ${what} a minute.`;
    throw new BotwrightError('rate-limited', detail, { retryAfterMs: count.ttl });
  }

  return {
    async admit(request): Promise<void> {
      enforce(await requests(request), 'requests');
      enforce(await refusals(request, { increment: false }), 'wrong credentials');
      if (Number(request.headers['content-length']) > request.routeOptions.bodyLimit) throw tooLarge(request);
    },
    refused: async (request) => void (await refusals(request)),
  };
}

/** Sets memory aside for each body before it is read, until its request has been answered or dropped. */
export function budgetBodies(server: FastifyInstance, { bytesInFlight }: Limits): void {
  let held = 0;
  server.addHook('preParsing', async ({ headers, routeOptions }, reply) => {
    const bytes = headers['transfer-encoding'] ? routeOptions.bodyLimit : Number(headers['content-length'] ?? 0);
    if (bytes === 0 || reply.raw.destroyed) return;
    if (held + bytes > bytesInFlight)
      throw new BotwrightError('unavailable', 'Too many bodies are being sent at once.');
    held += bytes;
    reply.raw.once('close', () => {
      held -= bytes;
    });
  });
}

export function tooLarge({ routeOptions }: FastifyRequest): BotwrightError {
  return new BotwrightError('too-large', `The body is larger than this route's ${megabytes(routeOptions.bodyLimit)}.`);
}
