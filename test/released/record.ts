// `npm run test:ocs -- --project record`: sets a few bots up on a real OCS, and stores what it then holds under this release.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { interviews, PASS_ON, plain, useTeam } from '../contract/team.js';
import type { Fields } from '../support/browser.js';
import type { HeldTrigger } from '../support/holdings.js';
import { apiSchema, chain, edge, type Graph, node, type Params } from '../support/person.js';
import {
  authProviders,
  RELEASED,
  type ReleasedBot,
  type StoredAction,
  type StoredVersion,
} from '../support/released.js';
import { kano } from '../support/specs.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const team = useTeam();
const { hq_domain: _, ...sample } = kano();
const { completion, expiry } = sample;
const stock = (...nodes: string[]) => ({
  name: 'Stock records',
  server_url: 'https://stock.example.org',
  schema: JSON.parse(apiSchema('get_stock', 'order')),
  link: [{ operation: 'get_stock', nodes }],
});

const BOTS: Record<string, { spec: Params; byHand?(): Promise<Graph> }> = {
  'via-action': { spec: sample },
  'via-code': {
    spec: plain({
      fallback_message: 'Babu hira a yanzu.',
      completion: { ...completion, via: 'code', fields: { district: { participant_data: 'district' } } },
      expiry: { ...expiry, via: 'code', after: '2 days' },
    }),
  },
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
  adopted: {
    spec: plain({ completion, expiry, actions: [stock('old')] }),
    byHand: async () => chain(await team.person.llmNode('old', { prompt: 'The old flow.' })),
  },
  'adopted-router': {
    spec: plain({ completion, interviews: interviews('a') }),
    async byHand() {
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
async function latestVersion(): Promise<StoredVersion> {
  const { name, description, graph, triggers, versions } = await team.held();
  return {
    versionDescription: versions.at(-1)?.version_description ?? '',
    name,
    description,
    graph: { nodes: graph.nodes, edges: graph.edges },
    triggers: triggers.map(formOf),
  };
}

async function storedAction(id: number): Promise<StoredAction> {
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

test.each(Object.entries(BOTS))('%s', async (name, { spec: given, byHand }) => {
  const spec = { ...given };
  const versions: StoredVersion[] = [];
  if (byHand) {
    const { id, pipelineId } = await team.person.createBot('Plain', 'Built by hand.');
    await team.person.saveGraph(pipelineId, await byHand());
    await team.person.publish(id);
    versions.push(await latestVersion());
    spec.chatbot_id = id;
  }
  const { id, version: published } = await team.apply(spec, { adopt: !!byHand });
  versions.push(await latestVersion());
  expect(published).toBe(versions.length + 1);

  const { actions, pipelines } = await team.rig.holdings();
  const bot: ReleasedBot = {
    spec,
    chatbotId: id,
    actions: await Promise.all(actions.map((action) => storedAction(action.id))),
    pipelines: pipelines.filter(({ chatbotId }) => chatbotId === undefined),
    versions,
  };
  mkdirSync(join(RELEASED, version), { recursive: true });
  // A release's bots are never replaced.
  writeFileSync(join(RELEASED, version, `${name}.json`), `${JSON.stringify(bot, null, 2)}\n`, { flag: 'wx' });
});
