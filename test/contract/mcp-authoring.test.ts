// The five authoring tools, through the official client. With `npm run test:ocs` these run on a real OCS.

import { describe, expect, test, vi } from 'vitest';
import type { Fault } from '../../src/sandbox/faults/schema.js';
import type { RouteName } from '../../src/sandbox/index.js';
import { ACTION, between, handMade, ROUTER, useAgent } from '../mcp/support.js';
import { apiSchema } from '../support/person.js';
import { realOcs } from '../support/rig.js';
import { some } from '../support/share.js';
import { flow, named, paramsOf, plain } from './team.js';

const stage = useAgent();
const NO_ERRORS = { node: {}, edge: [], pipeline: [] };
const addNode = (pipeline_id: number, node_type: string, more: object = {}) =>
  stage.agent.call('ocs_add_pipeline_node', { pipeline_id, node_type, ...more });
const writesOf = async (act: () => Promise<unknown>) =>
  (await stage.rig.requestsOf(act)).filter(({ writes }) => writes);

test('an agent builds a routed bot with an action and a timeout, and OCS publishes it', async () => {
  const { agent, person, rig } = stage;
  const created = await agent.call('ocs_create_chatbot', { name: 'Ƙano <b>bot</b>', description: 'Built in steps.' });
  const { experiment_id, pipeline_id, ...rest } = JSON.parse(created.text);
  expect([rest, created.notes, created.structuredContent]).toEqual([{}, [], undefined]);
  expect(created.progress.map(({ message }) => message)).toContain('Create the chatbot');
  expect(await person.bot(experiment_id)).toMatchObject({ pipelineId: pipeline_id });

  // The refusal is how an agent learns the id that OCS gave the first LLM node.
  const listing = (await addNode(pipeline_id, 'Passthrough', { connect_from: 'llm' })).text;
  const llm = /"(LLMResponseWithPrompt-\w+)"/.exec(listing)?.[1] ?? '';
  const router = await addNode(pipeline_id, 'StaticRouterNode', { params: ROUTER, ...between('start', llm) });
  expect(JSON.parse(router.text)).toEqual({ node_id: expect.stringMatching(/^StaticRouterNode-[0-9a-f]{5}$/) });
  const route = { connect_from: JSON.parse(router.text).node_id, connect_to: 'end' };
  await addNode(pipeline_id, 'LLMResponseWithPrompt', { node_id: 'two', params: { name: 'TE002' }, ...route });
  await addNode(pipeline_id, 'LLMResponseWithPrompt', { node_id: 'one', position: { x: 5, y: 7 }, ...route });

  const yaml =
    'openapi: 3.0.0\ninfo: {title: HQ, version: "1"}\npaths:\n  /done:\n    post: {operationId: post-done}\n';
  const action = { ...ACTION, api_schema: yaml, auth: 'HQ key', prompt: 'Call it once.', description: 'Tells HQ.' };
  const { action_id } = await agent.ok('ocs_add_custom_action', action);
  const link = { pipeline_id, node_id: 'one', custom_action_id: action_id, operation_id: 'post-done' };
  expect(await agent.ok('ocs_link_action_to_node', link)).toEqual({ ok: true });
  expect(await writesOf(() => agent.ok('ocs_link_action_to_node', link))).toEqual([]);
  const action_params = { message_to_bot: 'Ask again.\nKindly. ' };
  const event = { experiment_id, delay_seconds: 86_400, action_type: 'send_message_to_bot', action_params };
  expect(await agent.ok('ocs_add_chatbot_event', event)).toEqual({ ok: true });

  const graph = await person.readGraph(pipeline_id);
  expect(graph.errors).toEqual(NO_ERRORS);
  const routes = [`router (other) → ${llm}`, 'router (te001) → one', 'router (te002) → TE002'];
  expect(flow(graph)).toEqual(['start → router', ...routes, `${llm} → end`, 'one → end', 'TE002 → end'].sort());
  expect(named(graph, 'one').position).toEqual({ x: 5, y: 7 });
  expect(paramsOf(graph, 'one').custom_actions).toEqual([`${action_id}:post_done`]);
  const form = (await person.get(`actions/${action_id}/`)).formValues('server_url');
  expect(JSON.stringify(form)).toMatch(/Tells HQ\..*"auth_provider":\[?"\d+".*Call it once\./);
  const { events } = await person.inspect(experiment_id, await person.publish(experiment_id));
  expect(events.timeout_triggers).toMatchObject([{ delay_seconds: 86_400, total_num_triggers: 1 }]);

  const listed = (await rig.jobs.list()).filter(({ status }) => status === 'succeeded');
  expect(listed).toHaveLength(8);
  const first = listed.at(-1)?.id ?? '';
  expect((await agent.ok('get_job', { id: first })).bots[0].result).toEqual({ experiment_id, pipeline_id });
  const described = await rig.engine.temporal.client.workflow.getHandle(first).describe();
  expect(await described.staticSummary()).toBe('Create the chatbot Ƙano \\<b\\>bot\\</b\\>');
});

/** Each tool, with what it needs, the route of its write, and how many of its objects the team then holds. */
const TOOLS: Record<string, { route: RouteName; prepare(): Promise<[object, () => Promise<number>]> }> = {
  ocs_create_chatbot: {
    route: 'chatbot.create',
    prepare: async () => [{ name: 'Once' }, async () => (await stage.rig.holdings()).pipelines.length],
  },
  ocs_add_custom_action: {
    route: 'action.create',
    prepare: async () => [ACTION, async () => (await stage.person.rows('actions')).length],
  },
  ocs_add_pipeline_node: {
    route: 'pipeline.save',
    async prepare() {
      const { pipelineId } = await handMade(stage.person);
      const count = async () => (await stage.person.readGraph(pipelineId)).nodes.length - 3;
      return [{ pipeline_id: pipelineId, node_type: 'Passthrough', connect_from: 'start' }, count];
    },
  },
  ocs_link_action_to_node: {
    route: 'pipeline.save',
    async prepare() {
      const { pipelineId, llm } = await handMade(stage.person);
      const custom_action_id = await stage.person.createAction('Theirs', { server_url: ACTION.server_url });
      const links = async () => paramsOf(await stage.person.readGraph(pipelineId), llm).custom_actions as string[];
      const input = { pipeline_id: pipelineId, node_id: llm, custom_action_id, operation_id: 'ping' };
      return [input, async () => (await links()).length];
    },
  },
  ocs_add_chatbot_event: {
    route: 'timeout.create',
    async prepare() {
      const { id } = await handMade(stage.person);
      // The same as the one that is asked for, and a person's.
      await stage.person.addTimeout(id, { delay: 60 });
      const count = async () => (await stage.person.inspect(id)).events.timeout_triggers.length - 1;
      return [{ experiment_id: id, delay_seconds: 60, action_type: 'log' }, count];
    },
  },
};

const FAULTS = {
  'a lost reply': { kind: 'lost-reply' },
  'a write that lands after its retry': { kind: 'late-commit', delayMs: 60_000, orAfterRetry: true },
  'two 503s': { kind: 'status', status: 503, times: 2 },
};

describe.each(Object.entries(TOOLS))('%s', (name, { route, prepare }) => {
  test.each(some(Object.entries(FAULTS), 1, Object.keys(TOOLS).indexOf(name)))(
    'makes exactly one despite %s, and a repeat with its key makes none',
    async (what, how) => {
      const { agent, rig } = stage;
      const [given, count] = await prepare();
      const input = { ...given, idempotency_key: what };
      const fault = rig.ocs.faults.inject({ route, ...how } as Fault);
      const result = await agent.ok(name, input);
      await rig.ocs.faults.settled();
      expect(fault.hits).toBeGreaterThan(0);
      const requests = await rig.requestsOf(async () => expect(await agent.ok(name, input)).toEqual(result));
      expect([await count(), requests]).toEqual([1, []]);
      if (result.experiment_id)
        expect(await stage.person.rows('chatbots')).toMatchObject([{ id: result.experiment_id }]);
      if (result.action_id) expect(await stage.person.rows('actions')).toMatchObject([{ id: result.action_id }]);
    },
  );

  test('leaves nothing if it is cancelled after its write', async () => {
    const { agent, rig } = stage;
    const [input] = await prepare();
    const before = await rig.holdings();
    const running = async () => (await rig.jobs.list({ status: 'running' }))[0]?.id;
    const hook = async () => rig.jobs.cancel(await vi.waitUntil(running, 30_000));
    rig.ocs.faults.inject({ route, kind: 'after', hook });
    expect(await agent.refused(name, { ...input })).toMatch(/\(cancelled\)\. Nothing was changed/);
    expect(await rig.holdings()).toEqual(before);
  });
});

test("a key is for one request, and a person's chatbot of the same name is never taken for ours", async () => {
  const { agent, person, rig } = stage;
  rig.ocs.faults.inject({ route: 'chatbot.create', kind: 'before', hook: () => person.createBot('Same') });
  rig.ocs.faults.inject({ route: 'chatbot.create', kind: 'lost-reply' });
  const { experiment_id } = await agent.ok('ocs_create_chatbot', { name: 'Same', idempotency_key: 'k' });
  expect(await person.rows('chatbots')).toMatchObject([{}, { id: experiment_id }]);
  expect(await agent.refused('ocs_create_chatbot', { name: 'Other', idempotency_key: 'k' })).toContain('a new key');
});

test("a node that OCS finds fault with is taken out again, with OCS's words, and a person's save stays", async () => {
  const { person, rig } = stage;
  const { pipelineId, llm } = await handMade(person);
  const before = await rig.holdings();
  const splice = between('start', llm);
  const mistakes: [string, object, string][] = [
    ['StaticRouterNode', { params: { keywords: ['a'] }, ...splice }, 'route_key: Field required'],
    ['Passthrough', { connect_from: llm, connect_to: 'start' }, 'A cycle was detected'],
    ['Passthrough', { params: { name: 'end' } }, 'All node names must be unique'],
    ['StartNode', {}, 'exactly 1 Start node'],
  ];
  for (const [type, more, words] of mistakes) {
    expect(await addNode(pipelineId, type, more)).toMatchObject({
      isError: true,
      text: expect.stringContaining(words),
    });
    expect(await rig.holdings()).toEqual(before);
  }
  const hook = () => person.editGraph(pipelineId, (graph) => Object.assign(paramsOf(graph, llm), { prompt: 'Mine.' }));
  rig.ocs.faults.inject({ route: 'pipeline.save', kind: 'after', hook });
  expect((await addNode(pipelineId, 'RenderTemplate', splice)).text).toContain('Nothing was changed');
  const graph = await person.readGraph(pipelineId);
  expect([flow(graph), paramsOf(graph, llm).prompt]).toEqual([[`${llm} → end`, `start → ${llm}`], 'Mine.']);
});

test('a node is taken out of a graph that OCS can no longer read', async () => {
  const { person, rig } = stage;
  const { pipelineId, llm } = await handMade(person);
  const before = await rig.holdings();
  // A real OCS crashes on this by itself, after it has stored it.
  const params = { llm_provider_id: 1, llm_provider_model_id: { a: 1 } };
  if (!realOcs) {
    const crash = () => rig.ocs.faults.inject({ route: 'pipeline.read', kind: 'status', status: 500, times: 'always' });
    rig.ocs.faults.inject({ route: 'pipeline.save', kind: 'after', hook: crash });
  }
  const { text } = await addNode(pipelineId, 'LLMResponseWithPrompt', { params, ...between('start', llm) });
  expect(text).toContain('Nothing was changed');
  expect(await rig.holdings()).toEqual(before);
});

test('what is not wired up yet, or was wrong before, is no failure', async () => {
  const { person } = stage;
  const { pipelineId, llm } = await handMade(person);
  await person.editGraph(pipelineId, (graph) => Object.assign(paramsOf(graph, llm), { prompt: '{unknown}' }));
  expect(await addNode(pipelineId, 'Passthrough', { node_id: 'loose' })).toMatchObject({
    isError: undefined,
    notes: [],
  });
  const cut = await addNode(pipelineId, 'Passthrough', { ...between('start', llm), connect_to: 'loose' });
  expect(cut).toMatchObject({ isError: undefined, notes: [expect.stringContaining('End node is not reachable')] });
  await addNode(pipelineId, 'Passthrough', { connect_from: 'loose', connect_to: 'end' });
  expect(Object.keys((await person.readGraph(pipelineId)).errors.node)).toEqual([llm]);
});

test('rival calls on one pipeline lose no edit, and only the faulty one fails', async () => {
  const { person } = stage;
  const { pipelineId, llm } = await handMade(person);
  const keywords = ['other', 'a', 'b', 'c', 'd', 'e', 'f'];
  await addNode(pipelineId, 'StaticRouterNode', { params: { ...ROUTER, keywords }, ...between('start', llm) });
  const answers = await Promise.all(
    keywords.slice(1).map((name) => {
      const type = name === 'c' ? 'RenderTemplate' : 'Passthrough';
      return addNode(pipelineId, type, { params: { name }, connect_from: 'router', connect_to: 'end' });
    }),
  );
  expect(answers.map(({ isError = false }) => isError)).toEqual([false, false, true, false, false, false]);
  const graph = await person.readGraph(pipelineId);
  expect(graph.errors).toEqual(NO_ERRORS);
  expect(flow(graph).filter((edge) => /\(.\)/.test(edge))).toEqual([...'abdef'].map((id) => `router (${id}) → ${id}`));
});

test('a call on a bot that a spec manages says that it will show as drift, and it does', async () => {
  const { agent, person } = stage;
  const { chatbot_id } = (await agent.ok('apply_bot', { spec: plain() })).bots[0];
  const drift = [expect.stringMatching(/"plain" manages this bot.*drift/)];
  const { pipelineId } = await person.bot(chatbot_id);
  expect((await addNode(pipelineId, 'Passthrough', between('state', 'end'))).notes).toEqual(drift);
  const event = { experiment_id: chatbot_id, delay_seconds: 60, action_type: 'log' };
  expect((await agent.call('ocs_add_chatbot_event', event)).notes).toEqual(drift);
  const changed = plain({ instructions: 'Be brief.' });
  expect(JSON.stringify((await agent.ok('plan_bot', { spec: changed })).drift)).toMatch(
    /Passthrough.*timeout|timeout.*Passthrough/,
  );
  expect(await agent.refused('apply_bot', { spec: changed })).toMatch(/^drift: .*options\.overwrite/s);

  const copy = await person.copyBot(chatbot_id, 'A copy');
  expect((await addNode(copy.pipelineId, 'Passthrough')).notes).toEqual([]);
});

test('a spec can adopt a chatbot that an agent made', async () => {
  const { agent, person } = stage;
  const { experiment_id } = await agent.ok('ocs_create_chatbot', { name: 'Plain', description: 'Begun in steps.' });
  expect((await person.inspect(experiment_id)).description).toMatch(
    /^Begun in steps\.\s+\[botwright v1 key=_authored /,
  );
  const spec = plain({ chatbot_id: experiment_id });
  expect(await agent.refused('apply_bot', { spec })).toContain('options.adopt');
  await agent.ok('apply_bot', { spec, options: { adopt: true } });
  expect(await agent.ok('verify_bot', { spec })).toMatchObject({ ok: true });
});

test('a mistake is refused before any write, with its remedy', async () => {
  const { agent, person } = stage;
  const { id, pipelineId, llm } = await handMade(person);
  const ours = await person.createAction('Ours', { server_url: ACTION.server_url });
  const elsewhere = await person.createAction('Elsewhere', { server_url: 'http://127.0.0.1:9' });
  const served = (await person.inspect(id, 'default')).pipeline.id;
  const node = (more: object) => [
    'ocs_add_pipeline_node',
    { pipeline_id: pipelineId, node_type: 'Passthrough', ...more },
  ];
  const linked = { pipeline_id: pipelineId, node_id: llm, custom_action_id: ours, operation_id: 'ping' };
  const link = (more: object) => ['ocs_link_action_to_node', { ...linked, ...more }];
  const action = (more: object) => ['ocs_add_custom_action', { ...ACTION, ...more }];
  const event = (more: object) => [
    'ocs_add_chatbot_event',
    { experiment_id: id, delay_seconds: 9, action_type: 'log', ...more },
  ];
  const llmWith = (params: object) => node({ node_type: 'LLMResponseWithPrompt', params });
  const cases = [
    [node({ node_type: 'DynamicRouterNode' }), /StaticRouterNode.*RouterNode/],
    [node({ node_type: 'PythonNode' }), /Use CodeNode/],
    [node({ node_id: 'a:b' }), /cannot have the id/],
    [node({ node_id: llm }), /already/],
    [node({ connect_from: 'end' }), /No edge may leave/],
    [node({ params: { name: 'a\0' } }), /\n\/params\/name: .*NUL/],
    [node({ params: { name: ['a'] } }), /must be text/],
    [node({ params: { ...ROUTER, default_keyword_index: 3 } }), /from 0 to 2/],
    [node({ disconnect_edge: { source: 'start', target: 'end' } }), new RegExp(`leads to: "${llm}"`)],
    [node({ pipeline_id: served }), /belongs to a version/],
    [node({ pipeline_id: 999_999 }), /no pipeline 999999/],
    [node({ node_type: 'CodeNode', params: { code: 'http.get(x)' } }), /BOTWRIGHT_ALLOWED_HOSTS/],
    [llmWith({ custom_actions: [`${elsewhere}:ping`] }), /127\.0\.0\.1:9 is not allowed/],
    [llmWith({ collection_id: 999_999 }), /nothing with the collection_id/],
    [link({ operation_id: 'pong' }), /Did you mean "ping"/],
    [link({ node_id: 'end' }), /Only an LLMResponseWithPrompt/],
    [link({ custom_action_id: 999_999 }), /no Custom Action 999999/],
    [link({ custom_action_id: elsewhere }), /not allowed/],
    [action({ server_url: 'http://127.0.0.1:9' }), /not allowed/],
    [action({ api_schema: apiSchema('a').replace('"/', '"//') }), /not a path on the action's server/],
    [action({ api_schema: 'a: [' }), /api_schema: Line/],
    [action({ auth: 'HQ keys' }), /Did you mean "HQ key"/],
    [event({ experiment_id: 999_999 }), /no chatbot 999999/],
    [event({ action_params: { delay: 1 } }), /log has no param "delay"/],
    [event({ delay: 9 }), /"delay" is not a known field/],
  ] as [[string, Record<string, unknown>], RegExp][];
  const writes = await writesOf(async () => {
    for (const [call, remedy] of cases) expect(await agent.refused(...call)).toMatch(remedy);
  });
  expect(writes).toEqual([]);
});

test("every action of a timeout is taken, and a form that OCS refuses comes back in the tool's terms", async () => {
  const { agent, person } = stage;
  const { id } = await handMade(person);
  const event = { experiment_id: id, delay_seconds: 60, total_num_triggers: 2, trigger_from_first_message: true };
  const actions = {
    end_conversation: {},
    send_message_to_bot: {},
    pipeline_start: { pipeline_id: await person.createPipeline('Expiry'), input_type: 'last_message' },
    schedule_trigger: {
      name: 'N',
      prompt_text: 'P',
      frequency: '1',
      time_period: 'days',
      repetitions: 0,
      experiment_id: id,
    },
  };
  for (const [action_type, action_params] of Object.entries(actions))
    await agent.ok('ocs_add_chatbot_event', { ...event, action_type, action_params });
  const wrong = {
    ...event,
    action_type: 'pipeline_start',
    action_params: { ...actions.pipeline_start, pipeline_id: 999_999 },
  };
  expect(await agent.refused('ocs_add_chatbot_event', wrong)).toMatch(
    /action_params\/pipeline_id: Select a valid choice/,
  );
  const { timeout_triggers: timeouts } = (await person.inspect(id)).events;
  expect(timeouts.map(({ action }) => action.type).sort()).toEqual(Object.keys(actions).sort());
  expect(timeouts[0]).toMatchObject({ total_num_triggers: 2, trigger_from_first_message: true });
});
