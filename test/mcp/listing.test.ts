// What the server does with no settings and no Temporal.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { asMeant } from '../../src/mcp/as-meant.js';
import type { Portable } from '../../src/mcp/listed.js';
import { jobOptionsSchema, specJsonSchema } from '../../src/spec/schema.js';
import { interviews, plain } from '../contract/team.js';
import { runCommand } from '../support/command.js';
import { modulesOf, WORKER_CODE } from '../support/modules.js';
import { scratchFolder } from '../support/temporal.js';
import { type Agent, connect } from './support.js';

let agent: Agent;
beforeAll(async () => {
  agent = await connect({ BOTWRIGHT_ALLOWED_HOSTS: 'hq.example.org' });
});
afterAll(() => agent.close());

const toolNamed = (name: string) => agent.tools.find((tool) => tool.name === name);
const propertiesOf = (name: string) => (toolNamed(name)?.inputSchema.properties ?? {}) as Record<string, Portable>;

test.each([
  ['ocs_create_chatbot', 'name', 'description'],
  ['ocs_add_pipeline_node', 'pipeline_id node_type', 'node_id position params connect_from connect_to disconnect_edge'],
  ['ocs_add_custom_action', 'name server_url api_schema', 'description prompt healthcheck_path auth'],
  ['ocs_link_action_to_node', 'pipeline_id node_id custom_action_id operation_id', ''],
  [
    'ocs_add_chatbot_event',
    'experiment_id delay_seconds action_type',
    'total_num_triggers trigger_from_first_message action_params',
  ],
])("%s has ACE's inputs", (name, required, optional) => {
  expect(toolNamed(name)?.inputSchema.required).toEqual(required.split(' '));
  const all = `${required} ${optional} idempotency_key`.split(/ +/);
  expect(Object.keys(propertiesOf(name)).sort()).toEqual(all.sort());
});

test('the tools say whether they write and destroy, and those for whole jobs have output schemas', () => {
  const names = (has: (tool: Agent['tools'][number]) => unknown) => agent.tools.filter(has).map(({ name }) => name);
  const reading = [
    'validate_spec',
    'import_form',
    'import_bot',
    'try_interview',
    'plan_bot',
    'verify_bot',
    'get_results',
    'get_history',
    'get_answers',
    'get_job',
  ];
  const writing = ['apply_bot', 'onboard_cohorts', 'roll_back_bot', 'cancel_job', 'review_interview'];
  expect(names(({ annotations }) => annotations?.readOnlyHint)).toEqual(['get_schema', ...reading]);
  expect(names(({ annotations }) => annotations?.destructiveHint)).toEqual([...writing, 'ocs_add_pipeline_node']);
  expect(names(({ outputSchema }) => outputSchema).sort()).toEqual([...reading, ...writing].sort());
  expect(agent.tools).toHaveLength(21);
});

test('the list of tools is at most 38 KB, and its schemas have only the keywords that all clients know', () => {
  expect(Buffer.byteLength(JSON.stringify(agent.tools))).toBeLessThanOrEqual(38_000);
  const known =
    /^(type|description|default|enum|anyOf|properties|required|additionalProperties|items|(min|max)(imum|Length|Items))$/;
  const all = ({ properties = {}, anyOf = [], items, additionalProperties: others }: Portable): Portable[] =>
    [...Object.values(properties), ...anyOf, items, others].flatMap((each) => (each ? [each, ...all(each)] : []));
  const shapes = agent.tools.flatMap(({ inputSchema }) => [inputSchema as Portable, ...all(inputSchema as Portable)]);
  expect(shapes.flatMap(Object.keys).filter((keyword) => !known.test(keyword))).toEqual([]);
  expect(shapes.filter(({ type, anyOf }) => typeof type !== 'string' && !anyOf)).toEqual([]);
});

test('get_schema gives the whole of what the list has in outline', async () => {
  expect(await agent.ok('get_schema', { of: 'spec' })).toEqual(specJsonSchema());
  const { properties } = await agent.ok('get_schema', { of: 'get_results' });
  expect(Object.keys(properties)).toEqual(Object.keys(toolNamed('get_results')?.outputSchema?.properties ?? {}));
  expect(properties.interviews.items.properties.outcome.enum).toContain('completed');
  expect(await agent.refused('get_schema', { of: 'get_result' })).toContain('Did you mean "get_results"?');
});

test.each<[tool: string, sent: object, meant?: object]>([
  ['plan_bot', { bot: 'a', spec: null, cursor: null, options: { yes: null } }, { bot: 'a', options: {} }],
  ['plan_bot', { options: '{"prune": "true", "adopt": null}' }, { options: { prune: true } }],
  ['get_job', { id: '12', wait_seconds: '30', status: '' }, { id: '12', wait_seconds: 30 }],
  ['get_results', { participant: 104, wait_seconds: 'null' }, { participant: '104' }],
  ['onboard_cohorts', { rows: '[{"a": "08"}]', dry_run: 'False' }, { rows: [{ a: '08' }], dry_run: false }],
  ['try_interview', { replies: '["12", "true", 3]' }, { replies: ['12', 'true', '3'] }],
  ['ocs_add_pipeline_node', { pipeline_id: '7', position: '{"x":"1.5"}' }, { pipeline_id: 7, position: { x: 1.5 } }],
  // Real text, the inside of a spec, and mistakes all stay as they are.
  ['ocs_create_chatbot', { name: 'null', description: '{"a": 1}' }],
  ['ocs_add_chatbot_event', { action_params: { name: '5', message_to_bot: 'true' } }],
  ['validate_spec', { spec: { completion: { fields: { date: null } }, name: '1' } }],
  ['get_job', { id: null, wait_seconds: '[1]', stauts: null }],
  ['onboard_cohorts', { dry_run: 'no', rows: '[{' }],
])('%s reads %j as it was meant', (name, sent, meant = sent) => {
  expect(asMeant(toolNamed(name)?.inputSchema as Portable, sent)).toEqual(meant);
});

test('a call with nulls, and with a list as text, is answered', async () => {
  const spec = JSON.stringify(plain({ conducted_by: 'code', interviews: [{ id: 'a', questions: ['Why?'] }] }));
  const held = await agent.ok('try_interview', { spec, bot: null, language: null, replies: '["null"]' });
  expect(held).toMatchObject({ outcome: 'completed', answers: { q1: 'null' } });
});

test("apply_bot's options follow the job's", () => {
  const { options } = propertiesOf('apply_bot');
  const offered = Object.keys(jobOptionsSchema.shape).filter((name) => !['callback_url', 'confirmed'].includes(name));
  expect(Object.keys(options?.properties ?? {})).toEqual(offered);
});

test("the resources are the spec's schema and examples that are valid", async () => {
  const read = async ({ uri }: { uri: string }) =>
    ((await agent.client.readResource({ uri })).contents[0] as { text: string }).text;
  const [schema = '', example = '', study = ''] = await Promise.all(
    (await agent.client.listResources()).resources.map(read),
  );
  expect(JSON.parse(schema)).toEqual(specJsonSchema());
  for (const spec of [example, parse(example)])
    expect(await agent.ok('validate_spec', { spec })).toMatchObject({ interviews: ['te001', 'te002', 'te003'] });
  expect(await agent.ok('validate_spec', { spec: study })).toMatchObject({ interviews: ['week1'] });
});

test.each([
  [{ spec: plain({ nmae: 'x', interviews: [] }) }, /\/nmae: .*\n {2}Did you mean "name"\?\n\/interviews: /],
  [{ spec: plain({ completion: { url: 'https://other.example.org/' } }) }, /other\.example\.org is not allowed/],
  [{ spec: plain({ options: { overwrite: true } }) }, /"options" belong to one job/],
  [
    { spec: plain({ actions: [{ name: 'a', server_url: 'https://hq.example.org', schema: 'a.yaml' }] }) },
    /may name a file/,
  ],
  [{ spec: 'key: [' }, /line 1/],
  [{ spec: plain(), bot: 'plain' }, /Give one of them/],
  [{ bot: 'plain' }, /Start mcp with --bots/],
  [{ sepc: plain() }, /Did you mean "spec"/],
  [{ spec: plain(), cursor: 'nonsense' }, /Call again without it/],
])('a mistake is a tool error with its remedy: %#', async (input, remedy) => {
  expect(await agent.refused('validate_spec', input)).toMatch(remedy);
});

test('a long list of mistakes is cut, and says so', async () => {
  const spec = plain({ interviews: Array.from({ length: 500 }, () => ({ id: 1, questions: [] })) });
  const text = await agent.refused('validate_spec', { spec });
  expect(text).toContain('The first 30 of 1000');
  expect(text.length).toBeLessThan(10_000);
});

test('a long result is paged, also across processes, and a page of another result is refused', async () => {
  const ids = Array.from({ length: 700 }, (_, index) => `${index}`.padStart(60, 'x'));
  const spec = plain({ interviews: interviews(...ids) });
  const first = await agent.ok('validate_spec', { spec });
  const other = await connect();
  onTestFinished(other.close);
  const cursor = first.next_cursor;
  expect(await other.refused('validate_spec', { spec: plain(), cursor })).toContain('may have changed');
  const second = await other.ok('validate_spec', { spec, cursor });
  expect([[...first.interviews, ...second.interviews], second.next_cursor]).toEqual([ids, undefined]);
});

test('a call that needs settings names them, and starts no Temporal', async () => {
  const home = join(scratchFolder(), 'home');
  const bare = await connect({ BOTWRIGHT_HOME: home });
  onTestFinished(bare.close);
  expect(await bare.refused('ocs_create_chatbot', { name: 'A' })).toContain('OCS_BASE_URL is not set');
  expect(await bare.refused('apply_bot', { spec: plain() })).toContain('OCS_BASE_URL is not set');
  expect([existsSync(home), bare.errors]).toEqual([false, []]);
});

test('a message that is too large ends the server, which would otherwise hang', async () => {
  const doomed = await connect();
  onTestFinished(doomed.close);
  await expect(doomed.call('validate_spec', { spec: 'x'.repeat(11 * 2 ** 20) })).rejects.toThrow(/closed/i);
});

test('it starts without the code that runs jobs, prints nothing of its own, and ends with its input', async () => {
  expect((await modulesOf(['mcp'])).filter((url) => WORKER_CODE.test(url))).toEqual([]);
  expect(await runCommand(['mcp'])).toMatchObject({ status: 0, stdout: '', stderr: '' });
  const missing = await runCommand(['mcp', '--bots', 'nowhere']);
  expect(missing).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('does not exist') });
});
