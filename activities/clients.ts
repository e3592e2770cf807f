import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { hashOf } from '../src/blueprint/marker.js';
import { type Connect, createConnect } from '../src/connect/client.js';
import { createHq, type Hq } from '../src/hq/client.js';
import { digestInFlight } from '../src/hq/lockout.js';
import type { HttpOptions } from '../src/http/types.js';
import { createOcs } from '../src/ocs/client.js';
import {
  allowedHosts,
  ocsApiOf,
  requireConnect,
  requireHq,
  requireOcsApi,
  type Settings,
} from '../src/settings/index.js';
import type { StepContext } from './context.js';
import type { CheckSettings } from './sessions/admission.js';

export interface Clients {
  /** For work outside a job. An activity lays its own attempt over it. */
  context: StepContext;
  /** A worker's, for the requests from now on. */
  useHooks(hooks: Hooks): void;
  close(): Promise<void>;
}

type Hooks = Pick<HttpOptions, 'signal' | 'rank' | 'observe'>;

/** One sign-in and one limit on requests for each server, shared by all that this process does. */
export function openClients(settings: Settings): Clients {
  let given: Hooks = {};
  const hooks: Hooks = {
    signal: () => given.signal?.(),
    rank: () => given.rank?.() ?? 0,
    observe: (request) => given.observe?.(request),
  };
  const { maxRequests, requestTimeoutMs: deadlineMs, publishTimeoutMs, apiShare } = settings.tuning;
  const { network } = settings;
  const ocs = createOcs({
    ...requireOcsApi(settings),
    ...hooks,
    network,
    maxInFlight: maxRequests,
    deadlineMs,
    apiShare,
  });
  let hq: Hq | undefined;
  const openHq = (): Hq => {
    const account = requireHq(settings);
    // Over Digest the client keeps a lower limit of its own, to stay under HQ's lockout.
    const maxInFlight = account.apiKey ? maxRequests : Math.min(maxRequests, digestInFlight(account.workers));
    return createHq({ ...account, ...hooks, network, maxInFlight, deadlineMs });
  };
  let connect: Connect | undefined;
  const openConnect = (): Connect =>
    createConnect({ ...requireConnect(settings), ...hooks, network, maxInFlight: maxRequests, deadlineMs });
  return {
    context: {
      ocs,
      hq: () => (hq ??= openHq()),
      hasHq: settings.hq !== undefined,
      hqTableIsGlobal: settings.hq?.globalTable ?? true,
      connect: () => (connect ??= openConnect()),
      hasConnect: settings.connect !== undefined,
      secret: (name) => settings.namedSecrets?.get(name),
      publishTimeoutMs,
      copies: { home: settings.home, kept: settings.localCopy ?? true },
      claimant: hashOf([
        hostname(),
        settings.home,
        settings.temporal.address,
        settings.temporal.namespace,
        settings.temporal.taskQueue,
      ]),
      retry: false,
      pause: (ms) => sleep(ms),
      memory: {},
      saved: new Map(),
    },
    useHooks(next: Hooks): void {
      given = next;
    },
    close: async () => void (await Promise.all([ocs.close(), hq?.close(), connect?.close()])),
  };
}

/** What the checks of a job that sends reports need. */
export function checkSettingsOf(settings: Settings): CheckSettings {
  return {
    defaultTeam: ocsApiOf(settings)?.team,
    allowedHosts: (attended) => allowedHosts(settings, attended),
    webhookSecret: settings.webhook.secret,
  };
}
