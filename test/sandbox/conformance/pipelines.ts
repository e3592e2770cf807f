import { describe, expect, test } from 'vitest';
import { chain, edge, type Graph, node, type Params } from '../../support/person.js';
import { person, starting, team, timeouts, VALID } from './setting.js';

describe('pipelines', () => {
  const patch = (id: number, json: unknown) => person.send('PATCH', `pipelines/data/${id}/`, { json });

  test('a GET makes a blank, which the first PATCH at revision 0 claims', async () => {
    const id = await person.createPipeline();
    expect(await person.readGraph(id)).toMatchObject({
      name: expect.stringMatching(/^New Pipeline \d+$/),
      revision: 0,
      edges: [],
    });
    expect((await patch(id, { base_revision: 0, name: 'Mine' })).json()).toMatchObject({ edit_revision: 1 });
    const rival = await patch(id, { base_revision: 0, name: 'Theirs' });
    expect([rival.status, rival.json().current_revision, (await person.readGraph(id)).name]).toEqual([409, 1, 'Mine']);
  });

  test('a PATCH skips adding a known id, upserts, and drops the edges of a deleted node', async () => {
    const id = await person.createPipeline('Diff', chain(node('a', 'CodeNode', { tag: 'old' }), node('b', 'CodeNode')));
    const nodes = {
      add: [node('a', 'CodeNode', { tag: 'new' })],
      update: [node('c', 'CodeNode')],
      delete: ['b', 'unknown'],
    };
    (await patch(id, { base_revision: 1, nodes })).must(200);
    const graph = await person.readGraph(id);
    expect(graph.nodes.map((each) => each.id).sort()).toEqual(['a', 'c', 'end', 'start']);
    expect(graph.edges).toEqual([{ ...edge('start', 'a'), targetHandle: 'input' }]);
    const added = { llm_provider_id: null, llm_provider_model_id: null, source_material_id: null, collection_id: null };
    const params = {
      name: 'a',
      tag: 'old',
      ...added,
      assistant_id: null,
      synthetic_voice_id: null,
      collection_index_ids: [],
    };
    expect(graph.nodes.find((each) => each.id === 'a')?.data).toEqual({ id: 'a', type: 'CodeNode', label: '', params });
  });

  test('params come back with their keys in another order', async () => {
    const id = await person.createPipeline('Keys', chain(node('a', 'CodeNode', { marker: { long: 1, b: 2, a: 3 } })));
    const stored = (await person.readGraph(id)).nodes.find((each) => each.id === 'a');
    expect(JSON.stringify(stored?.data.params.marker)).toBe('{"a":3,"b":2,"long":1}');
  });

  test('a bad shape or size is a 400, a bad length or link a 500, and none of them saves', async () => {
    const id = await person.createPipeline('Untouched', chain());
    const adding = async (added: unknown) => (await patch(id, { base_revision: 1, nodes: { add: [added] } })).status;
    expect(await adding({ id: 'no-data' })).toBe(400);
    expect(await adding({ data: {} })).toBe(400);
    expect(await adding(node('big', 'CodeNode', { code: '#'.repeat(2_700_000) }))).toBe(400);
    expect(await adding(node('x'.repeat(129), 'CodeNode'))).toBe(500);
    expect(await adding(await person.llmNode('llm', { custom_actions: ['999999999:ping'] }))).toBe(500);
    expect(await adding(await person.llmNode('llm', { custom_actions: ['no-colon'] }))).toBe(500);
    expect((await person.readGraph(id)).revision).toBe(1);
  });

  test('an invalid graph is stored, then reported', async () => {
    const id = await person.createPipeline();
    const withEdges = (graph: Graph, ...more: Graph['edges']) => ({ ...graph, edges: [...graph.edges, ...more] });
    const [a, router] = [node('a', 'CodeNode'), node('r', 'StaticRouterNode', { route_key: 'k', keywords: ['x'] })];
    const unique = { name: 'All node names must be unique' };
    const cases: [Graph, object][] = [
      [chain(a), {}],
      [{ nodes: [], edges: [] }, { pipeline: ['There are no nodes in the graph'] }],
      [{ ...chain(), edges: [] }, { node: { end: { root: 'End node is not reachable from Start node' } } }],
      [chain(node('s', 'StartNode')), { pipeline: ['There should be exactly 1 Start node'] }],
      [withEdges(chain(a), edge('a', 'a')), { pipeline: ['A cycle was detected'] }],
      [
        withEdges(chain(), edge('start', 'gone')),
        { edge: ['start-output-gone'], pipeline: ['One or more edges reference a node that no longer exists'] },
      ],
      [
        withEdges(chain(router), edge('r', 'end', 'output_1')),
        { edge: ['r-output_1-end'], pipeline: ['One or more edges reference a router output that no longer exists'] },
      ],
      [chain(a, node('b', 'CodeNode', { name: 'a' })), { node: { a: unique, b: unique } }],
    ];
    for (const [graph, errors] of cases) {
      expect.soft(await person.saveGraph(id, graph, 'Invalid')).toEqual({ ...VALID, ...errors });
      expect.soft((await person.readGraph(id)).nodes).toHaveLength(graph.nodes.length);
    }
  });

  test('node params are checked, prompts as format strings', async () => {
    const { params: model } = (await person.llmNode('llm')).data;
    const llm = (params: Params) => ['LLMResponseWithPrompt', { ...model, ...params }] as const;
    const cases: [string, Params, object?][] = [
      ['PythonNode', {}, { root: 'Unknown node type: PythonNode' }],
      ['StaticRouterNode', {}, { route_key: 'Field required' }],
      ['StaticRouterNode', { route_key: 'k', keywords: ['a', 'A'] }, { keywords: 'Keywords must be unique' }],
      ['StaticRouterNode', { route_key: 'k', keywords: [''] }, { keywords: 'Keywords cannot be empty' }],
      ['StaticRouterNode', { route_key: 'k', keywords: ['a'], default_keyword_index: 9 }],
      [
        'StaticRouterNode',
        { route_key: 'k', data_source: 'x' },
        { data_source: "Input should be 'participant_data', 'temp_state' or 'session_state'" },
      ],
      ['CodeNode', { code: 'x = 1' }, { code: "You must define a 'main' function" }],
      [
        'CodeNode',
        { code: 'def main(text):\n    return text' },
        { code: 'The main function should have the signature main(input, **kwargs) only.' },
      ],
      [
        'CodeNode',
        { code: 'def main(input: str, **kwargs) -> str:\n    def inner():\n        return 1\n    return input' },
      ],
      ['RenderTemplate', {}, { template_string: 'Field required' }],
      [...llm({ llm_provider_model_id: 999_999 }), { root: 'LLM provider model with id 999999 does not exist' }],
      [...llm({ llm_provider_id: 999_999, prompt: '{{x}} {participant_data.a} {participant_data.a} {temp_state[0]}' })],
      [...llm({ prompt: 'Hello {name}' }), { prompt: 'Prompt contains unknown variables: name' }],
      [...llm({ prompt: 'a } b' }), { prompt: "Invalid format in prompt: Single '}' encountered in format string" }],
      [
        ...llm({ prompt: '{session_state:>3}' }),
        { prompt: "Invalid prompt variable '{session_state:>3}'. Remove the ':>3'." },
      ],
      [...llm({ prompt: '{temp_state} {temp_state}' }), { prompt: 'Variable temp_state is used more than once.' }],
      [
        ...llm({ prompt: '{temp_state.a} {{temp_state}} {{temp_state}}' }),
        { prompt: 'Variable temp_state is used more than once.' },
      ],
      [...llm({ prompt: '{media}' }), { prompt: 'media variable is specified, but media is missing' }],
      [
        ...llm({ prompt: 'x', tools: ['update-user-data'] }),
        { prompt: 'Tools require participant_data. Please include them in your prompt.' },
      ],
      [...llm({ prompt: 'x', tools: ['x'] }), { root: "Value error, 'x' is not a valid AgentTools" }],
    ];
    const { nodes, edges } = chain();
    nodes.push(...cases.map(([type, params], index) => node(`n${index}`, type, { ...params, name: `n${index}` })));
    const errors = await person.saveGraph(await person.createPipeline(), { nodes, edges }, 'Params');
    expect(cases.map((_, index) => errors.node[`n${index}`])).toEqual(cases.map(([, , expected]) => expected));
  });

  test('a live chatbot or a static trigger blocks a delete, and a timeout does not', async () => {
    const [bot, id] = [await person.createBot('Blocker'), await person.createPipeline('Started', chain())];
    const home = `${team}/chatbots/${bot.id}/`;
    expect(await person.tryDelete('pipelines', bot.pipelineId)).toEqual([home]);
    expect(await person.tryDelete('pipelines', (await person.inspect(bot, 1)).pipeline.id)).toEqual([
      `${home}?version_id=1#versions`,
    ]);
    await person.addTimeout(bot, starting(id));
    const trigger = await person.addStaticTrigger(bot, starting(id));
    expect(await person.tryDelete('pipelines', id)).toEqual([home]);
    await person.deleteTrigger(bot, 'static', trigger);
    expect(await person.tryDelete('pipelines', id)).toBeUndefined();
    expect((await person.send('DELETE', `pipelines/${id}/delete/`)).status).toBe(404);
    expect((await timeouts(bot))[0]?.action).toEqual({
      type: 'pipeline_start',
      params: { input_type: 'last_message' },
    });
  });
});
