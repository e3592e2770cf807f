// Where the sandbox differs from OCS. runtime/index.ts has the differences in running a Pipeline.
// - It has no /api/chat/, attachments, voices, collections, assistants or single sign-on.
// - Only timeouts fire, and only to start a Pipeline, end the Session or log.
// - `trigger_bot` sends a fixed sentence for a `prompt_text`, and never answers 409. A Session's page needs no role.
// - A save checks only a Code Node's top-level functions, and no model parameters or Jinja. Params have no schemas.
// - A Custom Action gets no DNS look-up or health check, and may be on http or a local host. A host in .invalid cannot
//   be resolved. Of its OpenAPI document, only the version, `info` and the paths are checked.
// - Channels are Connect, the widget, WhatsApp and Telegram. Any well-formed token or number is accepted.
// - Chatbots are listed by id, where OCS's order can change between requests.
// Roles, the limit on sign-ins and one-time codes have not been compared with a real OCS.
import { setTimeout as sleep } from 'node:timers/promises';
import { ConnectParticipant } from './connect/participant.js';
import { Phone } from './connect/phone.js';
import { type FaultyServer, serveWithFaults } from './faults/serve.js';
import { createOcs } from './ocs/app.js';
import { seed } from './ocs/seed.js';
import type { ChatSession, State } from './ocs/state.js';
import { SWEEP_MS, sweep } from './ocs/timeouts.js';
import { optionsSchema, type SandboxOptions } from './options.js';

export {
  appOf,
  type Forwarding,
  forward,
  INTERVIEW_FIELD,
  payEveryCohort,
  startForwarding,
} from './connect/pay/forwarding.js';
export { type SandboxConnect, startSandboxConnect } from './connect/pay/index.js';
export { BYSTANDER_HEADER } from './faults/layer.js';
export { startFaultProxy } from './faults/proxy.js';
export { type Fault, faultSchema } from './faults/schema.js';
export type { FaultyServer } from './faults/serve.js';
export { type SandboxDomain, type SandboxHq, startSandboxHq } from './hq/index.js';
export { age, CONNECT } from './ocs/sessions.js';
export { type ChatSession, firingTimeouts, type State } from './ocs/state.js';
export type { SandboxOptions } from './options.js';
export type { RouteName } from './web/routes.js';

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
  /** Someone with the Connect app, who chats with one of the first team's bots through the sandbox's HTTP. */
  participant(chatbotUuid: string, connectId?: string): ConnectParticipant;
  /** Fires the timeouts that are due, on these Sessions or on all, and at once makes OCS's further tries of any that fail. */
  fireTimeouts(sessions?: ChatSession[]): Promise<void>;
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
  if (options.waitScale > 0) void keepSweeping(state);
  const env = settings(server.url, state);
  return {
    ...server,
    env,
    state,
    participant: (uuid, connectId) =>
      new ConnectParticipant(env, uuid, new Phone(state.connect, server.url, connectId, uuid)),
    async fireTimeouts(sessions) {
      while ((await sweep(state, sessions)) > 0);
    },
    close() {
      state.closing.abort();
      return server.close();
    },
  };
}

async function keepSweeping(state: State): Promise<void> {
  while (!state.closing.signal.aborted) {
    await sleep(SWEEP_MS * state.options.waitScale, undefined, { ref: false });
    await sweep(state);
  }
}
