import { expect, onTestFinished, test, vi } from 'vitest';
import type { Spec } from '../../src/spec/types.js';
import { bots, expectHeld, hold, SOON } from '../batch/support.js';
import { type Rig, type RigOptions, startRig } from '../support/rig.js';
import { spawnService } from '../support/service.js';

vi.setConfig({ testTimeout: 300_000 });

async function rigWith(options?: RigOptions) {
  const rig = await startRig(options);
  onTestFinished(() => rig.close());
  return rig;
}

const keys = (specs: Spec[]) => specs.map(({ key }) => key);
const start = async ({ jobs }: Rig, specs: Spec[], concurrency = specs.length) =>
  (await jobs.onboard(specs, { concurrency }, { attended: true })).id;
const handle = ({ engine }: Rig, id: string) => engine.temporal.client.workflow.getHandle(id);

/** The step that each bot's job is at, with `started` if a worker has it. */
async function stepsOf(rig: Rig, id: string, specs: Spec[]) {
  const found = await Promise.all(specs.map(({ key }) => handle(rig, `${id}.${key}`).describe()));
  return found
    .flatMap(({ raw }) => raw.pendingActivities ?? [])
    .map((each) => ({ name: each.activityType?.name, started: !!each.lastStartedTime }));
}

test('no more than eight requests are in flight, however many bots run', async () => {
  const rig = await rigWith();
  const specs = bots('wide', 12);
  let [inFlight, peak] = [0, 0];
  rig.ocs.faults.inject({
    kind: 'before',
    route: 'any',
    times: 'always',
    hook() {
      peak = Math.max(peak, ++inFlight);
    },
  });
  rig.ocs.faults.inject({ kind: 'after', route: 'any', times: 'always', hook: () => void inFlight-- });
  const held = hold(rig, 'chatbot.create');
  const id = await start(rig, specs);
  await held.reached(8);
  // A ninth has to be waiting for a place, or the limit would not have been tried.
  await expect
    .poll(async () => (await stepsOf(rig, id, specs)).filter(({ started }) => started).length, SOON)
    .toBeGreaterThan(8);
  held.release();
  expect((await rig.jobs.wait(id)).status).toBe('succeeded');
  expect(peak).toBe(8);
  expectHeld(rig, 'wide', keys(specs));
});

test('two workers share one rate limit', async () => {
  const [perSecond, specs] = [2, bots('rate', 8)];
  const env = { BOTWRIGHT_STEPS_PER_SECOND: String(perSecond), BOTWRIGHT_ALLOWED_HOSTS: 'hq.example.org' };
  const rig = await rigWith({ worker: false, env });
  const workers = await Promise.all([1, 2].map(() => spawnService(['worker'], rig.env)));
  onTestFinished(async () => void (await Promise.all(workers.map(({ stop }) => stop()))));
  const id = await start(rig, specs);
  expect((await rig.jobs.wait(id)).status).toBe('succeeded');
  expectHeld(rig, 'rate', keys(specs));

  const histories = await Promise.all(specs.map(({ key }) => handle(rig, `${id}.${key}`).fetchHistory()));
  const starts = histories
    .flatMap(({ events }) => events ?? [])
    .filter((event) => event.activityTaskStartedEventAttributes);
  expect(new Set(starts.map((event) => event.activityTaskStartedEventAttributes?.identity)).size).toBe(2);
  // A slow machine only makes this longer. With a limit for each worker it would be half as long.
  const seconds = starts.map(({ eventTime }) => Number(eventTime?.seconds));
  expect(Math.max(...seconds) - Math.min(...seconds)).toBeGreaterThan((0.8 * starts.length) / perSecond);
});

test('after a 429, no bot sends anything until the time that OCS named', async () => {
  const rig = await rigWith({ env: { BOTWRIGHT_MAX_REQUESTS: '1' } });
  const specs = bots('slow', 4);
  const arrivals = new Map<unknown, number>();
  rig.ocs.faults.inject({
    kind: 'before',
    route: 'any',
    times: 'always',
    hook: (request) => void arrivals.set(request, performance.now()),
  });
  for (const route of ['chatbot.create', 'api.inspect', 'version.publish'] as const)
    rig.ocs.faults.inject({ kind: 'status', status: 429, retryAfter: 2, route, nth: 2 });
  expect((await rig.jobs.wait(await start(rig, specs))).status).toBe('succeeded');
  expectHeld(rig, 'slow', keys(specs));
  const { requests } = rig.ocs;
  const pauses = requests.flatMap((request, at) =>
    request.status === 429 ? Number(arrivals.get(requests[at + 1])) - Number(arrivals.get(request)) : [],
  );
  expect(pauses).toHaveLength(3);
  expect(Math.min(...pauses)).toBeGreaterThan(1990);
});

test('a single job overtakes the bots of a batch that were waiting before it', async () => {
  // One request at a time makes three places for steps, so the other bots' steps wait in Temporal.
  const rig = await rigWith({ env: { BOTWRIGHT_MAX_REQUESTS: '1' }, sandbox: { latencyMs: 50 } });
  const specs = bots('crowd', 24);
  const held = hold(rig, 'chatbot.create');
  const batch = await start(rig, specs);
  await held.reached(1);
  await expect.poll(async () => (await stepsOf(rig, batch, specs)).length, SOON).toBe(specs.length);
  const [urgent] = bots('urgent', 1);
  const single = await rig.start(urgent);
  held.release();

  const jobs = await Promise.all([rig.jobs.wait(single), rig.jobs.wait(batch)]);
  expect(jobs.map(({ status }) => status)).toEqual(['succeeded', 'succeeded']);
  // In order of arrival it would be the last of the 25.
  const publishes = rig.ocs.requests.filter(({ route }) => route === 'version.publish');
  const place = publishes.findIndex(({ path }) => path.includes(`/${jobs[0].bots[0]?.chatbot_id}/`));
  expect(place).toBeGreaterThanOrEqual(0);
  expect(place).toBeLessThan(specs.length / 2);
});

test("the team's lists are not read again for each bot, new or existing", async () => {
  const rig = await rigWith({ sandbox: { crowd: { chatbots: 3, pipelines: 3 } } });
  const specs = bots('listed', 16);
  for (const changes of [specs.length, 0]) {
    const requests = await rig.requestsOf(async () => {
      const job = await rig.jobs.wait(await start(rig, specs, 1));
      expect(job.bots.filter((bot) => bot.changes.length > 0)).toHaveLength(changes);
      expect(job.status).toBe('succeeded');
    });
    // A new bot is looked for among the newest few, which costs the same in a team of any size.
    const whole = requests.filter(({ search }) => search !== '?page_size=30');
    for (const list of ['api.chatbots', 'api.options', 'chatbot.table', 'pipeline.table', 'action.table', 'auth.table'])
      expect(whole.filter(({ route }) => route === list).length, list).toBeLessThanOrEqual(specs.length / 4);
  }
});
