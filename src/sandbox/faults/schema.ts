import { z } from 'zod';
import { ROUTE_NAMES } from '../web/routes.js';

const target = {
  route: z.enum([...ROUTE_NAMES, 'any', 'any-write', 'any-read']),
  /** The first matching request to spoil, counted from 1 and from the moment of injection. */
  nth: z.int().min(1).default(1),
  /** How many to spoil. JSON has no Infinity, so `always` says the same. */
  times: z
    .union([z.int().min(1), z.literal([Number.POSITIVE_INFINITY, 'always'])])
    .default(1)
    .transform((times) => (times === 'always' ? Number.POSITIVE_INFINITY : times)),
};

/**
 * Every fault that is plain JSON, and so can come from a command line or a file. The server carries the request out
 * only for `lost-reply`, which then resets the connection, and `late-commit`, which first answers 504. `form-error` is
 * a 200 with the form, `forbidden` a 403, and `expired-sign-in` a redirect to the sign-in page. Both faults of a publish
 * answer that it is queued, and `stuck-publish` then shows the chatbot as busy. If two faults match one request, the
 * later waits for the next.
 */
export const faultSchema = z.discriminatedUnion('kind', [
  z.strictObject({
    ...target,
    kind: z.literal('status'),
    status: z.int().min(400).max(599).default(503),
    /** Seconds. */
    retryAfter: z.int().min(0).optional(),
  }),
  z.strictObject({
    ...target,
    kind: z.literal('late-commit'),
    delayMs: z.int().min(0),
    /** Commit sooner, just after the next write to the same route has, which is what makes a twin. */
    orAfterRetry: z.boolean().default(false),
  }),
  z.strictObject({
    ...target,
    kind: z.literal('form-error'),
    field: z.string().optional(),
    message: z.string().default('Refused by an injected fault.'),
  }),
  z.strictObject({ ...target, kind: z.enum(['reset', 'lost-reply', 'expired-sign-in', 'forbidden']) }),
  z.strictObject({
    ...target,
    route: z.literal('version.publish').default('version.publish'),
    kind: z.enum(['dropped-publish', 'stuck-publish']),
  }),
]);

export interface LoggedRequest {
  method: string;
  path: string;
  /** The query string with its question mark, or empty. */
  search: string;
  route: (typeof ROUTE_NAMES)[number] | 'unknown';
  writes: boolean;
  /** What the client was sent: `reset` for a dropped connection, undefined while in flight. */
  status?: number | 'reset';
  /** What spoiled it, if anything did. */
  fault?: WireFault['kind'] | 'outage';
}

export type Hook = (request: LoggedRequest) => unknown;

/** Spoils nothing: the server waits for `hook`, before or after it carries the request out. */
export const hookSchema = z.strictObject({
  ...target,
  kind: z.enum(['before', 'after']),
  hook: z.custom<Hook>((value) => typeof value === 'function', 'Expected a function'),
});

/** What `faults.inject` takes. */
export type Fault = z.input<typeof faultSchema> | z.input<typeof hookSchema>;
export type WireFault = z.output<typeof faultSchema>;
export type HookFault = z.output<typeof hookSchema>;
