import { randomBytes } from 'node:crypto';
import { type AddressInfo, isIP } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { App } from '../app/app.js';
import { LoadedBots } from '../app/bots.js';
import { createMetrics } from '../app/metrics.js';
import type { Engine } from '../engine/engine.js';
import type { WorkerHooks } from '../engine/worker.js';
import { isLoopback } from '../http/network.js';
import type { Log } from '../log.js';
import { BotwrightError } from '../problem.js';
import { Secret } from '../secret.js';
import type { Settings } from '../settings/index.js';
import type { Spec } from '../spec/types.js';
import { openKeys } from './auth.js';
import { addDecisionRoutes } from './decision-routes.js';
import { addHealthRoutes } from './health-routes.js';
import { addHistoryRoutes } from './history-routes.js';
import { addJobRoutes } from './job-routes.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { createServer, type Server } from './server.js';
import { addSessionRoutes } from './session-routes.js';

export interface ServiceOptions {
  host: string;
  /** 0 takes a free one. */
  port: number;
  /** Serves the job routes, with these bots for sheets to name. Without it, only health and metrics are served. */
  webhook?: { bots: LoadedBots | Spec[] };
  /** Adds routes that answer for their own sign-in. `token` is the API's, whether set or made for this run. */
  mount?(server: FastifyInstance, shared: { app: App; bots: LoadedBots; token?: Secret }): Promise<void>;
  /** False leaves the jobs to other processes. */
  worker?: false | Pick<WorkerHooks, 'bundle'>;
  trustProxy?: string;
  basePath?: string;
  limits?: Partial<Limits>;
}

export interface Service {
  readonly url: string;
  /** Made for this run, if the settings give no way in. */
  readonly token?: Secret;
  /** Rejects if the worker stops by itself. */
  readonly failed: Promise<never>;
  /** Answers the requests in hand and takes no more. The worker is the engine's to stop. */
  close(): Promise<void>;
}

/** Node stops timing slow senders once its server is closing. */
const DRAIN_MS = 10_000;

/** Refuses to face a network with no credentials configured. It needs no Temporal, so it can come first. */
export function checkExposure(host: string, { webhook }: Settings): void {
  if (webhook.apiToken || webhook.digestUsers || webhook.secret || isLoopback(host)) return;
  const detail = `No credentials are set for callers, so Botwright listens on loopback only, and not on ${host}.`;
  const remedy = 'Set BOTWRIGHT_API_TOKEN, BOTWRIGHT_DIGEST_USERS or BOTWRIGHT_WEBHOOK_SECRET.';
  throw new BotwrightError('invalid-settings', detail, { mistakes: [{ detail, remedy }] });
}

/** Starts an HTTP server and the engine's worker, which logs and counts what it does. */
export async function startService(engine: Engine, log: Log, options: ServiceOptions): Promise<Service> {
  const { host, port, webhook, worker = {}, trustProxy, basePath = '' } = options;
  checkExposure(host, engine.settings);
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const keys = await openKeys(engine);
  const token = Object.values(keys).some(Boolean) ? undefined : new Secret(randomBytes(24).toString('base64url'));
  const { registry, hooks } = createMetrics(log);
  const server = await createServer({ log, registry, keys: token ? { token } : keys, limits, trustProxy, basePath });

  let notReady: string | undefined = 'The Temporal worker is starting.';
  let closed: Promise<void> | undefined;
  addHealthRoutes(server, engine.temporal, registry, () => (closed ? 'The server is stopping.' : notReady));
  const app = new App(engine.settings, {
    log,
    engine,
    deadlines: { firstMs: limits.temporalMs, allMs: limits.temporalLongMs },
  });
  // Not awaited: a read that OCS leaves unanswered must not hold up the stop.
  server.addHook('onClose', async () => void app.close().catch(() => undefined));
  const { bots: given = [] } = webhook ?? {};
  const bots = Array.isArray(given) ? new LoadedBots(given, undefined, log) : given;
  if (webhook) {
    addJobRoutes(server, app, bots, limits);
    addSessionRoutes(server, app, bots);
    addDecisionRoutes(server, app, bots);
    addHistoryRoutes(server, app, bots);
  }
  // Otherwise a connection that was busy when the server began to close would be kept alive.
  server.addHook('onSend', async (_request, reply) => {
    if (closed) reply.header('connection', 'close');
  });
  const close = (): Promise<void> => {
    closed ??= drain(server);
    return closed;
  };

  try {
    await options.mount?.(server, { app, bots, token: token ?? keys.token });
    // The port first: a process that cannot listen should not take steps, only to drop them.
    await listen(server, host, port);
    const running = worker ? await engine.startWorker({ ...hooks, ...worker }) : undefined;
    notReady = undefined;
    const failed = new Promise<never>((_, reject) => {
      running?.stopped.catch(reject).finally(() => {
        notReady = 'The Temporal worker has stopped.';
      });
    });
    failed.catch(() => undefined);
    const bound = (server.server.address() as AddressInfo).port;
    return { url: `http://${isIP(host) === 6 ? `[${host}]` : host}:${bound}${basePath}`, token, failed, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function listen(server: Server, host: string, port: number): Promise<void> {
  await server.listen({ host, port }).catch((cause: NodeJS.ErrnoException) => {
    if (!cause.syscall) throw cause;
    const why = cause.code === 'EADDRINUSE' ? 'the port is in use' : cause.message;
    throw new BotwrightError('invalid-settings', `Cannot listen on ${host}:${port}: ${why}.`, { cause });
  });
}

async function drain(server: Server): Promise<void> {
  const timer = setTimeout(() => server.server.closeAllConnections(), DRAIN_MS);
  await server.close().finally(() => clearTimeout(timer));
}
