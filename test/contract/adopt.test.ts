import { describe, expect, test } from 'vitest';
import type { HeldChatbot } from '../support/holdings.js';
import { apiSchema, chain, edge, type Graph, node } from '../support/person.js';
import { kano } from '../support/specs.js';
import { flow, flowOf, interviews, PASS_ON, paramsOf, plain, problem, useTeam } from './team.js';

const team = useTeam();
const { completion, expiry } = kano();
const adopt = { adopt: true };

async function handBuilt(graph: Graph) {
  const { id, pipelineId } = await team.person.createBot('Plain', 'Built by hand.');
  await team.person.saveGraph(pipelineId, graph);
  await team.person.publish(id);
  return id;
}

const oneNode = async () => chain(await team.person.llmNode('old', { prompt: 'The old flow.' }));

/** A router on our key, with one hand-built interview and a fallback. */
async function routed(default_keyword_index: number): Promise<Graph> {
  const params = {
    route_key: 'interview_id',
    data_source: 'participant_data',
    keywords: ['te900', 'fallback'],
    default_keyword_index,
  };
  const { nodes } = chain(
    node('switch', 'StaticRouterNode', params),
    await team.person.llmNode('old', { prompt: 'The old interview.' }),
    node('state', 'CodeNode', PASS_ON),
  );
  const routes = [edge('switch', 'old', 'output_0'), edge('switch', 'state', 'output_1')];
  return { nodes, edges: [edge('start', 'switch'), ...routes, edge('old', 'end'), edge('state', 'end')] };
}

/** `destroy` leaves the chatbot as the person built it, served and working, and nothing else in the team. */
async function expectGivenBack(spec: unknown, before: HeldChatbot) {
  await team.destroy(spec);
  const { chatbots, pipelines, actions } = await team.rig.holdings();
  expect([pipelines.length, actions]).toEqual([1, []]);
  expect(chatbots).toMatchObject([{ id: before.id, name: before.name, description: before.description }]);
  const params = ({ nodes }: Graph) =>
    nodes.map(({ data }) => ({ ...data.params, custom_actions: data.params.custom_actions ?? [] }));
  for (const version of [chatbots[0], chatbots[0]?.published]) {
    const { graph, triggers } = version ?? expect.unreachable();
    expect(flow(graph)).toEqual(flow(before.graph));
    expect(params(graph)).toEqual(params(before.graph));
    expect(triggers.map(({ type }) => type)).toEqual(before.triggers.map(({ type }) => type));
  }
  expect(await team.writesOf(() => team.destroy(spec))).toEqual([]);
}

describe('a bot with no router on our key', () => {
  test('gets one after Start, with the old flow as the fallback, and destroy takes only our parts', async () => {
    const id = await handBuilt(await oneNode());
    await team.person.addStaticTrigger(id);
    await team.person.publish(id);
    const before = await team.held();
    const schema = JSON.parse(apiSchema('ping'));
    const link = [{ operation: 'ping', nodes: ['old'] }];
    const actions = [{ name: 'Ping', server_url: 'https://example.org', schema, link }];
    const events = [{ trigger: 'conversation_start', action: 'log' }];
    const spec = plain({ chatbot_id: id, completion, expiry, actions, events });
    await team.expectUndone(spec, adopt);

    expect(await team.apply(spec, adopt)).toMatchObject({ id });
    const graph = await team.published(id);
    const ours = flowOf('a', 'b').filter((each) => !each.includes('fallback'));
    expect(flow(graph)).toEqual([...ours, 'router (__fallback__) → old', 'old → end'].sort());
    expect(paramsOf(graph, 'old')).toMatchObject({
      prompt: 'The old flow.',
      custom_actions: [expect.stringMatching(/:ping$/)],
    });
    await team.expectSettled(spec);
    await expectGivenBack(spec, before);
  });

  test('has an action unlinked from its own node, by the apply after one that did not publish', async () => {
    const id = await handBuilt(await oneNode());
    const link = [{ operation: 'ping', nodes: ['old'] }];
    const actions = [{ name: 'Ping', server_url: 'https://example.org', schema: JSON.parse(apiSchema('ping')), link }];
    await team.apply(plain({ chatbot_id: id, actions }), adopt);
    await team.apply(plain(), { publish: false });
    expect(await team.faultsOf(plain())).toEqual(['old node']);
    await team.apply(plain());
    expect(paramsOf(await team.published(id), 'old').custom_actions ?? []).toEqual([]);
  });

  test('stays given back when an earlier job is resumed', async () => {
    const id = await handBuilt(await oneNode());
    await team.apply(plain({ chatbot_id: id }), adopt);
    team.rig.ocs.faults.inject({ route: 'version.publish', kind: 'forbidden' });
    team.rig.ocs.faults.inject({ route: 'chatbot.update', kind: 'forbidden', nth: 2 });
    const old = await team.rig.apply(plain({ name: 'Renamed', interviews: interviews('a', 'b', 'c') }));
    expect(old.status).toBe('needs_attention');
    await team.destroy(plain(), { overwrite: true });
    const givenBack = await team.rig.holdings();

    await team.rig.jobs.resume(old.id);
    expect((await team.rig.jobs.wait(old.id)).bots[0]?.notes).toContainEqual(expect.stringContaining('A later job'));
    expect(await team.rig.holdings()).toEqual(givenBack);
  });

  test('can be adopted again after it was given back, and is a stranger until then', async () => {
    const spec = plain({ chatbot_id: await handBuilt(await oneNode()) });
    const before = await team.held();
    await team.apply(spec, adopt);
    await team.destroy(spec);
    expect(await team.refusal(spec)).toMatchObject(problem('conflict', 'not managed'));
    await team.apply(spec, adopt);
    await team.expectSettled(spec);
    await expectGivenBack(spec, before);
  });

  test("is neither adopted nor given back over someone's unpublished work", async () => {
    const id = await handBuilt(await oneNode());
    const spec = plain({ chatbot_id: id });
    const draft = (prompt: string) => team.edit(id, (graph) => Object.assign(paramsOf(graph, 'old'), { prompt }));
    await draft('A draft.');
    expect(await team.refusal(spec, adopt)).toMatchObject(problem('drift'));
    await team.apply(spec, { ...adopt, overwrite: true });
    await draft('Another draft.');
    expect((await team.rig.destroy(spec)).bots[0]?.error).toMatchObject(
      problem('drift', 'would then get these changes'),
    );
    expect(paramsOf(await team.published(id), 'old').prompt).toBe('A draft.');
  });
});

describe('a bot with a router on our key', () => {
  test('has our interviews appended, keeps its own routes through a prune, and is given back', async () => {
    const id = await handBuilt(await routed(1));
    const before = await team.held();
    await team.expectUndone(plain({ chatbot_id: id }), adopt);
    await team.apply(plain({ chatbot_id: id }), adopt);
    expect(paramsOf(await team.published(id), 'switch')).toMatchObject({
      keywords: ['te900', 'fallback', 'a', 'b'],
      default_keyword_index: 1,
    });

    const spec = plain({ chatbot_id: id, interviews: interviews('b') });
    await team.apply(spec, { prune: true });
    const ours = ['switch (b) → interview-b', 'interview-b → botwright-state', 'botwright-state → end'];
    expect(flow(await team.published(id))).toEqual([...flow(before.graph), ...ours].sort());
    await team.expectSettled(spec);
    await expectGivenBack(spec, before);
  });

  test('is refused, with the remedy, if its default route is an interview or has one of our ids', async () => {
    const id = await handBuilt(await routed(0));
    expect(await team.refusal(plain({ chatbot_id: id }), adopt)).toMatchObject({
      ...problem('conflict', /default route.*"te900"/),
      errors: [{ remedy: expect.stringContaining('add the keyword "fallback"') }],
    });
    await team.edit(id, (graph) => Object.assign(paramsOf(graph, 'switch'), { default_keyword_index: 1 }));
    expect(await team.refusal(plain({ chatbot_id: id, interviews: interviews('TE900') }), adopt)).toMatchObject({
      ...problem('conflict', 'hand-built route'),
      errors: [{ pointer: '/interviews/0/id' }],
    });
  });
});

test("a stranger's name or number is an error that explains the choice, and so is a bot that cannot be had", async () => {
  const { id } = await team.person.createBot('Plain');
  const remedyOf = async (spec: unknown, options = {}) => (await team.refusal(spec, options))?.errors?.[0]?.remedy;
  expect(await remedyOf(plain())).toMatch(new RegExp(`another name.*"chatbot_id: ${id}".*--adopt`));
  expect((await team.refusal(plain(), adopt))?.errors).toMatchObject([{ pointer: '/chatbot_id' }]);
  expect(await remedyOf(plain({ chatbot_id: id }))).toContain('--adopt');

  const ours = await team.apply(plain({ key: 'other', name: 'Other' }));
  expect(await team.refusal(plain({ chatbot_id: ours.id }), adopt)).toMatchObject(problem('conflict', '"other"'));
  const copy = await team.person.copyBot(ours.id, 'Copy');
  expect(await team.refusal(plain({ chatbot_id: copy.id }), adopt)).toMatchObject(problem('conflict', 'is a copy'));
  await team.person.archiveBot(id);
  expect(await team.refusal(plain({ chatbot_id: id }), adopt)).toMatchObject(problem('unknown-reference', 'archived'));
});
