// Only OCS's staff can deprecate or retire a model, so these run on the sandbox.
import { beforeEach, expect, test } from 'vitest';
import { coded, interviews, paramsOf, plain, probing, problem, useTeam } from '../contract/team.js';

const team = useTeam();
const OLD = { id: 30, name: 'old', type: 'openai', maxTokenLimit: 1000, deprecated: false, isDefault: false };
const REPLACEMENT = 25;
const expiry = { url: 'https://hq.example.org/expired/', via: 'action' };
const bot = (name?: string, changes = {}) =>
  plain({ expiry, model: name && { provider: 'Scripted', name }, ...changes });
const state = () => team.rig.sandbox?.state.team as NonNullable<typeof team.rig.sandbox>['state']['team'];
const modelPoint = async (spec: object) => (await team.rig.verify(spec)).points.find(({ name }) => name === 'model');

/** As OCS does: in every node of every version. */
function retire(replacement: number | null) {
  state().models = state().models.filter(({ id }) => id !== OLD.id);
  for (const { params } of [...state().pipelines.values()].flatMap(({ nodes }) => nodes))
    if (params.llm_provider_model_id === OLD.id) params.llm_provider_model_id = replacement;
}

beforeEach(async () => {
  state().models = [...state().models.filter(({ id }) => id !== OLD.id), { ...OLD }];
  await team.apply(bot('old'));
});

test.each([undefined, 'old'])(
  'plan and verify say loudly that the model is deprecated (the spec names %s)',
  async (name) => {
    Object.assign(state().models.at(-1) ?? {}, { deprecated: true });
    const loud = /deprecated the model "old".*NO PARTICIPANT GETS AN ANSWER/;
    await expect(team.rig.plan(bot(name))).rejects.toThrow(loud);
    expect(await team.refusal(bot(name))).toMatchObject(problem('unknown-reference', loud));
    expect(await modelPoint(bot(name))).toMatchObject({ ok: false, detail: expect.stringMatching(loud) });
    await team.apply(bot('gpt-4.1'));
    await team.expectSettled(bot('gpt-4.1'));
  },
);

test.each([
  ['its name', bot(undefined, { name: 'Renamed' })],
  ['its questions', bot(undefined, { interviews: [{ id: 'a', questions: ['New?'] }, ...interviews('b')] })],
  ['its model', bot('gpt-4.1-mini')],
])("OCS's replacement of a retired model is no drift, and a job can then change %s", async (_, changed) => {
  retire(REPLACEMENT);
  for (const spec of [bot(), bot('gpt-4.1')]) await team.expectSettled(spec);
  await team.expectUndone(changed);
  await team.apply(changed);
  await team.expectSettled(changed);
});

test('a spec that still names a retired model is told what the bot has now', async () => {
  retire(REPLACEMENT);
  expect(await team.refusal(bot('old'))).toMatchObject({
    ...problem('unknown-reference', 'no model named "old"'),
    errors: [{ remedy: expect.stringContaining('The bot has "gpt-4.1" now.') }],
  });
  expect(await team.faultsOf(bot('old'))).toEqual(['model']);
});

test('a model that is retired with no replacement is named as the cause', async () => {
  retire(null);
  expect(await team.refusal(bot())).toMatchObject(problem('unknown-reference', 'has been removed from OCS'));
  expect(await modelPoint(bot())).toMatchObject({ ok: false });
  await team.apply(bot('gpt-4.1'));
});

test('a follow-up keeps its model, follows a replacement, and can be dropped once its model is gone', async () => {
  const [probed, options] = [coded({ interviews: [probing('a')] }), { prune: true, yes: true }];
  const { id } = await team.apply(probed, options);
  expect(paramsOf(await team.published(id), 'follow-up').llm_provider_model_id).toBe(OLD.id);
  retire(REPLACEMENT);
  await team.expectSettled(probed);
  expect(paramsOf(await team.published(id), 'follow-up').llm_provider_model_id).toBe(REPLACEMENT);

  state().models.push({ ...OLD, id: OLD.id + 1, name: 'next' });
  await team.apply({ ...probed, model: { provider: 'Scripted', name: 'next' } });
  Object.assign(state().models.at(-1) ?? {}, { deprecated: true });
  expect(await modelPoint(probed)).toMatchObject({ ok: false });
  await team.apply(coded());
  await team.expectSettled(coded());
});
