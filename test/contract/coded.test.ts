import { expect, test } from 'vitest';
import { NOTHING } from '../support/holdings.js';
import { chain, type Graph, node } from '../support/person.js';
import { loadReleased } from '../support/released.js';
import { coded, flow, insert, named, PASS_ON, paramsOf, probing, problem, typed, useTeam } from './team.js';

const team = useTeam();
const STRAIGHT = ['conduct → state'];
const PROBED = ['conduct → probe', 'follow-up → state', 'probe (NO) → state', 'probe (YES) → follow-up'];
/** The edges that leave the interviews, and the nodes between those and the state node. */
const conducting = (graph: Graph) => flow(graph).filter((edge) => /^(interview|conduct|probe|follow|tidy)/.test(edge));
const modelOf = (graph: Graph, name: string) => paramsOf(graph, name).llm_provider_model_id;

test('a probe comes with the default model, is undone, stays with a kept interview and goes with --prune', async () => {
  const nodes = [{ name: 'tidy', type: 'CodeNode', params: PASS_ON, between: ['interview-a', 'conduct'] }];
  const spec = coded({ nodes });
  const { id } = await team.apply(spec);
  const own = ['interview-a → tidy', 'tidy → conduct'];
  expect(conducting(await team.published(id))).toEqual([...STRAIGHT, ...own]);
  expect(await team.writesOf(() => team.apply(spec))).toEqual([]);

  const probed = coded({ nodes, interviews: [typed('a'), probing('b')] });
  await team.expectUndone(probed);
  expect((await team.apply(probed)).notes).toContainEqual(expect.stringContaining('The bot had no model, and gets'));
  const graph = await team.published(id);
  expect(conducting(graph)).toEqual([...PROBED, ...own, 'interview-b → conduct'].sort());
  const stock = await team.person.readGraph((await team.person.inspect(id, 1)).pipeline.id);
  const stockModels = stock.nodes.flatMap(({ data }) => data.params.llm_provider_model_id ?? []);
  expect([modelOf(graph, 'follow-up')]).toEqual(stockModels);

  await team.expectSettled(spec);
  await team.expectUndone(spec, { prune: true });
  await team.apply(spec, { prune: true });
  expect(conducting(await team.published(id))).toEqual([...STRAIGHT, ...own]);
  await team.destroy(spec);
  expect(await team.rig.holdings()).toEqual(NOTHING);
});

test('a bot of 0.2.0 whose model reports goes over to code, one interview at a time, and back', async () => {
  const { id, spec } = await loadReleased(team.person, '0.2.0/via-action');
  const [first, ...others] = spec.interviews as object[];
  const withBackground = { ...spec, interviews: [{ ...first, background: 'ORS is a drink.' }, ...others] };
  const byCode = (report: unknown) => ({ ...(report as object), via: 'code' });
  const mixed = {
    ...spec,
    completion: byCode(spec.completion),
    expiry: byCode(spec.expiry),
    interviews: [{ ...probing('te001'), conducted_by: 'code' }, ...others],
  };
  await team.expectUndone(mixed);
  await team.apply(withBackground);
  const before = await team.published(id);
  await team.expectUndone(mixed);

  await team.apply(mixed);
  const graph = await team.published(id);
  expect(named(graph, 'interview-te001').data.type).toBe('CodeNode');
  expect(paramsOf(graph, 'interview-te001').source_material_id ?? null).toBeNull();
  expect(conducting(graph)).toEqual(expect.arrayContaining([...PROBED, 'interview-te001 → conduct']));
  expect(conducting(graph).filter((edge) => /^interview.* → state/.test(edge))).toHaveLength(others.length);
  expect(graph.nodes.flatMap(({ data }) => data.params.custom_actions ?? [])).toEqual([]);
  expect(modelOf(graph, 'follow-up')).toBe(modelOf(before, 'interview-te001'));
  expect((await team.rig.holdings()).materials).toEqual([]);
  await team.expectSettled(mixed);

  await team.expectUndone(withBackground);
  await team.apply(withBackground);
  expect(flow(await team.published(id))).toEqual(flow(before));
  await team.expectSettled(withBackground);
  await team.destroy(withBackground);
  expect(await team.rig.holdings()).toEqual(NOTHING);
});

test('hand edits of the conducting nodes and their edges are drift, which --overwrite mends', async () => {
  const spec = coded({ interviews: [probing('a')] });
  const { id } = await team.apply(spec);
  const before = await team.published(id);
  await team.edit(id, (graph) => {
    Object.assign(paramsOf(graph, 'conduct'), PASS_ON);
    Object.assign(paramsOf(graph, 'probe'), { default_keyword_index: 1 });
    Object.assign(paramsOf(graph, 'follow-up'), { prompt: 'By hand.' });
    const edge = graph.edges.find(({ source }) => source === named(graph, 'interview-a').id);
    Object.assign(edge ?? {}, { target: named(graph, 'probe').id });
  });
  const refusal = await team.refusal(spec);
  expect(refusal?.errors?.map(({ detail }) => detail).sort()).toEqual([
    'The edges were changed by hand.',
    ...['conduct', 'follow-up', 'probe'].map((name) => `The node "${name}" was edited by hand.`),
  ]);
  await team.person.publish(id);
  expect((await team.faultsOf(spec)).sort()).toEqual(['conduct node', 'follow-up node', 'probe node', 'route a']);
  await team.apply(spec, { overwrite: true });
  expect(flow(await team.published(id))).toEqual(flow(before));
  await team.expectSettled(spec);
});

test("an adopted bot keeps its flow, a person's node is not left beside a changed edge, and destroy gives it back", async () => {
  const { id, pipelineId } = await team.person.createBot('Plain', 'Built by hand.');
  await team.person.saveGraph(pipelineId, chain(await team.person.llmNode('conduct', { prompt: 'The old flow.' })));
  await team.person.publish(id);
  const before = await team.published(id);
  const spec = coded({ chatbot_id: id });
  await team.apply(spec, { adopt: true });
  expect(flow(await team.published(id))).toEqual(
    expect.arrayContaining(['router (__fallback__) → conduct', 'interview-a → botwright-conduct']),
  );
  await team.expectSettled(spec);
  await team.destroy(spec);
  expect(flow(await team.published(id))).toEqual(flow(before));

  await team.apply(spec, { adopt: true });
  await team.edit(id, (graph) => insert(graph, node('audit', 'CodeNode', PASS_ON), 'state'));
  await team.person.publish(id);
  expect(await team.refusal({ ...spec, interviews: [probing('a')] })).toMatchObject(problem('conflict', '"audit"'));
});

test('a plan shows changed wording and no Python, and warns that consent will be asked again', async () => {
  const both = (en: string, fr: string) => ({ en, fr });
  const study = (label: string, constraint: string, consent: string, changes = {}) =>
    coded({
      languages: ['en', 'fr'],
      consent: both('May we ask?', consent),
      interviews: [
        { id: 'a', questions: [{ name: 'n', type: 'integer', label: both('How many?', label), constraint }] },
      ],
      expiry: { url: 'https://hq.example.org/expired/' },
      ...changes,
    });
  const changedLines = ({ changes }: { changes: { diff?: string }[] }) =>
    changes.flatMap(({ diff }) => diff?.match(/^[-+](?![-+]).*/gm) ?? []);
  const spec = study('Combien ?', '. > 0', 'On peut ?');
  const created = changedLines(await team.rig.plan(spec));
  expect(created).toEqual(expect.arrayContaining(['+n.label.fr: Combien ?', '+consent.fr: On peut ?']));
  expect(created.join('\n')).not.toContain('def ');

  await team.apply(spec);
  const words = { stop_words: ['STOP', 'ARRET'], messages: { fr: { completed: 'Merci.' } } };
  const plan = await team.rig.plan(study('Combien de foyers ?', '. >= 0', 'Acceptez-vous ?', words));
  expect(changedLines(plan).sort()).toEqual([
    '+consent.fr: Acceptez-vous ?',
    '+messages.fr.completed: Merci.',
    '+n.constraint: . >= 0',
    '+n.label.fr: Combien de foyers ?',
    '+stop_words: STOP, ARRET',
    '-consent.fr: On peut ?',
    '-messages.fr.completed: Thank you. The interview is complete.',
    '-n.constraint: . > 0',
    '-n.label.fr: Combien ?',
    '-stop_words: STOP',
  ]);
  expect(plan.notes).toContainEqual(expect.stringContaining('everyone who has agreed in fr will be asked again'));
});
