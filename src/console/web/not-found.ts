import type { FastifyInstance } from 'fastify';
import { FOR_VIEWERS } from '../../app/roles.js';
import { BotwrightError } from '../../problem.js';

/** Takes each address that a browser asks for and no route has. A program still gets the webhook's answer. */
export function addNotFound(server: FastifyInstance): void {
  server.addConstraintStrategy({
    name: 'browser',
    storage() {
      const handlers = new Map();
      return {
        get: (value) => handlers.get(value) ?? null,
        set: (value, handler) => void handlers.set(value, handler),
      };
    },
    deriveConstraint: ({ headers, url }) => String(headers.accept?.includes('text/html') && !url?.startsWith('/v1/')),
  });
  server.get('/*', { ...FOR_VIEWERS, constraints: { browser: 'true' } }, () => {
    throw new BotwrightError('not-found', 'The console has no page at this address.');
  });
}
