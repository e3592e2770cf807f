import { randomUUID } from 'node:crypto';
import Fastify, {
  type FastifyBaseLogger,
  type FastifyInstance,
  LogController,
  type RawReplyDefaultExpression,
  type RawRequestDefaultExpression,
  type RawServerDefault,
} from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { Histogram, type Registry } from 'prom-client';
import type { z } from 'zod';
import { REQUEST_BUCKETS } from '../app/metrics.js';
import type { Role } from '../app/roles.js';
import type { Log } from '../log.js';
import { BotwrightError, type Mistake } from '../problem.js';
import { withoutBasePath } from '../requests/base-path.js';
import { invalidInput, quote, suggest } from '../spec/findings.js';
import { guard, type Keys } from './auth.js';
import { budgetBodies, createThrottle, type Limits } from './limits.js';
import { addOpenApi, type Bodies } from './openapi.js';
import { RequestError, refuseConnection, sendProblem } from './problems.js';

declare module 'fastify' {
  interface FastifyInstance {
    basePath: string;
  }
  interface FastifyContextConfig {
    /** Needs no credentials. */
    open?: boolean;
    /** One of the console's, which signs people in by itself. */
    console?: boolean;
    /** Of a console's route: it is served to someone who has not signed in. */
    signedOut?: boolean;
    /** A viewer may use it. Any other route is for managers. */
    viewers?: boolean;
    /** Takes a Standard Webhooks signature, which covers neither the method nor the URL, in place of credentials. */
    signable?: boolean;
    bodies?: Bodies;
  }
  interface FastifyRequest {
    /** Its signature is all that vouches for it. */
    signed: boolean;
    /** For its line in the log. */
    logged?: { caller?: string; digest?: string; job?: string; joined?: boolean; problem?: string };
    /** Who signed in by Digest. */
    user?: string;
    /** Set by whichever sign-in the route has. */
    role?: Role;
  }
}

export type Server = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

export interface ServerOptions {
  log: Log;
  registry: Registry;
  keys: Keys;
  limits: Limits;
  /** The addresses or ranges of proxies whose `X-Forwarded-For` is believed, between commas. */
  trustProxy?: string;
  /** The path under which callers reach the server, such as `/botwright`. */
  basePath?: string;
}

/** What all routes share: limits, authentication, errors, logs and the OpenAPI document. */
export async function createServer(options: ServerOptions): Promise<Server> {
  const { log, registry, keys, limits, trustProxy, basePath = '' } = options;
  const server = Fastify({
    loggerInstance: log as FastifyBaseLogger,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: () => randomUUID(),
    trustProxy,
    rewriteUrl: ({ url = '/' }) => withoutBasePath(basePath, url),
    bodyLimit: limits.specBytes,
    requestTimeout: limits.requestMs,
    http: { headersTimeout: limits.headersMs, connectionsCheckingInterval: Math.min(1000, limits.headersMs) },
    // A job that was started in the Temporal UI may have any id.
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 3000 },
    return503OnClosing: false,
    clientErrorHandler: refuseConnection,
    frameworkErrors: sendProblem,
  }).withTypeProvider<ZodTypeProvider>();
  server.server.maxConnections = limits.connections;
  server.decorate('basePath', basePath);
  server.decorateRequest('signed', false);
  server.decorateRequest('logged');
  server.decorateRequest('user');
  server.decorateRequest('role');

  // Routes parse their own bodies, once the caller is known.
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  server.setValidatorCompiler<z.ZodObject>(({ schema }) => (data) => {
    const result = schema.safeParse(data);
    if (result.success) return { value: result.data };
    return {
      error: invalidInput(
        'The request',
        result.error.issues.flatMap((issue) => mistakesOf(issue, schema)),
      ),
    };
  });
  // Response schemas only document: a job is sent as it is, the same as from the command line.
  server.setSerializerCompiler(() => (data) => JSON.stringify(data));
  server.setErrorHandler(sendProblem);
  server.setNotFoundHandler(({ method, url }, reply) => {
    const allowed = (['GET', 'POST', 'PUT', 'DELETE'] as const)
      .filter((each) => server.findRoute({ method: each, url }))
      .join(', ');
    if (!allowed) throw new BotwrightError('not-found', `There is no such route. ${basePath}/openapi.json lists them.`);
    reply.header('allow', allowed);
    throw new RequestError(405, { detail: `This route does not take ${method}.`, remedy: `Use ${allowed}.` });
  });

  server.addHook('onSend', async (_request, reply) => {
    const location = reply.getHeader('location');
    if (typeof location === 'string' && location.startsWith('/')) reply.header('location', basePath + location);
  });

  observe(server, registry);
  guard(server, keys, await createThrottle(server, limits));
  budgetBodies(server, limits);
  await addOpenApi(server);
  return server;
}

function mistakesOf(issue: z.core.$ZodIssue, schema: z.ZodObject): Mistake[] {
  if (issue.code !== 'unrecognized_keys') {
    const parameter = String(issue.path[0]);
    return [{ parameter, detail: `${parameter}: ${issue.message}.` }];
  }
  return issue.keys.map((parameter) => ({
    parameter,
    detail: `${quote(parameter)} is not a known parameter.`,
    remedy: suggest(parameter, Object.keys(schema.shape)),
  }));
}

/** One line of log and one measurement a request, by its route and not its URL, which may hold anything. */
function observe(server: Server, registry: Registry): void {
  const times = new Histogram({
    name: 'botwright_http_request_duration_seconds',
    help: 'Requests that this process has answered.',
    labelNames: ['method', 'route', 'status'],
    buckets: REQUEST_BUCKETS,
    registers: [registry],
  });
  server.addHook('onResponse', async (request, { statusCode: status, elapsedTime }) => {
    const { method, ip, logged } = request;
    const { url: route = 'unknown', config } = request.routeOptions;
    times.observe({ method, route, status }, elapsedTime / 1000);
    const isRoutine = status < 400 && (config.open || (config.console && method === 'GET') || route === '/metrics');
    const fields = { method, route, status, ms: Math.round(elapsedTime), ip, ...logged };
    request.log[isRoutine ? 'debug' : 'info'](fields, 'Request answered');
  });
}
