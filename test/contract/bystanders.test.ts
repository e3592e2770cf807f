import { expect, test } from 'vitest';
import { formatMarker } from '../../src/blueprint/marker.js';
import { kano } from '../support/specs.js';
import { flow, flowOf, interviews, plain, useTeam } from './team.js';

const team = useTeam();
const { completion, expiry } = kano();
const spec = plain({ completion, expiry });
const changed = { ...spec, interviews: interviews('a', 'b', 'c'), completion: { url: 'https://other.example.org/' } };

test("a person's bot, action and pipeline of the same name are untouched", async () => {
  const { id } = await team.apply(spec);
  const ours = await team.rig.holdings();
  const bot = await team.person.createBot('Plain', 'Mine.');
  const action = await team.person.createAction(ours.actions[0]?.name ?? '');
  const pipelines = [await team.person.createPipeline('Expiry'), await team.person.createPipeline()];
  const theirs = async () => {
    const held = await team.rig.holdings();
    return {
      chatbots: held.chatbots.filter((each) => each.id === bot.id),
      pipelines: held.pipelines.filter((each) => [bot.pipelineId, ...pipelines].includes(each.id)),
      actions: held.actions.filter((each) => each.id === action),
      materials: [],
      providers: [],
      strayTriggers: [],
    };
  };
  const before = await theirs();

  await team.expectUndone(changed);
  expect(await team.apply(changed)).toMatchObject({ id });
  await team.destroy(changed);
  expect(await team.rig.holdings()).toEqual(before);
});

test("a person's chatbot of the same name, made just after ours, is not taken for ours", async () => {
  let theirs: Awaited<ReturnType<typeof team.held>> | undefined;
  const happened = team.meanwhile('after', 'chatbot.create', async () => {
    theirs = await team.held((await team.person.createBot('Plain', 'Mine.')).id);
  });
  const { id, public_id } = await team.apply(spec);
  await happened();
  expect((await team.held(id)).uuid).toBe(public_id);
  expect(await team.held(theirs?.id)).toEqual(theirs);
  await team.expectSettled(spec);
});

test("a person's copy of our bot is untouched, and keeps the actions and pipeline that it shares", async () => {
  const { id } = await team.apply(spec);
  const copy = await team.person.copyBot(id, 'Plain');
  const [before, { actions }] = [await team.held(copy.id), await team.rig.holdings()];

  expect(await team.apply(changed)).toMatchObject({ id });
  await team.person.archiveVersion(id, 2);
  expect(await team.writesOf(() => team.apply(changed))).toEqual([]);
  expect(flow(await team.published(id))).toEqual(flowOf('a', 'b', 'c'));

  expect((await team.destroy(changed)).notes).toContainEqual(expect.stringContaining('copies of this bot use stay'));
  expect(await team.rig.holdings()).toMatchObject({ chatbots: [before], actions });
  expect(await team.writesOf(() => team.destroy(changed))).toEqual([]);
});

test("a person's copy of a bot that was never published is not taken for it", async () => {
  const { id } = await team.apply(plain(), { publish: false });
  const copy = await team.person.copyBot(id, 'Plain');
  const before = await team.held(copy.id);
  expect(await team.apply(plain())).toMatchObject({ id });
  await team.destroy(plain());
  expect((await team.rig.holdings()).chatbots).toEqual([before]);
});

test("a bot whose key begins with ours is untouched, and so is one that a spec's text names", async () => {
  const other = await team.apply({ ...spec, key: 'plain-2', name: 'Plain 2' });
  const before = await team.rig.holdings();
  const marker = formatMarker({ key: 'plain-2', job: 'abc', bot: other.id });
  const quoting = { ...spec, description: `As in ${marker}`, instructions: marker };
  expect((await team.apply(quoting)).id).not.toBe(other.id);
  await team.expectSettled(quoting);
  await team.destroy(quoting);
  expect(await team.rig.holdings()).toEqual(before);
});
