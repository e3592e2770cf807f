import { fileURLToPath } from 'node:url';
import type { Info } from '@temporalio/activity';
import type { ActivityInterceptorsFactory } from '@temporalio/worker';
import { Reader } from '../../src/app/reader.js';
import { openEngine } from '../../src/engine/engine.js';
import { createLog } from '../../src/log.js';
import type { HistoryQuery, RollbackOptions } from '../../src/requests/history.js';
import { startSandboxHq } from '../../src/sandbox/hq/index.js';
import { type SandboxOptions, startFaultProxy, startSandbox } from '../../src/sandbox/index.js';
import { loadSettings } from '../../src/settings/index.js';
import { checkSpec } from '../../src/spec/check.js';
import type { JobOptions } from '../../src/spec/types.js';
import { holdings, type Mark, mark, wipe } from './holdings.js';
import { Person } from './person.js';
import { sharedTemporalEnv } from './temporal.js';

export const realOcs = process.env.BOTWRIGHT_TEST_OCS === '1';
export const BUNDLE = fileURLToPath(new URL('../../dist/workflow-bundle.js', import.meta.url));

/** A real OCS is given the default time to commit. */
export const SETTLE_MS = realOcs ? 5000 : 400;

/** Short waits. */
export const PACE = {
  BOTWRIGHT_SETTLE: `${SETTLE_MS}ms`,
  BOTWRIGHT_RETRY_INTERVAL: '50ms',
  BOTWRIGHT_REPORT_INTERVAL: realOcs ? '1s' : '5ms',
  BOTWRIGHT_PATIENCE: '5m',
  ...(realOcs && { BOTWRIGHT_API_SHARE: '100' }),
  BOTWRIGHT_PUBLISH_TIMEOUT: realOcs ? '60s' : '20s',
};

/** A file's tests share one team, and do in a minute what would take people days. */
export const UNHINDERED = { apiLimit: { requests: 1_000_000 }, messageCostMs: 0 };

/** For specs to name. */
export const SECRETS = { BOTWRIGHT_SECRET_PARTNER: 'partner-sEcReT+/=' };

export interface RigOptions {
  sandbox?: SandboxOptions;
  env?: Record<string, string>;
  /** Starts something between the product and OCS, and gives the settings that lead through it. */
  front?: (url: string) => Promise<{ env: Record<string, string>; close(): Promise<void> }>;
  /** False for tests that run their own workers, as processes. */
  worker?: boolean;
  /** Runs around each attempt at an activity, to spoil what passes between the worker and Temporal. */
  aroundActivity?(info: Info, run: () => Promise<unknown>): Promise<unknown>;
  logTo?: { write(line: string): void };
}

/** An OCS and an HQ that faults can be injected into: the sandbox, or the real OCS that `OCS_*` name, behind a proxy. */
export async function startServers(options: SandboxOptions = {}) {
  const sandbox = realOcs
    ? undefined
    : await startSandbox({ signInsPerMinute: 10_000, versionDelayMs: 20, ...UNHINDERED, ...options });
  const named = Object.fromEntries(Object.entries(process.env).filter(([name]) => name.startsWith('OCS_')));
  const direct = (sandbox?.env ?? named) as Record<string, string>;
  const ocs = sandbox ?? (await startFaultProxy({ upstream: direct.OCS_BASE_URL ?? '' }));
  const hq = await startSandboxHq();
  const hqProxy = await startFaultProxy({ upstream: hq.url });
  let person: Promise<Person> | undefined;
  let since: Mark = [];
  const servers = {
    sandbox,
    ocs,
    hq,
    hqProxy,
    env: { ...direct, OCS_BASE_URL: ocs.url, ...hq.env, HQ_BASE_URL: hqProxy.url, ...SECRETS } as Record<
      string,
      string
    >,
    /** Someone who works in the same team by hand. No fault touches their requests, and no log counts them. */
    person: () => (person ??= Person.signIn(direct)),
    holdings: async () => holdings(await servers.person(), { since, sandbox }),
    /** Empties the team. */
    async reset() {
      for (const { faults } of [ocs, hqProxy]) {
        faults.clear();
        await faults.settled();
      }
      if (realOcs && since.length === 0) since = await mark(await servers.person());
      since = await wipe(await servers.person(), { since });
    },
    /** The requests that `act` causes. */
    async requestsOf(act: () => Promise<unknown>) {
      const from = ocs.requests.length;
      await act();
      return ocs.requests.slice(from);
    },
    close: () => Promise.all([ocs.close(), hqProxy.close(), hq.close()]),
  };
  return servers;
}

/** Those servers, a real Temporal and a worker. */
export async function startRig(options: RigOptions = {}) {
  const servers = await startServers(options.sandbox);
  const front = await options.front?.(servers.ocs.url);
  const env = {
    ...servers.env,
    ...front?.env,
    ...sharedTemporalEnv(),
    ...PACE,
    BOTWRIGHT_ALLOWED_HOSTS: '',
    ...options.env,
  };
  const settings = loadSettings(env, fileURLToPath(new URL('.', import.meta.url)));
  const engine = await openEngine(settings, createLog(settings, options.logTo ? 'debug' : 'error', options.logTo));
  const { aroundActivity = (_, run) => run() } = options;
  const around: ActivityInterceptorsFactory = ({ info }) => ({
    inbound: { execute: (input, next) => aroundActivity(info, () => next(input)) },
  });
  if (options.worker !== false) await engine.startWorker({ bundle: BUNDLE, interceptors: { activity: [around] } });
  const { jobs } = engine;
  const reader = new Reader(settings);
  const start = async (input: unknown, jobOptions: Partial<JobOptions> = {}) =>
    (await jobs.setUp(checkSpec(input).spec, jobOptions, { attended: true })).id;
  const startRollback = async (input: unknown, options: RollbackOptions) =>
    (await jobs.rollBack(checkSpec(input).spec, options, { attended: true })).id;
  return {
    ...servers,
    env,
    engine,
    jobs,
    reader,
    start,
    apply: async (input: unknown, jobOptions?: Partial<JobOptions>) => jobs.wait(await start(input, jobOptions)),
    startRollback,
    rollBack: async (input: unknown, options: RollbackOptions) => jobs.wait(await startRollback(input, options)),
    planRollback: (input: unknown, options: RollbackOptions) => reader.planRollback(checkSpec(input).spec, options),
    history: (input: unknown, query?: HistoryQuery) => reader.history(checkSpec(input).spec, query),
    destroy: async (input: unknown, jobOptions?: { overwrite: boolean }) =>
      jobs.wait((await jobs.remove(checkSpec(input).spec, jobOptions, { attended: true })).id),
    plan: (input: unknown, jobOptions?: Partial<JobOptions>) => reader.plan(checkSpec(input).spec, jobOptions),
    results: (input: unknown) => reader.results(checkSpec(input).spec),
    planRemoval: (input: unknown) => reader.planRemoval(checkSpec(input).spec),
    verify: (input: unknown, how?: { chat: boolean }) => reader.verify(checkSpec(input).spec, how),
    async close() {
      await Promise.all([engine.close(), reader.close()]);
      await front?.close();
      await servers.close();
    },
  };
}

export type Rig = Awaited<ReturnType<typeof startRig>>;
