/** Ways in which bot set-up has failed for other tools. Those that the other files show are not repeated. */
import { expect, test } from 'vitest';
import { NOTHING } from '../support/holdings.js';
import { type NextRelease, startNextRelease } from '../support/next-release.js';
import { chain, edge, node } from '../support/person.js';
import { kano } from '../support/specs.js';
import { flow, flowOf, insert, interviews, named, PASS_ON, plain, problem, useTeam } from './team.js';

let release: NextRelease;
const team = useTeam({
  // Slow enough that a job which did not wait for version 1 would overtake it.
  sandbox: { versionDelayMs: 300 },
  env: { BOTWRIGHT_ALLOWED_HOSTS: 'hq.example.org' },
  front: async (url) => {
    release = await startNextRelease(url);
    const checkbox = '<input type="checkbox" name="enabled" checked>';
    release.rewrites.push([/\/(new\/|create)$/, '</form>', `${checkbox}</form>`]);
    return release;
  },
});
const { completion, expiry } = kano();
const byCode = { ...expiry, via: 'code' };

test('a checkbox that a later OCS adds keeps its default in every form', async () => {
  await team.apply(plain({ completion, expiry: byCode }));
  const forms = release.posted.filter(({ path }) => /\/(new\/|create)$/.test(path));
  expect(forms.map(({ body }) => new URLSearchParams(body).get('enabled'))).toEqual(['on', 'on', 'on', 'on']);
});

test('a sign-in that expires is not taken for a page, an added event or an archived bot', async () => {
  const spec = plain({ expiry: byCode });
  const routes = ['pipeline.table', 'timeout.create', 'chatbot.archive'] as const;
  const faults = routes.map((route) => team.rig.ocs.faults.inject({ route, kind: 'expired-sign-in' }));
  await team.apply(spec);
  expect((await team.held()).published?.triggers).toHaveLength(1);
  await team.destroy(spec);
  expect(await team.rig.holdings()).toEqual(NOTHING);
  expect(faults.map(({ hits }) => hits)).toEqual([1, 1, 1]);
});

test("nothing is built until OCS has made version 1, and the ids and version are the API's", async () => {
  const { id, public_id, version } = await team.apply(plain({ name: 'Version 7' }));
  const { results } = (await team.person.get('/api/v2/chatbots/')).json<{ results: object[] }>();
  expect(results).toMatchObject([{ id: public_id, version_number: 3 }]);
  expect(version).toBe(2);
  expect((await team.person.inspect(id, 1)).pipeline.nodes).toHaveLength(3);
});

test('a publish that OCS drops is asked for again, and one that it always drops fails the job', async () => {
  const dropped = team.rig.ocs.faults.inject({ kind: 'dropped-publish' });
  expect([(await team.apply(plain())).version, dropped.hits]).toEqual([2, 1]);
  const before = await team.rig.holdings();
  team.rig.ocs.faults.inject({ kind: 'dropped-publish', times: 'always' });
  const { bots } = await team.rig.apply(plain({ interviews: interviews('c') }));
  expect(bots[0]).toMatchObject({ version: 2, error: problem('publish-failed') });
  expect(await team.rig.holdings()).toEqual(before);
});

test('errors under node, edge and pipeline each fail the job, and the stored graph is put back', async () => {
  const { id, pipelineId } = await team.person.bot((await team.apply(plain())).id);
  const expectRefused = async (said: RegExp, changes = {}) => {
    const before = await team.held();
    const { bots } = await team.rig.apply(plain({ interviews: interviews('c'), ...changes }), { overwrite: true });
    expect(bots[0]).toMatchObject({ error: problem('refused', said), leftovers: [] });
    expect(await team.held()).toEqual(before);
  };
  const params = { code: 'def main(input, **kwargs)\n    return input' };
  await expectRefused(/"bad", code/, { nodes: [{ name: 'bad', type: 'CodeNode', between: ['state', 'end'], params }] });

  await team.edit(id, (graph) => insert(graph, node('theirs', 'CodeNode', PASS_ON), 'router'));
  await team.person.editGraph(pipelineId, (graph) =>
    graph.edges.push({ ...edge('theirs', named(graph, 'end').id, 'output_7'), id: 'loose' }),
  );
  await expectRefused(/edge/);
  await team.person.editGraph(pipelineId, ({ edges }) => {
    Object.assign(edges.find((each) => each.id === 'loose') ?? {}, { sourceHandle: 'output', target: 'theirs' });
  });
  await expectRefused(/cycle/i);
});

test('a look-up that fails after a lost reply is not read as "absent"', async () => {
  team.rig.ocs.faults.inject({ route: 'chatbot.create', kind: 'lost-reply' });
  const failed = team.rig.ocs.faults.inject({ route: 'chatbot.table', kind: 'status', times: 2 });
  const writes = await team.writesOf(() => team.apply(plain()));
  expect([writes, failed.hits]).toEqual([['chatbot.create', 'pipeline.save', 'version.publish'], 2]);
  expect(flow((await team.held()).graph)).toEqual(flowOf('a', 'b'));
});

test('a delete that OCS refuses with a 200 is a leftover, until the job is resumed', async () => {
  await team.apply(plain({ completion }));
  const action = (await team.person.rows('actions'))[0]?.id;
  const linked = await team.person.llmNode('llm', { custom_actions: [`${action}:report_completion`] });
  const theirs = await team.person.createPipeline('Their pipeline', chain(linked));
  const job = await team.rig.destroy(plain());
  const leftover = { url: expect.stringContaining(`/actions/${action}/`), reason: expect.stringContaining('Their') };
  expect(job).toMatchObject({ status: 'needs_attention', bots: [{ leftovers: [leftover] }] });

  await team.person.tryDelete('pipelines', theirs);
  await team.rig.jobs.resume(job.id);
  expect(await team.rig.jobs.wait(job.id)).toMatchObject({ status: 'succeeded' });
  expect(await team.rig.holdings()).toEqual(NOTHING);
});

test('a draft of the expiry pipeline does not reach the live timeout, and a mended edge does', async () => {
  const { id } = await team.apply(plain({ expiry: byCode }));
  const pinned = async () => (await team.held()).published?.triggers[0]?.action.pipeline ?? expect.unreachable();
  const before = await pinned();
  const spec = plain({ expiry: { ...byCode, url: 'https://hq.example.org/draft/' } });
  await team.apply(spec, { publish: false });
  expect(await pinned()).toEqual(before);

  const draft = (await team.person.inspect(id)).events.timeout_triggers[0]?.action.pipeline?.id ?? 0;
  await team.person.editGraph(draft, (graph) => {
    const first = graph.edges.find(({ source }) => source === named(graph, 'start').id);
    Object.assign(first ?? {}, { target: named(graph, 'report').id });
  });
  await team.person.publish(id);
  expect(flow(await pinned())).toContain('start → report');
  await team.apply(spec, { overwrite: true });
  expect(flow(await pinned())).toEqual(flow(before));
});

test('a wrong chatbot_id destroys nothing, and a host that is not allowed gets no action', async () => {
  const { id } = await team.person.createBot('Plain');
  expect(await team.writesOf(() => team.destroy(plain({ chatbot_id: id })))).toEqual([]);
  expect(await team.refusal(plain({ name: 'New', completion: { url: 'https://other.example.org/' } }))).toMatchObject({
    ...problem('invalid-input'),
    errors: [{ pointer: '/completion/url' }],
  });
});
