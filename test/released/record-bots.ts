// Sets a few bots up on a real OCS, and stores what it then holds.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { interviews, PASS_ON, plain, typed, useTeam } from '../contract/team.js';
import type { Fields } from '../support/browser.js';
import type { HeldTrigger } from '../support/holdings.js';
import { apiSchema, chain, edge, type Graph, node, type Params } from '../support/person.js';
import { authProviders, type ReleasedBot, type StoredAction, type StoredVersion } from '../support/released.js';
import { kano } from '../support/specs.js';
import { AS_NOBODY, storeJson } from './store.js';

type Team = ReturnType<typeof useTeam>;

const { hq_domain: _, ...sample } = kano();
const { completion, expiry } = sample;
const stock = (...nodes: string[]) => ({
  name: 'Stock records',
  server_url: 'https://stock.example.org',
  schema: JSON.parse(apiSchema('get_stock', 'order')),
  link: [{ operation: 'get_stock', nodes }],
});

const byCode = { completion: { ...completion, via: 'code' }, expiry: { ...expiry, via: 'code' } };
const auth_providers = [
  { name: 'Partner', type: 'commcare', username: 'hq-user', secret_from: 'BOTWRIGHT_SECRET_PARTNER' },
];

/** Two languages, consent, a question of each type, and a probe. */
const { channels: __, ...study } = parse(readFileSync(new URL('../../examples/study.yaml', import.meta.url), 'utf8'));

const BOTS: Record<string, { spec: Params; byHand?(team: Team): Promise<Graph> }> = {
  'via-action': { spec: sample },
  'via-code': {
    spec: plain({
      fallback_message: 'Babu hira a yanzu.',
      completion: { ...completion, via: 'code', fields: { district: { participant_data: 'district' } } },
      expiry: { ...expiry, via: 'code', after: '2 days' },
    }),
  },
  coded: { spec: { ...study, ...byCode, reading_time: '0' } },
  mixed: { spec: plain({ interviews: [...interviews('a'), { ...typed('b'), conducted_by: 'code' }], ...byCode }) },
  extras: {
    spec: plain({
      completion: { ...completion, fields: { stock_matches: { ask: 'Whether it matched', enum: ['yes', 'no'] } } },
      expiry,
      actions: [stock('interview-a', 'helper')],
      nodes: [
        { name: 'tidy', type: 'CodeNode', between: ['start', 'router'], params: PASS_ON },
        { name: 'helper', type: 'LLMResponseWithPrompt', between: ['fallback', 'end'], params: {} },
      ],
      events: [
        { trigger: 'conversation_start', action: 'log' },
        { trigger: 'participant_joined', action: 'send_message_to_bot', message: 'Barka da zuwa' },
      ],
    }),
  },
  partner: {
    spec: plain({
      interviews: [{ ...interviews('a')[0], background: 'The programme in {brief}: ƙauye.' }, ...interviews('b')],
      completion: { ...byCode.completion, auth: 'Partner', accept: [200, 201] },
      expiry: { ...byCode.expiry, auth: 'Partner', accept: [200, 204] },
      reminder: { after: '2h', message: 'Kana nan?' },
      auth_providers,
      channels: [
        { platform: 'commcare_connect', bot_name: 'Partner Interviews' },
        { platform: 'embedded_widget', allowed_domains: ['example.org'] },
      ],
    }),
  },
  'partner-action': {
    spec: plain({
      completion: { ...completion, auth: 'Partner', accept: [200, 201] },
      expiry: { ...expiry, auth: 'Partner', accept: [200] },
      auth_providers,
    }),
  },
  'session-router': {
    spec: plain({ router: { route_key: 'round', data_source: 'session_state' }, completion: byCode.completion }),
  },
  'temp-router': {
    spec: plain({
      router: { route_key: 'interview_id', data_source: 'temp_state' },
      completion,
      expiry: byCode.expiry,
    }),
  },
  'no-reports': { spec: plain() },
  adopted: {
    spec: plain({ completion, expiry, actions: [stock('old')] }),
    byHand: async (team) => chain(await team.person.llmNode('old', { prompt: 'The old flow.' })),
  },
  'adopted-router': {
    spec: plain({ completion, interviews: interviews('a') }),
    async byHand(team) {
      const routes = { route_key: 'interview_id', data_source: 'participant_data', keywords: ['te900', 'fallback'] };
      const { nodes } = chain(
        node('switch', 'StaticRouterNode', { ...routes, default_keyword_index: 1 }),
        await team.person.llmNode('old', { prompt: 'The old interview.' }),
        node('other', 'CodeNode', PASS_ON),
      );
      const out = [edge('switch', 'old', 'output_0'), edge('switch', 'other', 'output_1')];
      return { nodes, edges: [edge('start', 'switch'), ...out, edge('old', 'end'), edge('other', 'end')] };
    },
  },
};

function formOf({ kind, action, ...when }: HeldTrigger): StoredVersion['triggers'][number] {
  const { type, delay_seconds: delay, total_num_triggers, trigger_from_first_message } = when;
  const timing = kind === 'static' ? { type } : { delay, total_num_triggers, trigger_from_first_message };
  const params = { ...(action.params as Fields), pipeline_id: action.pipeline?.id };
  return { kind, fields: { ...timing, action_type: action.type, ...params } };
}

/** Hand-built versions have no triggers, so all are new in the last. */
async function latestVersion(team: Team): Promise<StoredVersion> {
  const { name, description, graph, triggers, versions } = await team.held();
  return {
    versionDescription: versions.at(-1)?.version_description ?? '',
    name,
    description,
    graph: { nodes: graph.nodes, edges: graph.edges },
    triggers: triggers.map(formOf),
  };
}

async function storedAction(team: Team, id: number): Promise<StoredAction> {
  const form = (await team.person.get(`actions/${id}/`)).must(200).formValues('server_url');
  const text = (field: string) => form[field]?.[0]?.trim() ?? '';
  return {
    id,
    name: text('name'),
    description: text('description'),
    server_url: text('server_url'),
    schema: JSON.parse(text('api_schema')),
    operations: form.allowed_operations ?? [],
    auth: (await authProviders(team.person)).find((each) => each.id === Number(text('auth_provider'))),
  };
}

async function storedMaterial(team: Team, id: number) {
  const form = (await team.person.get(`experiments/source_material/${id}/`)).must(200).formValues('topic');
  const text = (field: string) => form[field]?.[0]?.trim() ?? '';
  return { id, topic: text('topic'), description: text('description'), material: text('material') };
}

export function recordBots() {
  const team = useTeam({ env: AS_NOBODY });
  test.each(Object.entries(BOTS))('%s', async (name, given) => storeJson(name, await build(team, given)));
}

async function build(team: Team, { spec: given, byHand }: (typeof BOTS)[string]): Promise<ReleasedBot> {
  const spec = { ...given };
  const versions: StoredVersion[] = [];
  if (byHand) {
    const { id, pipelineId } = await team.person.createBot('Plain', 'Built by hand.');
    await team.person.saveGraph(pipelineId, await byHand(team));
    await team.person.publish(id);
    versions.push(await latestVersion(team));
    spec.chatbot_id = id;
  }
  const { id, version: published } = await team.apply(spec, { adopt: !!byHand });
  versions.push(await latestVersion(team));
  expect(published).toBe(versions.length + 1);

  const { actions, pipelines, materials, providers } = await team.rig.holdings();
  return {
    spec,
    chatbotId: id,
    actions: await Promise.all(actions.map((action) => storedAction(team, action.id))),
    pipelines: pipelines.filter(({ chatbotId }) => chatbotId === undefined),
    versions,
    materials: await Promise.all(materials.map((material) => storedMaterial(team, material.id))),
    channels: (await team.held()).channels.map(({ id: _, ...channel }) => channel),
    providers: providers.map(({ id, name }) => ({ id, name })),
  };
}
