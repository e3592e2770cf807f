import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { Secret } from 'otpauth';
import { ConnectServer } from '../connect/server.js';
import { DEFAULT_ACCOUNT } from '../hq/index.js';
import type { Options } from '../options.js';
import { scriptedModel } from '../runtime/scripted-model.js';
import { blankPipeline, newChatbot } from './factories.js';
import { buildVersion } from './snapshots.js';
import type { Scope, State, Team } from './state.js';
import { CONNECT_FLAG } from './views/channels.js';

const HQ_KEY = `ApiKey ${DEFAULT_ACCOUNT.username}:${DEFAULT_ACCOUNT.apiKey}`;

function newTeam(slug: string, options: Options, nextId: State['nextId']): Team {
  const model = { type: 'openai', maxTokenLimit: 1_000_000, deprecated: false, isDefault: false };
  return {
    slug,
    apiKey: `sandbox.${randomBytes(16).toString('hex')}`,
    roles: [...options.roles],
    eventsFlag: options.eventsFlag,
    flags: options.connectFlag ? [CONNECT_FLAG] : [],
    llmProviders: options.llmProvider ? [{ id: nextId('provider'), name: 'Scripted', type: 'openai' }] : [],
    // As in OCS, the model that a new chatbot gets is not the first, which the options API calls the default.
    models: [
      { ...model, id: 25, name: 'gpt-4.1' },
      { ...model, id: 26, name: 'gpt-4.1-mini', isDefault: true },
      { ...model, id: 27, name: 'gpt-4', deprecated: true },
    ],
    authProviders: [{ id: nextId('provider'), name: 'HQ key', type: 'commcare', headers: { authorization: HQ_KEY } }],
    messagingProviders: [
      { id: nextId('messaging'), name: 'Twilio', type: 'twilio' },
      { id: nextId('messaging'), name: 'Turn', type: 'turnio' },
    ],
    chatbots: new Map(),
    pipelines: new Map(),
    actions: new Map(),
    materials: new Map(),
    traces: new Map(),
    sessions: new Map(),
    participants: new Map(),
  };
}

function addCrowd(scope: Scope, crowd: Options['crowd']): void {
  for (let n = 1; n <= crowd.chatbots; n++) {
    buildVersion(scope, newChatbot(scope, `Other chatbot ${n}`, 'Made by hand.'), '', true);
  }
  for (let n = 1; n <= crowd.pipelines; n++) blankPipeline(scope, `Other pipeline ${n}`).revision = 1;
  for (let n = 1; n <= crowd.actions; n++) {
    const id = scope.state.nextId('action');
    scope.team.actions.set(id, {
      id,
      name: `Other action ${n}`,
      description: 'Made by hand.',
      prompt: '',
      serverUrl: 'https://example.org',
      healthcheckPath: '',
      schema: {
        openapi: '3.0.0',
        info: { title: 'Ping', version: '1' },
        paths: { '/': { get: { operationId: 'ping' } } },
      },
      operations: [{ id: 'ping', method: 'get', path: '/', description: '' }],
      allowedOperations: ['ping'],
    });
  }
}

export function seed(options: Options): State {
  const counters = new Map<string, number>();
  const nextId: State['nextId'] = (kind) => {
    const id = (counters.get(kind) ?? 0) + 1;
    counters.set(kind, id);
    return id;
  };
  const [team, ...others] = options.teams.map((slug) => newTeam(slug, options, nextId));
  if (!team) throw new Error('A sandbox needs at least one team.');
  const state: State = {
    options,
    account: {
      email: 'sandbox@example.org',
      password: `sandbox-${randomBytes(8).toString('hex')}`,
      totpSecret: options.totp ? new Secret().base32 : undefined,
    },
    teams: new Map([team, ...others].map((each) => [each.slug, each])),
    connect: new ConnectServer(),
    lines: new Map(),
    model: scriptedModel,
    closing: new AbortController(),
    team,
    nextId,
  };
  // Each request that a bot has in flight listens to it.
  setMaxListeners(0, state.closing.signal);
  for (const each of state.teams.values()) addCrowd({ state, team: each }, options.crowd);
  return state;
}
