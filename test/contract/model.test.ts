import { expect, test } from 'vitest';
import { interviews, named, paramsOf, plain, problem, useTeam } from './team.js';

const team = useTeam();
const modelsOf = async (id: number) => {
  const { pipeline } = await team.person.inspect(id, 'default');
  const { nodes } = pipeline as unknown as { nodes: { llm?: { model: string } }[] };
  return [...new Set(nodes.flatMap(({ llm }) => llm?.model ?? []))];
};

test("a new bot gets OCS's own default, which is not the first in its list", async () => {
  const stock = await modelsOf((await team.person.createBot('By hand')).id);
  const { id } = await team.apply(plain());
  expect(await modelsOf(id)).toEqual(stock);
  const first = (await team.person.llmNode('first')).data.params.llm_provider_model_id;
  expect(paramsOf(await team.published(id), 'interview-a').llm_provider_model_id).not.toBe(first);
});

test('a bot keeps its model until its spec names another, and one node that a person moved is drift', async () => {
  const { id } = await team.apply(plain({ model: { provider: 'Scripted', name: 'gpt-4.1' } }));
  await team.expectSettled(plain());
  const more = plain({ interviews: interviews('a', 'b', 'c') });
  await team.apply(more);
  expect(await modelsOf(id)).toEqual(['gpt-4.1']);

  const { llm_provider_model_id } = paramsOf(await team.published(id), 'interview-a');
  await team.apply({ ...more, model: { provider: 'Scripted', name: 'gpt-4.1-mini' } });
  expect(await modelsOf(id)).toEqual(['gpt-4.1-mini']);
  await team.edit(id, (graph) => Object.assign(named(graph, 'interview-a').data.params, { llm_provider_model_id }));
  expect(await team.refusal(more)).toMatchObject({
    ...problem('drift'),
    errors: [{ detail: expect.stringContaining('interview-a') }],
  });
});
