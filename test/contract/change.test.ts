import { describe, expect, test } from 'vitest';
import { kano } from '../support/specs.js';
import { flow, flowOf, interviews, inWords, named, paramsOf, plain, problem, useTeam } from './team.js';

const team = useTeam();
const { completion, expiry } = kano();
const byCode = { ...expiry, via: 'code' };
const timeoutOf = async (id: number) => (await team.person.inspect(id, 'default')).events.timeout_triggers;

test('plan writes nothing, names what apply then does, and shows a prompt as a text diff', async () => {
  const planned = async (spec: unknown) => {
    let changes: Awaited<ReturnType<typeof team.rig.plan>>['changes'] = [];
    expect(await team.writesOf(async () => ({ changes } = await team.rig.plan(spec)))).toEqual([]);
    expect(inWords((await team.apply(spec)).changes)).toEqual(inWords(changes));
    return changes;
  };
  expect(inWords(await planned(plain()))).toEqual(
    expect.arrayContaining(['create chatbot Plain', 'create node interview-a', 'create version version 2']),
  );
  const changes = await planned(plain({ interviews: [{ id: 'a', questions: ['Reworded?'] }, ...interviews('b')] }));
  expect(inWords(changes)).toEqual(['update node interview-a', 'create version version 3']);
  expect(changes[0]?.diff).toMatch(/^- +<question>What about a\?<\/question>\n\+ +<question>Reworded\?</m);
});

describe('apply on a bot that exists', () => {
  test('adds an interview without touching the other routes, wherever it stands in the spec', async () => {
    const { id } = await team.apply(plain());
    const before = await team.working(id);
    const spec = plain({ interviews: interviews('new', 'b', 'a') });
    expect(await team.writesOf(() => team.apply(spec))).toEqual(['pipeline.save', 'version.publish']);

    const after = await team.published(id);
    expect(flow(after)).toEqual(flowOf('a', 'b', 'new'));
    expect(paramsOf(after, 'router').keywords).toEqual(['__fallback__', 'a', 'b', 'new']);
    expect(after.edges).toEqual(expect.arrayContaining(before.edges));
    for (const name of ['interview-a', 'interview-b', 'state']) expect(named(after, name)).toEqual(named(before, name));
    expect(await team.person.versions(id)).toHaveLength(3);
  });

  test('changes the name, description and model, and keeps the settings that a person chose', async () => {
    const { id } = await team.apply(plain({ model: { provider: 'Scripted', name: 'gpt-4.1' } }));
    await team.person.editBot(id, { seed_message: 'Sannu', file_uploads_enabled: true, echo_transcript: false });
    await team.person.publish(id);
    const before = await team.held();

    const model = { provider: 'Scripted', name: 'gpt-4.1-mini' };
    const spec = plain({ name: 'Renamed', description: 'New words.', model });
    expect(await team.writesOf(() => team.apply(spec))).toEqual(['chatbot.update', 'pipeline.save', 'version.publish']);
    const served = await team.person.inspect(id, 'default');
    expect(served).toMatchObject({ name: 'Renamed', description: expect.stringMatching(/^New words\./) });
    expect(served.settings).toEqual({ ...before.settings, seed_message: 'Sannu' });
    const modelOf = (graph: typeof before.graph | Awaited<ReturnType<typeof team.published>>) =>
      paramsOf(graph, 'interview-a').llm_provider_model_id;
    expect(modelOf(await team.published(id))).not.toBe(modelOf(before.graph));
    await team.expectSettled(spec);
  });

  test('replaces an action for a new URL, auth or field, and removes the old one once no version needs it', async () => {
    const { id } = await team.apply(plain({ completion }));
    const [first] = (await team.rig.holdings()).actions;
    const changes = [{ url: 'https://other.example.org/done/' }, { auth: undefined }, { fields: { cohort_id: null } }];
    let spec = plain({ completion });
    let report = completion;
    for (const change of changes) {
      report = { ...report, ...change };
      spec = plain({ completion: report });
      const writes = await team.writesOf(() => team.apply(spec));
      expect(writes.filter((route) => route.startsWith('action.'))).toEqual(['action.create']);
    }
    const { actions } = await team.rig.holdings();
    expect([actions.length, actions[0]]).toEqual([4, first]);
    const { nodes } = (await team.person.inspect(id, 'default')).pipeline;
    const linked = { id: actions[3]?.id, server_url: 'https://other.example.org', auth_provider: null };
    expect(nodes.flatMap(({ custom_actions }) => custom_actions ?? [])).toMatchObject([linked, linked]);

    for (const version of [2, 3]) await team.person.archiveVersion(id, version);
    expect(await team.writesOf(() => team.apply(spec))).toEqual(['action.delete', 'action.delete']);
    expect((await team.rig.holdings()).actions).toEqual(actions.slice(2));
  });

  test('keeps the action that only the expiry pipeline of an older version links', async () => {
    const { id } = await team.apply(plain({ expiry }));
    const spec = plain({ expiry: byCode });
    await team.apply(spec);
    await team.expectSettled(spec);
    expect(await team.person.rows('actions')).toHaveLength(1);

    await team.person.archiveVersion(id, 2);
    await team.apply(spec);
    expect((await team.rig.holdings()).actions).toEqual([]);
    await team.expectUndone(plain({ expiry }));
  });

  test('never touches an unchanged timeout, and asks before it changes or removes one', async () => {
    const { id } = await team.apply(plain({ expiry: byCode }));
    const moved = { ...byCode, url: 'https://hq.example.org/moved/' };
    const writes = await team.writesOf(() => team.apply(plain({ expiry: moved })));
    expect(writes).toEqual(['pipeline.save', 'version.publish']);
    expect(JSON.stringify(await timeoutOf(id))).toContain(moved.url);

    const sooner = plain({ expiry: { ...moved, after: '90m' } });
    expect(await team.refusal(sooner)).toMatchObject(problem('confirmation-needed', /will not expire.*--yes/));
    await team.apply(sooner, { yes: true });
    expect(await timeoutOf(id)).toMatchObject([{ delay_seconds: 5400, is_active: true }]);

    expect((await team.rig.plan(plain())).error).toMatchObject(problem('confirmation-needed'));
    await team.apply(plain(), { yes: true });
    expect(await timeoutOf(id)).toEqual([]);
    await team.expectSettled(plain());

    for (const version of [2, 3, 4]) await team.person.archiveVersion(id, version);
    await team.apply(plain());
    expect((await team.rig.holdings()).pipelines).toMatchObject([{ chatbotId: id }]);
  });

  test('keeps and mentions an interview that the spec lacks, and prunes it only when asked', async () => {
    const { id } = await team.apply(plain({ completion, interviews: interviews('a', 'b', 'c') }));
    const spec = plain({ completion, instructions: 'Speak Hausa.', interviews: interviews('b', 'c') });
    expect((await team.apply(spec)).notes).toContainEqual(expect.stringMatching(/--prune.*: a\.$/));
    expect(paramsOf(await team.published(id), 'interview-a').prompt).toMatch(/Speak Hausa\..*What about a\?/s);

    await team.apply(spec, { prune: true });
    expect(flow(await team.published(id))).toEqual(flowOf('b', 'c'));
    await team.expectSettled(spec);
    // OCS keeps the links of a node that was removed, and they would block this.
    await team.destroy(spec);
    expect((await team.rig.holdings()).actions).toEqual([]);
  });

  test('stops at the Working Version when told not to publish, and a later job publishes it', async () => {
    const { id, version } = await team.apply(plain({ expiry: byCode }), { publish: false });
    expect([version, (await team.person.versions(id)).length]).toEqual([1, 1]);
    expect(flow(await team.working(id))).toEqual(flowOf('a', 'b'));
    expect(await team.writesOf(() => team.apply(plain({ expiry: byCode })))).toEqual(['version.publish']);

    const spec = plain({ expiry: byCode, interviews: interviews('a', 'b', 'c') });
    expect(await team.writesOf(() => team.apply(spec, { publish: false }))).toEqual(['pipeline.save']);
    expect(flow(await team.published(id))).toEqual(flowOf('a', 'b'));
    expect(await team.faultsOf(spec)).toEqual(['router', 'route c']);
    expect(await team.writesOf(() => team.apply(spec))).toEqual(['version.publish']);
    expect(flow(await team.published(id))).toEqual(flowOf('a', 'b', 'c'));
  });

  test('puts back the graph, actions and triggers when it fails, pruned interviews included', async () => {
    await team.apply(plain({ completion, events: [{ trigger: 'conversation_end', action: 'log' }] }));
    const spec = plain({
      name: 'Never',
      interviews: interviews('b', 'c'),
      completion: { ...completion, url: 'https://other.example.org/' },
      expiry,
      events: [{ trigger: 'conversation_end', action: 'log' }],
    });
    await team.expectUndone(spec, { prune: true });
  });
});
