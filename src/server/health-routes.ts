import type { Registry } from 'prom-client';
import { z } from 'zod';
import { FOR_VIEWERS } from '../app/roles.js';
import { probe, withDeadline } from '../engine/temporal/calls.js';
import type { Temporal } from '../engine/temporal/index.js';
import { BotwrightError } from '../problem.js';
import { PROBLEM_TYPE } from './problems.js';
import { problemSchema } from './schemas.js';
import type { Server } from './server.js';

const PROBE_MS = 2000;
/** The route is open, so this bounds what strangers can make us ask of Temporal. */
const PROBE_REUSE_MS = 250;

const fine = z.object({ status: z.literal('ok') });

/** `notReady` gives this process's own reason to take no requests, if it has one. */
export function addHealthRoutes(
  server: Server,
  temporal: Temporal,
  registry: Registry,
  notReady: () => string | undefined,
): void {
  let probing: Promise<void> | undefined;
  const forgetSoon = (): void => {
    setTimeout(() => {
      probing = undefined;
    }, PROBE_REUSE_MS).unref();
  };

  server.get(
    '/healthz',
    {
      config: { open: true },
      schema: { operationId: 'health', summary: 'Whether the process answers', response: { 200: fine } },
    },
    () => ({ status: 'ok' as const }),
  );

  const unready = { description: 'It cannot.', content: { [PROBLEM_TYPE]: { schema: problemSchema } } };
  server.get(
    '/readyz',
    {
      config: { open: true },
      schema: { operationId: 'readiness', summary: 'Whether it can take a job', response: { 200: fine, 503: unready } },
    },
    async () => {
      const reason = notReady();
      if (reason) throw new BotwrightError('unavailable', reason);
      probing ??= withDeadline(temporal, PROBE_MS, () => probe(temporal)).finally(forgetSoon);
      await probing;
      return { status: 'ok' as const };
    },
  );

  const text = { description: "This process's metrics.", content: { 'text/plain': { schema: z.string() } } };
  server.get(
    '/metrics',
    { ...FOR_VIEWERS, schema: { operationId: 'metrics', summary: 'Metrics for Prometheus', response: { 200: text } } },
    async (_request, reply) => reply.type(registry.contentType).send(await registry.metrics()),
  );
}
