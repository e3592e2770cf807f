import { setTimeout as sleep } from 'node:timers/promises';
import { type FaultyServer, serveWithFaults } from './faults/serve.js';
import { createOcs } from './ocs/app.js';
import { seed } from './ocs/seed.js';
import type { State } from './ocs/state.js';
import { optionsSchema, type SandboxOptions } from './options.js';

export { BYSTANDER_HEADER, type FaultHandle, type Faults, type Outage } from './faults/layer.js';
export { type FaultProxy, type FaultProxyOptions, startFaultProxy } from './faults/proxy.js';
export { type Fault, faultSchema, type LoggedRequest } from './faults/schema.js';
export type { FaultyServer } from './faults/serve.js';
export { type SandboxHq, startSandboxHq } from './hq/index.js';
export { CONNECT, endSession, enrol, hear, ongoingSession, openSession, say } from './ocs/sessions.js';
export { type ChatSession, firingTimeouts, type State, type Team } from './ocs/state.js';
export type { Role, SandboxOptions } from './options.js';
export { ROUTE_NAMES, type RouteName } from './web/routes.js';

/** On every reply, so that nobody takes the sandbox for Open Chat Studio. */
export const SANDBOX_HEADER = 'x-botwright-sandbox';

/** The settings that reach a sandbox, with `OCS_TOTP_SECRET` and `OCS_API_TOKEN_<SLUG>` where they apply. */
export type SandboxEnv = Record<
  'OCS_BASE_URL' | 'OCS_TEAM_SLUG' | 'OCS_USERNAME' | 'OCS_PASSWORD' | 'OCS_API_TOKEN',
  string
> &
  Record<string, string>;

export interface Sandbox extends FaultyServer {
  env: SandboxEnv;
  /** Live, not a copy: a change to it is a change to the server. */
  state: State;
}

function settings(url: string, { account, team, teams }: State): SandboxEnv {
  const others = [...teams.values()].filter((other) => other !== team);
  return {
    OCS_BASE_URL: url,
    OCS_TEAM_SLUG: team.slug,
    OCS_USERNAME: account.email,
    OCS_PASSWORD: account.password,
    OCS_API_TOKEN: team.apiKey,
    ...(account.totpSecret && { OCS_TOTP_SECRET: account.totpSecret }),
    ...Object.fromEntries(
      others.map(({ slug, apiKey }) => [`OCS_API_TOKEN_${slug.toUpperCase().replaceAll('-', '_')}`, apiKey]),
    ),
  };
}

/** Starts an in-memory stand-in for Open Chat Studio on loopback. */
export async function startSandbox(input: SandboxOptions = {}): Promise<Sandbox> {
  const options = optionsSchema.parse(input);
  const state = seed(options);
  const ocs = createOcs(state);
  const headers = { [SANDBOX_HEADER]: 'a stand-in, not Open Chat Studio' };
  const server = await serveWithFaults(options.port, headers, async (request) => {
    if (state.options.latencyMs > 0) await sleep(state.options.latencyMs);
    return ocs(request);
  });
  return { ...server, env: settings(server.url, state), state };
}
