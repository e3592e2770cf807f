import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { NOTHING } from '../support/holdings.js';
import { type Rig, startRig } from '../support/rig.js';
import { kano } from '../support/specs.js';

let rig: Rig;
beforeAll(async () => {
  rig = await startRig();
});
beforeEach(() => rig.reset());
afterAll(() => rig.close());

/** Holds the next job at its first write, until it is let go. */
function holdAtFirstWrite() {
  let release = () => {};
  const held = new Promise<void>((resolve) => {
    release = resolve;
  });
  return { release, reached: rig.ocs.faults.inject({ route: 'chatbot.create', kind: 'after', hook: () => held }).hit };
}

async function queued(id: string) {
  await vi.waitFor(async () => expect((await rig.jobs.progress(id)).steps[0]?.state).toBe('done'), 20_000);
  expect((await rig.jobs.get(id)).status).toBe('queued');
  return id;
}

test('jobs for one bot run in the order in which they came, and a cancelled one leaves the queue', async () => {
  const { reached, release } = holdAtFirstWrite();
  const ids = [await rig.start(kano({ name: 'First' }))];
  await reached;
  for (const name of ['Second', 'Never', 'Third']) ids.push(await queued(await rig.start(kano({ name }))));
  await rig.jobs.cancel(ids[2] as string);
  release();

  const jobs = await Promise.all(ids.map((id) => rig.jobs.wait(id)));
  expect(jobs.map(({ status, bots }) => [status, bots[0]?.version])).toEqual([
    ['succeeded', 2],
    ['succeeded', 3],
    ['cancelled', null],
    ['succeeded', 4],
  ]);
  const { chatbots, actions } = await rig.holdings();
  expect(chatbots).toMatchObject([{ name: 'Third' }]);
  expect(actions).toHaveLength(2);
});

test('of jobs that reach a free lock together, one goes first, and each has the bot to itself', async () => {
  const jobs = await Promise.all(['A', 'B', 'C', 'D', 'E'].map((name) => rig.apply(kano({ name }))));
  expect(jobs.map(({ bots }) => bots[0]?.version).sort()).toEqual([2, 3, 4, 5, 6]);
  const { chatbots, pipelines, actions } = await rig.holdings();
  expect([chatbots.length, pipelines.length, actions.length]).toEqual([1, 2, 2]);
});

test('a job that took a free lock, and never heard so, still gets its turn', async () => {
  const admissions: unknown[] = [];
  const forgetful = await startRig({
    async aroundActivity({ activityType }, run) {
      const result = await run();
      if (activityType === 'admit' && admissions.push(result) === 1) throw new Error('The answer was lost.');
      return result;
    },
  });
  onTestFinished(forgetful.close);
  await forgetful.apply(kano());
  expect(admissions).toMatchObject([{ value: { granted: true } }, { value: { granted: false } }]);
  expect((await forgetful.holdings()).chatbots).toMatchObject([{ published: { version: 2 } }]);
});

test('a spec that is applied again after another has the last word', async () => {
  const { reached, release } = holdAtFirstWrite();
  const first = await rig.start(kano({ name: 'First' }));
  await reached;
  expect(await rig.start(kano({ name: 'First' }))).toBe(first);
  const second = await queued(await rig.start(kano({ name: 'Second' })));
  await vi.waitFor(async () => expect((await rig.jobs.list()).map(({ id }) => id)).toContain(second), 20_000);
  const again = await queued(await rig.start(kano({ name: 'First' })));
  expect(await rig.start(kano({ name: 'First' }))).toBe(again);
  release();
  await Promise.all([first, second, again].map((id) => rig.jobs.wait(id)));
  expect((await rig.holdings()).chatbots).toMatchObject([{ name: 'First', published: { version: 4 } }]);
});

test('a terminated job frees the lock, and the next takes over what it left', async () => {
  const { reached, release } = holdAtFirstWrite();
  const first = await rig.start(kano());
  await reached;
  const second = await queued(await rig.start(kano({ description: 'Again.' })));
  await rig.engine.temporal.client.workflow.getHandle(first).terminate();
  release();

  expect(await rig.jobs.wait(second)).toMatchObject({ status: 'succeeded' });
  expect(await rig.jobs.get(first)).toMatchObject({ status: 'needs_attention' });
  const { chatbots, pipelines } = await rig.holdings();
  expect([chatbots.length, pipelines.length]).toEqual([1, 2]);
});

test('the same input joins a job only while it runs', async () => {
  const { reached, release } = holdAtFirstWrite();
  const first = await rig.start(kano({ key: 'joined' }));
  await reached;
  expect(await rig.start(kano({ key: 'joined' }))).toBe(first);
  release();
  await rig.jobs.wait(first);
  expect((await rig.apply(kano({ key: 'joined' }))).id).toBe(`${first}-2`);
  expect((await rig.apply(kano({ key: 'joined' }))).id).toBe(`${first}-3`);
});

test("jobs for different bots run side by side, and take neither each other's objects nor a person's blank", async () => {
  const theirs = await (await rig.person()).createPipeline();
  rig.ocs.faults.inject({ route: 'pipeline.create', kind: 'lost-reply', times: 3 });
  rig.ocs.faults.inject({ route: 'action.create', kind: 'lost-reply', nth: 2, times: 3 });
  const keys = ['a', 'b', 'c', 'd', 'e'];
  const jobs = await Promise.all(keys.map((key) => rig.apply(kano({ key, name: `Bot ${key}` }))));
  expect(jobs.map(({ status }) => status)).toEqual(keys.map(() => 'succeeded'));

  const { chatbots, pipelines, actions } = await rig.holdings();
  expect([chatbots.length, pipelines.length, actions.length]).toEqual([5, 11, 10]);
  expect(pipelines.find(({ id }) => id === theirs)?.name).toMatch(/^New Pipeline/);
  for (const { name, graph, triggers } of chatbots) {
    const expiry = triggers[0]?.action.pipeline;
    const links = [graph, expiry]
      .flatMap((each) => each?.nodes ?? [])
      .flatMap(({ data }) => data.params.custom_actions ?? []);
    const linked = actions.filter(({ id }) => links.some((link) => String(link).startsWith(`${id}:`)));
    const marks = [expiry?.name, ...linked.map(({ description }) => description)];
    expect(marks).toEqual(Array(3).fill(expect.stringContaining(`key=${name.at(-1)} `)));
  }
});

test('--keep-on-failure undoes nothing, and the next job finishes the same bot', async () => {
  rig.ocs.faults.inject({ route: 'timeout.create', kind: 'form-error' });
  const failed = await rig.apply(kano(), { keep_on_failure: true });
  expect(failed.status).toBe('failed');
  const kept = await rig.holdings();
  expect([kept.chatbots.length, kept.pipelines.length, kept.actions.length]).toEqual([1, 2, 2]);

  expect(await rig.apply(kano())).toMatchObject({ status: 'succeeded', bots: [{ chatbot_id: kept.chatbots[0]?.id }] });
  expect((await rig.holdings()).actions).toEqual(kept.actions);
});

// A job that fails at the second never learns which chatbot it made.
const STOPS = ['version.publish', 'api.inspect'] as const;

test.each(STOPS)('resuming a job that failed at %s does not harm what a later job has set up', async (route) => {
  rig.ocs.faults.inject({ route, kind: 'forbidden' });
  rig.ocs.faults.inject({ route: 'chatbot.archive', kind: 'forbidden' });
  const old = await rig.apply(kano());
  expect(old.status).toBe('needs_attention');
  expect(await rig.apply(kano(), { overwrite: true })).toMatchObject({ status: 'succeeded' });
  const live = await rig.holdings();

  await rig.jobs.resume(old.id);
  expect(await rig.jobs.wait(old.id)).toMatchObject({ status: 'failed', bots: [{ leftovers: [] }] });
  expect(await rig.holdings()).toEqual(live);
});

test('resuming an old destroy removes its leftovers, and not the bot that now has the key', async () => {
  await rig.apply(kano());
  rig.ocs.faults.inject({ route: 'action.delete', kind: 'forbidden' });
  const old = await rig.destroy(kano());
  expect(old.status).toBe('needs_attention');
  await rig.apply(kano());
  const later = await rig.holdings();
  expect(later.actions).toHaveLength(3);

  await rig.jobs.resume(old.id);
  expect(await rig.jobs.wait(old.id)).toMatchObject({ status: 'succeeded' });
  expect(await rig.holdings()).toEqual({ ...later, actions: later.actions.slice(1) });
  await rig.destroy(kano());
  expect(await rig.holdings()).toEqual(NOTHING);
});
