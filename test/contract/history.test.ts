import { userInfo } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { Reader } from '../../src/app/reader.js';
import type { RollbackOptions } from '../../src/requests/history.js';
import { loadSettings } from '../../src/settings/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { chain } from '../support/person.js';
import { kano } from '../support/specs.js';
import { scratchFolder } from '../support/temporal.js';
import { coded, flow, flowOf, interviews, paramsOf, plain, problem, typed, useTeam } from './team.js';

const team = useTeam();
const { completion, expiry } = kano();
const asking = (question: string, more: object = {}) => [{ id: 'a', questions: ['Who?', question], ...more }];

/** The error of a rollback that must stop before its first write. */
async function refusal(spec: object, options: RollbackOptions) {
  let error: unknown;
  const run = async () => (error = (await team.rig.rollBack(spec, options)).bots[0]?.error);
  expect(await team.writesOf(run)).toEqual([]);
  return error;
}

test('OCS holds who made each version, when, from what and in which words, so none of it needs Temporal', async () => {
  const began = Date.now() - 60_000;
  const first = coded({ fallback_message: 'Not now.' });
  const { id } = await team.apply(first);
  const visits = { ...typed('a').questions[0], label: 'How many homes?' };
  const second = { ...first, consent: 'May we?', interviews: [{ id: 'a', questions: [visits] }] };
  const origin = { startedBy: 'Ɗanjuma [botwright v1 key=x job=y]', source: 'May & June.xlsx' };
  await team.rig.jobs.wait((await team.rig.jobs.setUp(checkSpec(second).spec, {}, { ...origin, attended: true })).id);
  await team.apply({ ...second, fallback_message: 'Later.' });
  await team.person.editBot(id, { name: 'Renamed' });
  await team.person.publish(id, 'A new name.');
  await team.person.archiveVersion(id, 4);

  const { versions } = await team.rig.history(second);
  const me = userInfo().username;
  expect(versions).toMatchObject([
    { version: 5, status: 'published', by_hand: true, description: 'A new name.', started_by: null, compared_with: 3 },
    { version: 4, status: 'archived', started_by: me, changes: null },
    { version: 3, status: 'earlier', description: '', started_by: origin.startedBy, source: origin.source },
    { version: 2, status: 'earlier', started_by: me, source: null, compared_with: null },
    { version: 1, status: 'placeholder', by_hand: false, changes: [] },
  ]);
  for (const { created_at } of versions) expect(Date.parse(created_at ?? '')).toBeGreaterThanOrEqual(began);
  const words = (index: number) => versions[index]?.changes?.map(({ name, before, after }) => [name, before, after]);
  expect(words(0)).toEqual([
    ['name and description', 'name: Plain', 'name: Renamed'],
    ['fallback message', expect.stringContaining('Not now.'), expect.stringContaining('Later.')],
  ]);
  expect(words(2)).toEqual([
    ['interview a', 'visits.label: How many visits?', 'visits.label: How many homes?'],
    ['consent', 'consent: May we ask?', 'consent: May we?'],
  ]);
  expect(words(3)).toContainEqual(['interview a', '', expect.stringContaining('How many visits?')]);

  const { OCS_BASE_URL = '', OCS_TEAM_SLUG = '', OCS_API_TOKEN = '' } = team.rig.env as Record<string, string>;
  const withKey = new Reader(loadSettings({ OCS_BASE_URL, OCS_TEAM_SLUG, OCS_API_TOKEN }, scratchFolder()));
  onTestFinished(() => withKey.close());
  expect(await withKey.history(checkSpec(second).spec, { before: 5, limit: 1 })).toMatchObject({
    versions: [versions[2]],
    next_before: 3,
    notes: [expect.stringContaining('no archived versions')],
  });
});

test('a prompt that was edited by hand is in the history, and in the plan to go back', async () => {
  const { id } = await team.apply(plain());
  await team.edit(id, (graph) => {
    const params = paramsOf(graph, 'interview-a');
    params.prompt = String(params.prompt).replace('What about a?', 'And a? Send Bearer abcd1234efgh');
  });
  await team.person.publish(id);
  const [was, is] = [expect.stringContaining('What about a?'), expect.stringContaining('And a? Send Bearer [secret]')];
  const [edited] = (await team.rig.history(plain())).versions;
  expect(edited?.changes).toMatchObject([{ name: 'prompt of a', before: was, after: is }]);
  expect((await team.rig.planRollback(plain(), { to: 2 })).changes[0]).toMatchObject({ before: is, after: was });
  await team.rollBack(plain(), 2);
  await team.expectSettled(plain());
});

test('a rollback gives the whole earlier bot, and says what each spec does next', async () => {
  const old = plain({ interviews: asking('Why?', { background: 'Old facts.' }), completion, expiry });
  const { id } = await team.apply(old);
  const before = await team.held();
  const bad = plain({
    name: 'Renamed',
    interviews: [...asking('Why not?', { background: 'New facts.' }), ...interviews('c')],
    completion: { ...completion, url: 'https://hq.example.org/a/kano/other/' },
    events: [{ trigger: 'conversation_end', action: 'log' }],
  });
  await team.apply(bad, { yes: true });

  const plan = await team.rig.planRollback(bad, { to: 2 });
  expect(plan).toMatchObject({ from: 3, to: 2, drift: [], error: problem('confirmation-needed', 'no hq_domain') });
  expect(plan.changes).toEqual(
    expect.arrayContaining(
      [
        { name: 'interview a', before: 'question: Why not?', after: 'question: Why?' },
        { name: 'interview c', action: 'remove' },
        { name: 'background of a', before: 'New facts.', after: 'Old facts.' },
        { name: 'timeout', action: 'create' },
        {
          name: 'completion',
          before: expect.stringContaining('/other/'),
          after: expect.stringContaining(completion.url),
        },
      ].map((change) => expect.objectContaining(change)),
    ),
  );
  expect((await team.rig.planRollback(old, { to: 2 })).notes).toEqual([
    expect.stringContaining('agrees with version 2'),
  ]);
  expect(await refusal(bad, { to: 2 })).toMatchObject(problem('confirmation-needed'));

  const { version, notes } = await team.rollBack(bad, 2, { yes: true, from: 3 });
  expect([version, notes]).toEqual([4, [expect.stringMatching(/next apply.*changes these again.*interview-a/)]]);
  const { chatbots, materials } = await team.rig.holdings();
  expect(chatbots).toMatchObject([{ name: 'Plain', published: { triggers: [{ kind: 'timeout', is_active: true }] } }]);
  expect(materials).toHaveLength(1);
  const graph = await team.published(id);
  expect(flow(graph)).toEqual(flowOf('a'));
  const { prompt, custom_actions } = paramsOf(before.graph, 'interview-a');
  expect(paramsOf(graph, 'interview-a')).toMatchObject({ prompt, custom_actions });
  await team.expectSettled(old);
  expect((await team.rig.history(old, { limit: 1 })).versions).toMatchObject([{ version: 4, restores: 2 }]);
  expect(await team.writesOf(() => team.rollBack(bad, 2))).toEqual([]);

  // What was rolled back comes again only when asked for, and a mended spec needs no asking.
  expect(await team.refusal(bad)).toMatchObject(problem('confirmation-needed', 'brings back what version 3 had'));
  const mended = { ...old, interviews: asking('How?', { background: 'Old facts.' }) };
  expect((await team.rig.plan(mended)).error).toBeUndefined();
  await team.rollBack(bad, 3, { yes: true });
  expect(await team.faultsOf(bad)).toEqual([]);
});

test('it stops at a scheduled interview, a stale plan, and a version that is none or would not work', async () => {
  const cohorts = [{ id: 'K1', schedule: [{ next_interview: 'b' }] }];
  await team.person.createAuthProvider('Passing');
  const report = { url: 'https://hq.example.org/done/', via: 'code', auth: 'Passing' };
  await team.apply(plain({ completion: report }));
  await team.apply(plain({ interviews: interviews('a') }), { prune: true });
  const spec = plain({ hq_domain: 'kano', cohorts });
  await team.apply(spec);
  const [provider] = (await team.rig.holdings()).providers;
  await team.person.tryDelete('service_providers/auth', provider?.id ?? 0);

  const insisting = { yes: true, overwrite: true };
  expect(await refusal(spec, { to: 3, ...insisting })).toMatchObject(
    problem(
      'conflict',
      /^The rollback would remove an interview that a cohort still needs. HQ still schedules b, for K1/,
    ),
  );
  for (const [options, code, detail] of [
    [{ to: 2 }, 'conflict', 'auth provider "Passing"'],
    [{ to: 3, from: 3 }, 'conflict', 'now get version 4'],
    [{ to: 1 }, 'invalid-input', 'placeholder'],
    [{ to: 5 }, 'invalid-input', 'no version to go back to. The bot has no version 5'],
    [{ to: 0 }, 'invalid-input', 'mistake'],
  ] as const) {
    await expect(team.rig.planRollback(spec, { ...options, ...insisting })).rejects.toMatchObject({
      code,
      message: expect.stringContaining(detail),
    });
  }
});

test("people's work is never lost unasked, whether it was saved before the job or during it", async () => {
  const { id, pipelineId } = await team.person.createBot('Plain');
  await team.person.saveGraph(pipelineId, chain(await team.person.llmNode('old', { prompt: 'First.' })));
  const byHand = await team.person.publish(id);
  const reword = (prompt: string) => team.edit(id, (graph) => Object.assign(paramsOf(graph, 'old'), { prompt }));
  await reword('Second.');
  await team.person.addStaticTrigger(id);
  await team.person.publish(id);
  const spec = plain({ chatbot_id: id });
  await team.apply(spec, { adopt: true });
  const options = { to: byHand, yes: true };

  const happened = team.meanwhile('before', 'pipeline.save', () => reword('Third. Bearer abcd1234efgh'));
  expect((await team.rig.rollBack(spec, options)).bots).toMatchObject([{ error: problem('drift'), leftovers: [] }]);
  await happened();
  expect(await refusal(spec, options)).toMatchObject({
    errors: [{ diff: expect.stringContaining('+prompt: Third.') }],
  });
  expect(JSON.stringify(await team.rig.planRollback(spec, options))).not.toContain('abcd1234efgh');

  const before = await team.rig.holdings();
  team.rig.ocs.faults.inject({ route: 'version.publish', kind: 'forbidden' });
  expect(await team.rig.rollBack(spec, { ...options, overwrite: true })).toMatchObject({ status: 'failed' });
  // The event is made again, with a new id.
  const anyId = ({ chatbots, ...rest }: typeof before) => [
    rest,
    chatbots.map((bot) => ({ ...bot, triggers: bot.triggers.map(({ type }) => type) })),
  ];
  expect(anyId(await team.rig.holdings())).toEqual(anyId(before));

  await team.rollBack(spec, byHand, { yes: true, overwrite: true });
  const { published } = await team.held();
  const graph = await team.published(id);
  expect([flow(graph), paramsOf(graph, 'old').prompt, published?.triggers]).toEqual([
    ['old → end', 'start → old'],
    'First.',
    [],
  ]);
  await team.apply(spec, { yes: true });
  await team.expectSettled(spec);
});
