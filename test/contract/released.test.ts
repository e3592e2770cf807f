import { expect, test } from 'vitest';
import { NOTHING } from '../support/holdings.js';
import type { Graph } from '../support/person.js';
import { loadReleased, releasedBots } from '../support/released.js';
import { flow, interviews, paramsOf, useTeam } from './team.js';

const team = useTeam();
const nodeIds = ({ nodes }: Graph) => nodes.map(({ id }) => id);

test.each(releasedBots())('%s has no drift, passes verify, is updated in place and can be destroyed', async (name) => {
  const { id, spec } = await loadReleased(team.person, name);
  const before = await team.held();
  const { drift, error } = await team.rig.plan(spec);
  expect([drift, error]).toEqual([[], undefined]);
  expect(await team.faultsOf(spec)).toEqual([]);
  expect((await team.rig.verify(spec)).notes).toContainEqual(expect.stringContaining('0.1.0 built this bot'));

  const changed = { ...spec, interviews: [...(spec.interviews as object[]), ...interviews('added')] };
  expect(await team.apply(changed)).toMatchObject({ id, version: before.versions.length + 1 });
  const after = await team.held();
  expect(paramsOf(await team.published(id), 'interview-added').prompt).toContain('What about added?');
  expect(nodeIds(after.graph)).toEqual(expect.arrayContaining(nodeIds(before.graph)));
  // A new timeout would pass over the participants who are waiting.
  expect(after.triggers).toEqual(expect.arrayContaining(before.triggers.map(sameTrigger)));
  await team.expectSettled(changed);
  expect((await team.rig.verify(changed)).notes).not.toContainEqual(expect.stringContaining('0.1.0'));

  const byHand = spec.chatbot_id
    ? await team.person.readGraph((await team.person.inspect(id, 2)).pipeline.id)
    : undefined;
  await team.destroy(changed);
  const left = await team.rig.holdings();
  if (!byHand) return expect(left).toEqual(NOTHING);
  expect(left).toMatchObject({
    chatbots: [{ id, description: 'Built by hand.', triggers: [] }],
    pipelines: [{ chatbotId: id }],
    actions: [],
  });
  expect(flow(await team.published(id))).toEqual(flow(byHand));
});

test('a hand edit of such a bot is drift', async () => {
  const { id, spec } = await loadReleased(team.person, '0.1.0/via-action');
  await team.edit(id, (graph) => Object.assign(paramsOf(graph, 'interview-te001'), { prompt: 'By hand.' }));
  expect((await team.rig.plan(spec)).drift).toMatchObject([{ detail: expect.stringContaining('interview-te001') }]);
});

function sameTrigger({ kind, id, delay_seconds }: { kind: string; id: number; delay_seconds?: number }) {
  return expect.objectContaining({ kind, id, is_active: true, ...(delay_seconds && { delay_seconds }) });
}
