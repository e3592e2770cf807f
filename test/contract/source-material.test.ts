import { expect, test } from 'vitest';
import { LIMITS } from '../../src/spec/limits.js';
import { NOTHING } from '../support/holdings.js';
import { inWords, plain, problem, useTeam } from './team.js';

const team = useTeam();
const bot = (a?: string, b?: string) =>
  plain({
    interviews: [
      { id: 'a', questions: ['What is {source_material}?'], background: a },
      { id: 'b', questions: ['Why?'], background: b },
    ],
  });
const TEXT = 'Kits hold {zinc} and {{ORS}}.\n\n  <b>Ƙauye</b> & {participant_data} {';
const materials = async () => (await team.rig.holdings()).materials;

/** The text of each interview that has one, in the Published Version. */
async function served(id: number) {
  const { pipeline } = await team.person.inspect(id, 'default');
  const { nodes } = pipeline as unknown as { nodes: { label: string; source_material?: { material: string } }[] };
  return Object.fromEntries(
    nodes.flatMap(({ label, source_material: held }) => (held ? [[label, held.material]] : [])),
  );
}

test('a background is served as written, needs nothing the second time, and goes with the bot', async () => {
  const spec = bot(`${TEXT}\r\n`, 'ሀ'.repeat(LIMITS.backgroundCharacters));
  const { id } = await team.apply(spec);
  expect(await served(id)).toEqual({ a: TEXT, b: 'ሀ'.repeat(LIMITS.backgroundCharacters) });
  await team.expectSettled(spec);
  expect(await team.writesOf(() => team.apply(spec))).toEqual([]);
  await team.destroy(spec);
  expect(await team.rig.holdings()).toEqual(NOTHING);
});

test('a change reaches participants only with its publish, and never writes to a frozen copy', async () => {
  const { id } = await team.apply(bot('Old', 'Same'));
  await team.expectUndone(bot('New'));
  expect(inWords((await team.rig.plan(bot('New'))).changes)).toEqual(
    expect.arrayContaining(['update source_material background of a', 'remove source_material b (plain)']),
  );

  await team.apply(bot('New', 'Same'), { publish: false });
  expect(await served(id)).toEqual({ a: 'Old', b: 'Same' });
  expect(await team.faultsOf(bot('New', 'Same'))).toContain('background of a');
  const writes = await team.writesOf(() => team.apply(bot('New')));
  expect(writes).toEqual(['pipeline.save', 'version.publish', 'material.delete']);
  expect(await served(id)).toEqual({ a: 'New' });
  expect(await materials()).toMatchObject([{ topic: 'a (plain)' }]);
  await team.expectSettled(bot('New'));
});

test('an interview that the spec lacks keeps its background until it is pruned', async () => {
  const { id } = await team.apply(bot('A', 'B'));
  const without = { ...bot('A'), interviews: bot('A').interviews.slice(0, 1), instructions: 'Be brief.' };
  await team.apply(without);
  expect(await served(id)).toEqual({ a: 'A', b: 'B' });
  await team.apply(without, { prune: true });
  expect([await served(id), (await materials()).length]).toEqual([{ a: 'A' }, 1]);
});

test.each([
  ['edited', (id: number) => team.person.edit(`experiments/source_material/${id}/`, 'topic', { material: 'Theirs' })],
  ['deleted or replaced', (id: number) => team.person.tryDelete('experiments/source_material', id)],
])('a background that was %s by hand stops a job, until it may overwrite', async (how, edit) => {
  const { id } = await team.apply(bot(TEXT));
  await edit((await materials())[0]?.id ?? 0);
  expect(await team.refusal(bot(TEXT))).toMatchObject({
    ...problem('drift'),
    errors: [{ detail: `The background of a was ${how} by hand.` }],
  });
  expect(await served(id)).toEqual({ a: TEXT });
  await team.apply(bot(TEXT), { overwrite: true });
  expect([await served(id), (await materials()).length]).toEqual([{ a: TEXT }, 1]);
  await team.expectSettled(bot(TEXT));
});

test("what a person's copy of the bot uses stays, through a change and a destroy", async () => {
  const { id } = await team.apply(bot('Old'));
  const theirs = await materials();
  await team.person.copyBot(id, 'Copy');
  await team.apply(bot('New'));
  await team.destroy(bot('New'));
  expect(await materials()).toEqual(theirs);
});
