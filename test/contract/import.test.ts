import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anySpec } from '../support/any-spec.js';
import { apiSchema, chain, type Graph } from '../support/person.js';
import { programmeBot } from '../support/programme-bot.js';
import { SECRETS } from '../support/rig.js';
import { specIn } from '../support/spec-file.js';
import { kano } from '../support/specs.js';
import { flow, interviews, inWords, paramsOf, plain, problem, useTeam } from './team.js';

const team = useTeam();
const adopt = { adopt: true };
const comments = (yaml: string) => (yaml.match(/^#.*/gm) ?? []).join('').replaceAll('#', '');

async function imported(id: number) {
  const { yaml } = await team.rig.reader.importBot(id);
  return { yaml, spec: await specIn(yaml) };
}

/** All of a graph that decides what a participant meets. */
function behaviour(graph: Graph) {
  const unsaid = { data_source: 'participant_data', default_keyword_index: 0, custom_actions: [] };
  const params = graph.nodes.map(
    ({
      data: {
        params: { botwright, botwright_record, ...own },
      },
    }) => ({ ...unsaid, ...own }),
  );
  return { flow: flow(graph), params: params.sort((a, b) => String(a.name).localeCompare(String(b.name))) };
}

async function served(id: number) {
  const { triggers, channels } = await team.held(id);
  return { ...behaviour(await team.published(id)), triggers, channels, actions: (await team.rig.holdings()).actions };
}

test.each(['model', 'mixed', 'code'] as const)('the import of a %s bot plans no change', async (kind) => {
  for (const given of fc.sample(anySpec(kind), { seed: Number(process.env.BLUEPRINT_SEED ?? 7), numRuns: 1 })) {
    const channels = [{ platform: 'embedded_widget', allowed_domains: ['b.org', 'a.org'] }];
    const { id } = await team.apply({ ...given, channels });
    await team.expectAgreed(given);
    const { spec, yaml } = await imported(id);
    expect([spec.channels?.length, comments(yaml)]).toEqual([1, expect.not.stringMatching(/would/)]);
    await team.expectSettled(spec);
  }
});

test('a hand-built bot is adopted as it is, changed from its spec, and given back', async () => {
  const { id, done } = await programmeBot(team.person);
  const before = await served(id);
  expect(await team.writesOf(() => imported(id))).toEqual([]);
  const { spec, yaml } = await imported(id);
  expect(spec).toMatchObject({
    key: 'kano-by-hand',
    chatbot_id: id,
    interviews: [],
    hand_built: [
      { node: 'first', routes: ['TE001'], prompt: paramsOf(await team.published(id), 'first').prompt },
      { node: 'second', routes: ['TE002'], prompt: 'Ask about stock.' },
    ],
    actions: [
      { name: 'Completion', auth: 'HQ key', link: [{ operation: 'report_completion' }] },
      { name: 'Expiry', server_url: 'https://hq.example.org', link: [] },
    ],
    events: [{ after: '24h', action: 'pipeline_start', pipeline: 'On timeout' }],
    channels: [{ platform: 'commcare_connect' }],
  });
  expect(comments(yaml)).toMatch(/default route, which is "TE001".*Pipeline "On timeout".*"Expiry"/);
  expect(comments(yaml)).not.toContain('would');

  await team.expectUndone(spec, adopt);
  await team.apply(spec, { ...adopt, publish: false });
  await team.apply(spec, adopt);
  expect(await served(id)).toEqual(before);
  await team.expectSettled(spec);
  await team.expectAgreed(spec);

  const changed = structuredClone(spec);
  changed.hand_built[1].prompt = 'Ask about zinc.';
  changed.actions[0].server_url = 'https://new.example.org';
  changed.events[0].after = '48h';
  await team.expectUndone(changed, { yes: true });
  expect(await team.refusal(changed)).toMatchObject(problem('confirmation-needed', 'timeout'));
  expect(await team.differing(changed)).toBe('events, actions and hand_built');
  await team.apply(changed, { yes: true });
  await team.expectAgreed(changed);
  const after = await served(id);
  const made = after.actions.filter((action) => !before.actions.some((old) => old.id === action.id));
  expect(after.actions).toEqual(expect.arrayContaining(before.actions));
  expect(paramsOf(await team.published(id), 'second')).toMatchObject({
    prompt: 'Ask about zinc.',
    custom_actions: made.map((action) => `${action.id}:report_completion`),
  });
  expect((await team.person.inspect(id, 'default')).events.timeout_triggers).toMatchObject([
    { delay_seconds: 172_800 },
  ]);
  await team.expectSettled(changed);
  await team.expectSettled((await imported(id)).spec);

  await team.apply({ ...changed, actions: spec.actions });
  expect(paramsOf(await team.published(id), 'second').custom_actions).toEqual([`${done}:report_completion`]);
  await team.apply({ ...changed, events: spec.events }, { yes: true });
  await team.destroy(spec);
  const { triggers, ...givenBack } = await served(id);
  expect({ ...givenBack, triggers: triggers.length }).toEqual({ ...before, triggers: 1 });
});

test('what a spec cannot do to a hand-built bot is refused, and an edit by hand is drift', async () => {
  const { id, done } = await programmeBot(team.person);
  const { spec } = await imported(id);
  await team.apply(spec, adopt);
  const [[first, second], [completion, expiry]] = [spec.hand_built, spec.actions];
  const refused = [
    [{ hand_built: [{ ...first, routes: ['TE002'] }] }, 'does not lead to'],
    [{ hand_built: [{ ...second, node: 'third' }] }, 'no hand-built node'],
    [{ hand_built: [{ node: 'switch', prompt: 'Choose.' }] }, 'has no prompt'],
    [{ actions: [completion, { ...expiry, server_url: 'https://new.example.org' }] }, 'cannot change that Pipeline'],
    [{ interviews: interviews('a') }, 'default route'],
  ] as const;
  for (const [change, detail] of refused) await expect(team.rig.plan({ ...spec, ...change })).rejects.toThrow(detail);

  await team.edit(id, (graph) => Object.assign(paramsOf(graph, 'first'), { prompt: 'By hand.' }));
  await team.person.editAction(done, { server_url: 'https://other.example.org' });
  expect((await team.rig.plan(spec)).drift.map(({ detail }) => detail)).toEqual([
    'The node "first" was edited by hand.',
    'The Custom Action "Completion" was edited by hand.',
  ]);
  await team.apply((await imported(id)).spec);
  expect(paramsOf(await team.published(id), 'first').prompt).toBe('By hand.');
});

test('a bot with no router is adopted, keeps what has a secret out of its spec, and can gain an interview', async () => {
  const { person } = team;
  const keyed = await person.createAction('Keyed', {
    api_schema: apiSchema('ping').replace('/ping', '/ping?token=abcdef123456'),
  });
  const { id, pipelineId } = await person.createBot('Plain');
  const prompt = `Sign in with ${SECRETS.BOTWRIGHT_SECRET_PARTNER}.`;
  await person.saveGraph(pipelineId, chain(await person.llmNode('old', { prompt, custom_actions: [`${keyed}:ping`] })));
  await person.toggleTrigger(id, 'static', await person.addStaticTrigger(id));
  const unpublished = await team.rig.reader.importBot(id, { key: 'mine' });
  expect(comments(unpublished.yaml)).toMatch(/Apply would stop: Someone has .* and not published it/);
  await person.publish(id);

  const { spec, yaml } = await imported(id);
  expect(JSON.stringify([yaml, unpublished])).not.toMatch(/sEcReT|abcdef/);
  expect(comments(yaml)).toMatch(/prompt of the node "old".*secret.*"Keyed".*secret.*no Static Router.*switched off/);
  await team.apply(spec, adopt);
  const graph = await team.published(id);
  expect(flow(graph)).toEqual(['old → end', 'router (__fallback__) → old', 'start → router']);
  expect(paramsOf(graph, 'old')).toMatchObject({ prompt, custom_actions: [`${keyed}:ping`] });
  await team.expectSettled(spec);

  const grown = { ...spec, interviews: interviews('a'), completion: kano().completion };
  await team.apply(grown);
  expect(flow(await team.published(id))).toContain('interview-a → state');
  await team.expectSettled((await imported(id)).spec);
  expect(inWords((await team.rig.plan(spec, { prune: true })).changes)).toContain('remove node state');
});

test('a secret in a bot of ours is hidden, in a spec that cannot be applied until it is filled in', async () => {
  const { id } = await team.apply(
    plain({ completion: { url: 'https://hq.example.org/?api_key=abcdef123456', via: 'code' } }),
  );
  const all = await team.rig.reader.importBot(id);
  expect([all.spec, JSON.stringify(all)]).toEqual([undefined, expect.not.stringContaining('abcdef')]);
  await expect(specIn(all.yaml)).rejects.toThrow();
  const filled = all.yaml.replace(/^secrets_to_fill_in.*/m, '').replace('api_key=[secret]', 'api_key=abcdef123456');
  await team.expectSettled(await specIn(filled));
  await expect(team.rig.reader.importBot(id, { key: 'other' })).rejects.toThrow('already has the key "plain"');
  await expect(team.rig.reader.importBot(id + 1000)).rejects.toThrow('has no chatbot');
});
