import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import type { RouteName } from '../../src/sandbox/index.js';
import { inject, SET_UP, shapeOf, UPDATE, worldOf } from '../support/scenarios.js';
import { inPart, seed, some } from '../support/share.js';
import { trialsOf } from '../support/trials.js';

const ALWAYS = Number.POSITIVE_INFINITY;
/** A share spoils every so many reads, and each fault begins at another. */
const STRIDE = inPart ? 9 : 1;
let offset = Math.abs(seed);

describe.each([SET_UP, UPDATE])('$name', (scenario) => {
  const turn = scenario.before ? 1 : 0;
  const trials = trialsOf(scenario, { env: { BOTWRIGHT_PUBLISH_TIMEOUT: '3s' } });

  /** Spoils the job's first read, then its second, and so on, until a job has no read left to spoil. */
  async function everyRead(fault: object, judge: (job: Awaited<ReturnType<typeof trials.run>>) => Promise<void>) {
    let last = 0;
    for (let nth = 1 + (offset++ % STRIDE); ; nth += STRIDE) {
      await trials.prepare();
      const read = trials.rig.ocs.faults.inject({ route: 'any-read', nth, ...fault } as never);
      const job = await trials.run();
      if (read.hits === 0) break;
      await judge(job);
      last = nth;
    }
    expect(last + STRIDE - 1, 'reads in the job').toBeGreaterThan(10);
  }

  test.each(some([{ kind: 'status', status: 502 }, { kind: 'reset' }], 1, turn))(
    'ends whole when any one read fails: %o',
    { timeout: 600_000 },
    (fault) => everyRead(fault, trials.expectWhole),
  );

  test('ends unchanged when a read that it needs is forbidden', { timeout: 600_000 }, () =>
    everyRead({ kind: 'forbidden' }, (job) => {
      // Only a team's admin may read its feature flags, so a job does without them.
      const { route } = trials.rig.ocs.requests.findLast(({ status }) => status === 403) ?? {};
      // A new bot's version form is read ahead, and again if that fails.
      const isOptional = route === 'api.team' || (route === 'version.form' && !scenario.before);
      return isOptional ? trials.expectWhole(job) : trials.expectUnchanged(job, 'failed');
    }),
  );

  test.each(some<RouteName>(['hq.table.list', 'hq.row.list'], 1, turn))('ends whole when %s fails', async (route) => {
    await trials.prepare();
    const read = inject(trials.rig, { route, nth: 1 }, { kind: 'status', times: 2 });
    await trials.expectWhole(await trials.run());
    expect(read.hits).toBe(2);
  });

  test('asks again when a publish is dropped in silence', async () => {
    await trials.prepare();
    trials.rig.ocs.faults.inject({ kind: 'dropped-publish', times: 2 });
    await trials.expectWhole(await trials.run());
  });

  test('ends unchanged when every publish is dropped', async () => {
    await trials.prepare();
    trials.rig.ocs.faults.inject({ kind: 'dropped-publish', times: ALWAYS });
    const job = await trials.run();
    await trials.expectUnchanged(job, 'failed');
    expect(job.bots[0]?.error?.type).toBe('urn:botwright:problem:publish-failed');
  });

  test('gives up on a publish that never finishes', async () => {
    await trials.prepare();
    const served = (await worldOf(trials.rig)).chatbots[0]?.published;
    trials.rig.ocs.faults.inject({ kind: 'stuck-publish' });
    const job = await trials.run();
    expect(job.bots[0]?.error).toMatchObject({ type: 'urn:botwright:problem:publish-failed', step: 'Publish' });
    if (!scenario.before) return trials.expectUnchanged(job, 'failed');
    // The version may yet be made, and settings cannot be saved meanwhile, so a person must look.
    expect(job.status).toBe('needs_attention');
    expect(job.bots[0]?.leftovers.map(({ resource }) => resource)).toEqual(['version', 'chatbot']);
    expect((await worldOf(trials.rig)).chatbots[0]?.published).toEqual(served);
    trials.rig.ocs.faults.clear();
    await trials.rig.jobs.resume(job.id);
    await trials.expectUnchanged(await trials.rig.jobs.wait(job.id), 'failed');
  });

  test('ends unchanged when a write crashes OCS every time', async () => {
    await trials.prepare();
    const crash = inject(
      trials.rig,
      { route: 'action.create', nth: 2 },
      { kind: 'status', status: 500, times: ALWAYS },
    );
    await trials.expectUnchanged(await trials.run(), 'failed');
    expect(crash.hits).toBe(5);
  });
});

describe('participants', () => {
  const trials = trialsOf(UPDATE);

  test('are served the old bot or the new one after every write of a change and of its undo', async () => {
    await trials.prepare();
    const { rig } = trials;
    const served: string[] = [];
    const look = async () => {
      const { chatbots, ...rest } = await rig.holdings();
      served.push(JSON.stringify(shapeOf({ ...rest, chatbots, schedule: [] }).chatbots[0]?.published));
    };
    await look();
    rig.ocs.faults.inject({ route: 'any-write', kind: 'after', times: ALWAYS, hook: () => sleep(50).then(look) });
    await trials.expectUnchanged(await trials.cancelAt({ route: 'hq.row.update', nth: 1 }), 'cancelled');

    const turns = served.filter((each, index) => each !== served[index - 1]);
    expect(turns).toHaveLength(3);
    expect(turns[2]).toBe(turns[0]);
    expect(turns[1]).toContain('Whom did you refer?');
  });
});
