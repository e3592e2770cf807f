import { describe, expect, test } from 'vitest';
import { edge, type Graph, node } from '../support/person.js';
import { kano } from '../support/specs.js';
import { flow, flowOf, insert, interviews, named, PASS_ON, paramsOf, plain, problem, useTeam } from './team.js';

const team = useTeam();
const { completion, expiry } = kano();
const three = plain({ interviews: interviews('a', 'b', 'c') });
const reword = (name: string) => (graph: Graph) => Object.assign(paramsOf(graph, name), { prompt: 'By hand.' });
const driftOf = async (spec: unknown) => (await team.rig.plan(spec)).drift.map(({ detail }) => detail);

describe('a hand edit to what we manage stops the job, until it is told to overwrite', () => {
  test('a prompt, with its diff', async () => {
    const { id } = await team.apply(plain());
    await team.edit(id, reword('interview-a'));
    expect(await team.refusal(plain())).toMatchObject({
      ...problem('drift', '--overwrite'),
      errors: [
        { detail: expect.stringContaining('"interview-a"'), diff: expect.stringContaining('-prompt: By hand.') },
      ],
    });
    await team.apply(plain(), { overwrite: true });
    expect(paramsOf(await team.working(id), 'interview-a').prompt).toContain('What about a?');
    await team.expectSettled(plain());
  });

  const without = (name: string) => (graph: Graph) => {
    const { id } = named(graph, name);
    graph.nodes = graph.nodes.filter((each) => each.id !== id);
    graph.edges = graph.edges.filter(({ source, target }) => source !== id && target !== id);
  };
  const router = (params: object) => (graph: Graph) => Object.assign(paramsOf(graph, 'router'), params);
  test.each([
    ['a removed interview', without('interview-a'), /"interview-a" was removed/],
    ['a removed router', without('router'), /router was removed/],
    ['swapped keywords', router({ keywords: ['__fallback__', 'b', 'a'] }), /edges were changed/],
    ['an interview as the default route', router({ default_keyword_index: 1 }), /keywords were edited/],
  ])('%s, even if it was published', async (_, change, said) => {
    const { id } = await team.apply(plain());
    const { node: faults } = await team.person.editGraph((await team.person.bot(id)).pipelineId, change);
    if (Object.keys(faults).length === 0) await team.person.publish(id);
    expect(await driftOf(plain())).toContainEqual(expect.stringMatching(said));

    await team.apply(plain(), { overwrite: true });
    const graph = await team.published(id);
    expect(flow(graph)).toEqual(flowOf('a', 'b'));
    expect(paramsOf(graph, 'router')).toMatchObject({ default_keyword_index: 0 });
    await team.expectSettled(plain());
  });

  test('the name, an action, the timeout and the expiry pipeline', async () => {
    const spec = plain({ completion, expiry });
    const { id } = await team.apply(spec);
    const { actions, chatbots } = await team.rig.holdings();
    const timeout = chatbots[0]?.triggers[0] ?? expect.unreachable();
    await team.person.renameBot(id, 'By hand');
    await team.person.editAction(actions[0]?.id ?? 0, { server_url: 'https://elsewhere.example.org' });
    await team.person.editTrigger(id, 'timeout', timeout.id, { delay: 3600 });
    await team.person.toggleTrigger(id, 'timeout', timeout.id);
    await team.person.editGraph(timeout.action.pipeline?.id ?? 0, reword('report'));
    expect(await driftOf(spec)).toEqual(
      [/"report" was edited/, /Action .* was edited/, /timeout was edited/, /switched off/, /name or description/].map(
        (said) => expect.stringMatching(said),
      ),
    );
    expect(await team.faultsOf(spec)).toEqual(
      expect.arrayContaining(['completion action', 'timeout after 24h: pipeline_start']),
    );

    await team.apply(spec, { overwrite: true, yes: true });
    const { name, published } = await team.held();
    expect(name).toBe('Plain');
    expect(published?.triggers).toMatchObject([{ delay_seconds: 86_400, is_active: true }]);
    await team.expectSettled(spec);
  });

  test('a deleted timeout and a deleted expiry pipeline', async () => {
    const spec = plain({ expiry: { ...expiry, via: 'code' } });
    const { id } = await team.apply(spec);
    const timeout = (await team.held()).triggers[0] ?? expect.unreachable();
    await team.person.tryDelete('pipelines', timeout.action.pipeline?.id ?? 0);
    expect(await team.faultsOf(spec)).toContain('expiry pipeline');
    expect(await driftOf(spec)).toEqual(["The timeout's pipeline was deleted by hand."]);
    await team.apply(spec, { overwrite: true });
    await team.expectSettled(spec);

    const [mended, ...others] = (await team.held()).triggers;
    expect(others).toEqual([]);
    await team.person.deleteTrigger(id, 'timeout', mended?.id ?? 0);
    expect(await driftOf(spec)).toEqual([expect.stringContaining('removed by hand')]);
    expect(await team.refusal(spec, { overwrite: true })).toMatchObject(problem('confirmation-needed', 'idle now'));
    await team.apply(spec, { overwrite: true, yes: true });
    expect((await team.rig.holdings()).pipelines).toHaveLength(2);
    await team.expectSettled(spec);
  });

  test('a timeout that was switched off stays off until the new version is served', async () => {
    const { id } = await team.apply(plain({ expiry: { ...expiry, via: 'code' } }));
    await team.person.toggleTrigger(id, 'timeout', (await team.held()).triggers[0]?.id ?? 0);
    const mended = plain({ expiry: { ...expiry, via: 'code', fields: { mended: { value: true } } } });
    await team.apply(mended, { overwrite: true, publish: false });
    expect((await team.held()).published?.triggers).toMatchObject([{ is_active: false }]);
    expect(await team.writesOf(() => team.apply(mended, { overwrite: true }))).toEqual([
      'version.publish',
      'timeout.toggle',
    ]);
    await team.expectSettled(mended);
  });

  test('a timeout that was retimed and not published is still asked about', async () => {
    const { id } = await team.apply(plain({ expiry: { ...expiry, via: 'code' } }));
    await team.person.editTrigger(id, 'timeout', (await team.held()).triggers[0]?.id ?? 0, { delay: 3600 });
    const inLine = plain({ expiry: { ...expiry, via: 'code', after: '1h' } });
    expect(await team.refusal(inLine, { overwrite: true })).toMatchObject(problem('confirmation-needed', 'idle now'));
  });

  test('going back to an earlier version', async () => {
    const { id } = await team.apply(plain());
    await team.apply(three);
    await team.person.setDefault(id, 2);
    expect(await driftOf(three)).toEqual(['Someone has gone back from version 3 to version 2.']);
    await team.person.revert(id, 2);
    expect(await team.apply(three, { overwrite: true })).toMatchObject({ version: 4 });
    expect(flow(await team.published(id))).toEqual(flowOf('a', 'b', 'c'));
  });
});

describe("people's own work", () => {
  test('moved nodes are not drift, and keep their places through a change', async () => {
    const { id } = await team.apply(plain());
    const places = { router: { x: -75, y: 12 }, 'interview-a': { x: 3000, y: -40 }, end: { x: 1, y: 2 } };
    await team.edit(id, (graph) => {
      for (const [name, position] of Object.entries(places)) named(graph, name).position = position;
      // What the editor writes on merely showing a node.
      Object.assign(paramsOf(graph, 'interview-a'), { max_results: 20, generate_citations: true });
    });
    await team.expectSettled(plain());
    await team.apply({ ...three, instructions: 'Be brief.' });
    const graph = await team.working(id);
    for (const [name, position] of Object.entries(places)) expect(named(graph, name).position).toEqual(position);
  });

  test('unpublished work stops a publish, and once it is published it survives every change', async () => {
    const { id } = await team.apply(plain());
    await team.edit(id, (graph) => {
      insert(graph, node('theirs', 'CodeNode', PASS_ON), 'interview-b');
      (paramsOf(graph, 'router').keywords as string[]).push('help');
      graph.nodes.push(node('help', 'CodeNode', PASS_ON));
      graph.edges.push(edge(named(graph, 'router').id, 'help', 'output_3'), edge('help', named(graph, 'end').id));
      paramsOf(graph, 'interview-b').tools = ['calculator'];
    });
    await team.person.addStaticTrigger(id);
    await team.person.editBot(id, { seed_message: 'Sannu' });
    await team.expectSettled(plain());
    const { errors = [] } = (await team.refusal(three)) ?? {};
    for (const said of [/added node/, /added event/, /changed the chatbot's settings/]) {
      expect(errors.map(({ detail }) => detail)).toContainEqual(expect.stringMatching(said));
    }

    await team.person.publish(id);
    const spec = plain({ interviews: interviews('b', 'c'), instructions: 'Be brief.' });
    await team.apply(spec, { prune: true });
    const { graph, triggers } = (await team.held()).published ?? expect.unreachable();
    const theirs = ['router (b) → theirs', 'theirs → interview-b', 'router (help) → help', 'help → end'];
    expect(flow(graph)).toEqual([...flowOf('b', 'c').filter((each) => !each.includes('(b)')), ...theirs].sort());
    expect(paramsOf(graph, 'interview-b').tools).toEqual(['calculator']);
    expect(triggers).toMatchObject([{ type: 'conversation_end' }]);
    await team.expectSettled(spec);
  });

  test('a hand-made timeout, which would suppress the expiry, stops the job', async () => {
    const { id } = await team.apply(plain());
    await team.person.addTimeout(id);
    await team.person.publish(id);
    expect(await team.refusal(plain({ expiry }))).toMatchObject(problem('conflict', 'suppress'));
    await team.apply(plain({ expiry }), { overwrite: true });
    expect(await team.faultsOf(plain({ expiry }))).toEqual(['no other timeout']);
  });
});

describe('a save in the editor during a job is never overwritten', () => {
  test('a moved node: the job reads again, and goes on', async () => {
    const { id } = await team.apply(plain());
    const position = { x: -5, y: -5 };
    const happened = team.meanwhile('before', 'pipeline.save', () =>
      team.edit(id, (graph) => Object.assign(named(graph, 'router'), { position })),
    );
    const requests = await team.rig.requestsOf(() => team.apply(three));
    await happened();
    expect(requests.filter(({ route }) => route === 'pipeline.save').map(({ status }) => status)).toEqual([409, 200]);
    const graph = await team.published(id);
    expect([flow(graph), named(graph, 'router').position]).toEqual([flowOf('a', 'b', 'c'), position]);
  });

  test.each(['before', 'after'] as const)('a prompt, %s our save: the job stops, and keeps it', async (when) => {
    const { id } = await team.apply(plain());
    const happened = team.meanwhile(when, 'pipeline.save', () => team.edit(id, reword('interview-a')));
    const { status, bots } = await team.rig.apply(three, { overwrite: true });
    await happened();
    expect([status, bots[0]?.error]).toMatchObject(['failed', problem('drift', 'while the job ran')]);
    const { graph, published } = await team.held();
    expect([flow(graph), paramsOf(graph, 'interview-a').prompt]).toEqual([flowOf('a', 'b'), 'By hand.']);
    expect(published?.version).toBe(2);
  });

  test('a new node: the job does not publish it, and its undo keeps it', async () => {
    const { id } = await team.apply(plain());
    const happened = team.meanwhile('after', 'pipeline.save', () =>
      team.edit(id, (graph) => insert(graph, node('theirs', 'CodeNode', PASS_ON), 'router')),
    );
    expect((await team.rig.apply(three)).bots[0]).toMatchObject({ error: problem('drift'), leftovers: [] });
    await happened();
    const { graph, published } = await team.held();
    const ours = flowOf('a', 'b').filter((each) => each !== 'start → router');
    expect(flow(graph)).toEqual([...ours, 'start → theirs', 'theirs → router'].sort());
    expect(published?.version).toBe(2);
  });
});
