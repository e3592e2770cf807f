import { describe, expect, test } from 'vitest';
import { NOTHING } from '../support/holdings.js';
import { apiSchema, chain, node } from '../support/person.js';
import { flow, flowOf, PASS_ON, paramsOf, plain, useTeam } from './team.js';

const team = useTeam();

test('actions are linked to any LLM node, replaced, relinked, undone and removed', async () => {
  const schema = {
    ...JSON.parse(apiSchema('look-up', 'order')),
    servers: [{ url: 'https://ignored.example.org' }],
    'x-note': 'Ƙano & <b>"quotes"</b>\n </textarea>',
  };
  const nodes = [{ name: 'helper', type: 'LLMResponseWithPrompt', between: ['fallback', 'end'], params: {} }];
  const stock = (link: object[], more = {}) =>
    plain({
      nodes,
      actions: [{ name: 'Stock & <co>', server_url: 'https://stock.example.org', schema, link, ...more }],
    });
  const linksOf = async (id: number) => {
    const graph = await team.published(id);
    return ['interview-a', 'interview-b', 'helper'].map((name) => paramsOf(graph, name).custom_actions ?? []);
  };

  const first = stock([
    { operation: 'look_up', nodes: ['interview-a', 'helper'] },
    { operation: 'order', nodes: ['helper'] },
  ]);
  const { id } = await team.apply(first);
  const action = (await team.person.rows('actions'))[0]?.id;
  expect(await linksOf(id)).toEqual([[`${action}:look_up`], [], [`${action}:look_up`, `${action}:order`]]);
  await team.expectSettled(first);

  const link = [{ operation: 'order', nodes: ['interview-b'] }];
  expect(await team.writesOf(() => team.apply(stock(link)))).toEqual(['pipeline.save', 'version.publish']);
  expect(await linksOf(id)).toEqual([[], [`${action}:order`], []]);

  await team.expectUndone(stock(link, { auth: 'HQ key' }));
  await team.apply(plain());
  await team.expectSettled(plain());
  await team.destroy(plain());
  expect(await team.rig.holdings()).toEqual(NOTHING);
});

describe('events', () => {
  const schedule = { name: 'Remind', prompt_text: 'Say hello.', frequency: 2, time_period: 'days', repetitions: 1 };
  const TRIGGERS = {
    conversation_start: { action: 'schedule_trigger', ...schedule },
    conversation_end: { action: 'pipeline_start', pipeline: 'Summary', input_type: 'full_history' },
    conversation_ended_by_user: { action: 'log' },
    conversation_ended_by_bot: { action: 'log' },
    conversation_ended_by_event: { action: 'log' },
    conversation_ended_via_api: { action: 'log' },
    conversation_ended_manually: { action: 'log' },
    last_timeout: { action: 'end_conversation' },
    new_human_message: { action: 'log' },
    new_bot_message: { action: 'log' },
    participant_joined: { action: 'send_message_to_bot', message: 'Barka {da} zuwa\n"sannu"' },
  };

  test('of every trigger and action are made, found again, and removed with the bot', async () => {
    await team.person.createPipeline('Summary', chain(node('sum', 'CodeNode', PASS_ON)));
    const before = await team.rig.holdings();
    const timeout = { after: '2h', times: 3, from_first_message: true, action: 'send_message_to_bot' };
    const events = [...Object.entries(TRIGGERS).map(([trigger, what]) => ({ trigger, ...what })), timeout];
    const spec = plain({ events });
    const { id } = await team.apply(spec);

    const served = (await team.person.inspect(id, 'default')).events;
    const actions = Object.fromEntries(served.static_triggers.map(({ type, action }) => [type, action]));
    expect(served.static_triggers).toHaveLength(11);
    expect(actions).toMatchObject(
      Object.fromEntries(Object.entries(TRIGGERS).map(([trigger, { action }]) => [trigger, { type: action }])),
    );
    expect(actions).toMatchObject({
      conversation_start: { params: { scheduled_message: schedule } },
      conversation_end: { pipeline: { name: 'Summary' }, params: { input_type: 'full_history' } },
      participant_joined: { params: { message_to_bot: TRIGGERS.participant_joined.message } },
    });
    expect(served.timeout_triggers).toMatchObject([
      { delay_seconds: 7200, total_num_triggers: 3, trigger_from_first_message: true },
    ]);
    await team.expectSettled(spec);
    await team.destroy(spec);
    expect(await team.rig.holdings()).toEqual(before);
  });

  test("are changed and removed, and a person's are left alone", async () => {
    const message = (text: string) => ({ trigger: 'conversation_start', action: 'send_message_to_bot', message: text });
    const { id } = await team.apply(plain({ events: [message('One'), { after: '1h', action: 'log' }] }));
    const theirs = await team.person.addStaticTrigger(id);
    await team.person.publish(id);

    const spec = plain({ events: [message('Two'), { after: '1h', action: 'end_conversation' }] });
    await team.expectUndone(spec);
    // Edited and not replaced, since what a trigger has scheduled follows its edits alone.
    expect((await team.writesOf(() => team.apply(spec))).sort()).toEqual([
      'pipeline.save',
      'static.update',
      'timeout.update',
      'version.publish',
    ]);
    expect((await team.held()).published?.triggers).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ action: { type: 'send_message_to_bot', params: { message_to_bot: 'Two' } } }),
        expect.objectContaining({ kind: 'timeout', action: { type: 'end_conversation', params: {} } }),
      ]),
    );
    await team.expectSettled(spec);

    await team.apply(plain(), { yes: true });
    const { triggers, published } = await team.held();
    expect([triggers, published?.triggers]).toMatchObject([[{ id: theirs }], [{ type: 'conversation_end' }]]);
  });
});

describe('nodes', () => {
  const data_schema = '{"ward": "The ward"}';
  const PARAMS = {
    LLMResponseWithPrompt: { prompt: 'Tidy this.', history_type: 'none', tools: ['calculator'], max_results: 5 },
    CodeNode: PASS_ON,
    RenderTemplate: { template_string: '{{ input }}' },
    RouterNode: { keywords: ['yes', 'no'], prompt: 'Which?' },
    StaticRouterNode: { route_key: 'arm', keywords: ['x', 'y'] },
    SendEmail: { recipient_list: 'nobody@example.org', subject: 'Hello' },
    ExtractStructuredData: { data_schema },
    ExtractParticipantData: { data_schema, key_name: 'place' },
    Passthrough: {},
    LLMResponse: {},
    BooleanNode: { input_equals: 'yes' },
  };

  test('of every type are spliced into an edge in order, found again, and taken out', async () => {
    const types = Object.keys(PARAMS);
    const nodes = Object.entries(PARAMS).map(([type, params], index) => ({
      name: type,
      type,
      params,
      between: [types[index - 1] ?? 'fallback', 'end'],
    }));
    const spec = plain({ nodes });
    const { id } = await team.apply(spec);
    const graph = await team.published(id);
    for (const { name, params } of nodes) expect(paramsOf(graph, name)).toMatchObject(params);
    const hops = new Set(flow(graph).map((each) => each.replace(/ \(.*\)/, '')));
    const chained = ['fallback', ...types].map((from, index) => `${from} → ${types[index] ?? 'end'}`);
    const rest = flowOf('a', 'b').flatMap((each) => (each === 'fallback → end' ? [] : each.replace(/ \(.*\)/, '')));
    // A node after a router takes one of its outputs.
    expect(hops).toEqual(new Set([...chained, 'RouterNode → end', 'StaticRouterNode → end', ...rest]));
    await team.expectSettled(spec);

    await team.apply(plain());
    expect(flow(await team.published(id))).toEqual(flowOf('a', 'b'));
  });

  test('move to another edge, and are put back when the job fails', async () => {
    const at = (...between: string[]) => plain({ nodes: [{ name: 'x', type: 'CodeNode', params: PASS_ON, between }] });
    const { id } = await team.apply(at('router', 'interview-a'));
    await team.expectUndone(at('state', 'end'));
    await team.apply(at('state', 'end'));
    const rest = flowOf('a', 'b').filter((each) => each !== 'state → end');
    expect(flow(await team.published(id))).toEqual([...rest, 'state → x', 'x → end'].sort());
  });
});
