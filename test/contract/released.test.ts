import { expect, test } from 'vitest';
import { NOTHING } from '../support/holdings.js';
import type { Graph } from '../support/person.js';
import {
  loadReleased,
  type ReleasedBot,
  readRecord,
  releasedBots,
  releaseOf,
  releases,
  someOfEach,
} from '../support/released.js';
import { some } from '../support/share.js';
import { specIn } from '../support/spec-file.js';
import { flow, interviews, PASS_ON, paramsOf, useTeam } from './team.js';

const team = useTeam();
const nodeIds = ({ nodes }: Graph) => nodes.map(({ id }) => id);
const releasesIn = (notes: string[]) => notes.flatMap((note) => /([\d.]+) built this bot/.exec(note)?.[1] ?? []);

const byCode = releasedBots().filter((name) => name.endsWith('/coded'));
const byModel = releasedBots().filter((name) => !byCode.includes(name));
const BOTS = [...someOfEach(byModel, 2), ...byCode];

test.each(BOTS)('%s has no drift, passes verify, is updated in place and can be destroyed', async (name) => {
  const { id, spec } = await loadReleased(team.person, name);
  const before = await team.held();
  const { changes, drift, error } = await team.rig.plan(spec);
  expect([drift, error]).toEqual([[], undefined]);
  await team.expectAgreed(spec);
  expect(changes.map(({ diff }) => diff).join('\n')).not.toContain('def ');
  const { points, notes } = await team.rig.verify(spec);
  expect(points.filter(({ ok }) => !ok)).toEqual([]);
  // A bot is called older just when today's code would build it otherwise.
  expect(releasesIn(notes)).toEqual(changes.length > 0 ? [releaseOf(name)] : []);
  const imported = await specIn((await team.rig.reader.importBot(id)).yaml);
  await team.expectSettled(imported);
  // Only an older bot needs to be kept as it was built.
  if (changes.length === 0) expect(imported.built_by).toBeUndefined();

  const changed = { ...spec, interviews: [...(spec.interviews as object[]), ...interviews('added')] };
  expect(await team.apply(changed)).toMatchObject({ id, version: before.versions.length + 1 });
  const after = await team.held();
  const { prompt, code } = paramsOf(await team.published(id), 'interview-added');
  expect(prompt ?? code).toContain('What about added?');
  expect(nodeIds(after.graph)).toEqual(expect.arrayContaining(nodeIds(before.graph)));
  // A new timeout would pass over the participants who are waiting.
  expect(after.triggers).toEqual(expect.arrayContaining(before.triggers.map(sameTrigger)));
  // Participants would lose a channel that was made anew.
  expect(after.channels).toEqual(before.channels);
  await team.expectSettled(changed);
  expect(releasesIn((await team.rig.verify(changed)).notes)).toEqual([]);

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

test.each(some(releases()))(
  'a version of %s is listed with what is known of it, and can be gone back to',
  async (release) => {
    const { id, spec } = await loadReleased(team.person, `${release}/via-action`);
    const { version } = (await team.held()).published ?? expect.unreachable();
    const description = readRecord<ReleasedBot>(`${release}/via-action`).versions.at(-1)?.versionDescription;
    const before = await team.published(id);
    const changed = { ...spec, instructions: 'Be {brief}.' };
    await team.apply(changed);
    const [newer, older] = (await team.rig.history(changed)).versions;
    expect(newer?.changes?.[0]).toMatchObject({ name: 'instructions', after: 'Be {brief}.' });
    // From 0.3.0, a version's marker says who made it, and when.
    const [, started_by = null, at] = / by=(\S+) at=(\d+)/.exec(description ?? '') ?? [];
    expect(older).toMatchObject({ version, status: 'earlier', by_hand: false, started_by, source: null });
    const madeAt = Number(at) * 1000 || Date.now();
    expect(Math.abs(madeAt - Date.parse(older?.created_at ?? ''))).toBeLessThan(10 * 60_000);

    await team.rollBack(changed, version);
    const now = await team.published(id);
    for (const name of ['interview-te001', 'state'])
      expect({ ...paramsOf(now, name), botwright: '' }).toEqual({ ...paramsOf(before, name), botwright: '' });
    expect(await team.faultsOf(spec)).toEqual([]);
    expect((await team.rig.plan(spec)).drift).toEqual([]);
  },
);

test.each(some(releases(), 1, 1))('a hand edit of a bot of %s is drift', async (release) => {
  const { id, spec } = await loadReleased(team.person, `${release}/via-action`);
  await team.edit(id, (graph) => Object.assign(paramsOf(graph, 'interview-te001'), { prompt: 'By hand.' }));
  expect((await team.rig.plan(spec)).drift).toMatchObject([{ detail: expect.stringContaining('interview-te001') }]);
});

test.each(some(releases(), 1, 2))('a bot of %s whose code was edited and published fails verify', async (release) => {
  const { id, spec } = await loadReleased(team.person, `${release}/via-code`);
  await team.edit(id, (graph) => Object.assign(paramsOf(graph, 'state'), PASS_ON));
  await team.person.publish(id);
  expect(await team.faultsOf(spec)).not.toEqual([]);
});

function sameTrigger({ kind, id, delay_seconds }: { kind: string; id: number; delay_seconds?: number }) {
  return expect.objectContaining({ kind, id, is_active: true, ...(delay_seconds && { delay_seconds }) });
}
