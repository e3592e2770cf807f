import { expect, test } from 'vitest';
import type { Rig } from '../support/rig.js';
import { inject, type Scenario, toSpoil, type Write } from '../support/scenarios.js';
import { covering, inFewJobs, inPart, some } from '../support/share.js';
import { LASTING, PASSING, pairs, trialsOf } from '../support/trials.js';

/** The routes of the writes that `act` causes, in order of name. */
async function writesOf({ ocs, hqProxy }: Rig, act: () => Promise<unknown>) {
  const from = [ocs.requests.length, hqProxy.requests.length];
  await act();
  const sent = [...ocs.requests.slice(from[0]), ...hqProxy.requests.slice(from[1])];
  return sent
    .filter(({ writes, status }) => writes && status !== 401)
    .map(({ route }) => route)
    .sort();
}

const routes = (...lists: Write[][]) =>
  lists
    .flat()
    .map(({ route }) => route)
    .sort();

const CANCEL = { 'a cancel': {} };
const SECOND_CANCEL = { 'a second cancel': {} };

/** The faults to survive, by the job that meets them. In a share every write meets one, and a job meets several. */
function toSurvive(scenario: Scenario, writes: Write[]) {
  const all = pairs(toSpoil(scenario, writes), PASSING);
  // A scenario that is there for a few routes leaves it to the others to meet every fault.
  const jobs = inPart ? inFewJobs(covering(all, !scenario.only)) : all.map((trial) => [trial]);
  return jobs.map((job) => [job.map(([title]) => title).join(', '), job.map(([, spoiled]) => spoiled)] as const);
}

/** The faults that end a job. A share has each at one write. */
function toEndIn(scenario: Scenario, writes: Write[], faults: Record<string, object>) {
  const each = Object.entries(faults).map(([name, fault]) => pairs(toSpoil(scenario, writes), { [name]: fault }));
  return (scenario.only ? some(each) : each).flatMap((trials, index) => some(trials, 1, index));
}

export function spoilEveryWrite(scenario: Scenario) {
  const trials = trialsOf(scenario);

  test('these are all of its writes', async () => {
    await trials.prepare();
    expect(await writesOf(trials.rig, trials.run)).toEqual(routes(scenario.writes));
  });

  test.each(toSurvive(scenario, scenario.writes))('%s ends whole', async (_, faults) => {
    await trials.prepare();
    const spoiled = faults.map(({ write, fault }) => inject(trials.rig, write, fault));
    await trials.expectWhole(await trials.run());
    expect(spoiled.map(({ hits }) => hits)).toEqual(faults.map(() => 1));
  });

  test.each(toEndIn(scenario, scenario.writes, LASTING))('%s ends unchanged', async (_, { write, fault, name }) => {
    await trials.prepare();
    const spoiled = inject(trials.rig, write, fault);
    const job = await trials.run();
    expect(spoiled.hits).toBeGreaterThan(0);
    // A graph is put back by saving it, so a change cannot be undone while saves are forbidden.
    const blocksUndo = scenario.before && write.route === 'pipeline.save' && write.nth > 1 && name === '403';
    await (blocksUndo ? trials.expectResumable(job, 'failed') : trials.expectUnchanged(job, 'failed'));
    expect(job.bots[0]?.error?.step).toBeDefined();
  });

  test.each(toEndIn(scenario, scenario.writes, CANCEL))('%s ends unchanged', async (_, { write }) => {
    await trials.prepare();
    await trials.expectUnchanged(await trials.cancelAt(write), 'cancelled');
  });
}

/** The job is cancelled at its last write, so that there is everything to undo. */
export function spoilEveryUndo(scenario: Scenario) {
  const trials = trialsOf(scenario);
  const last = scenario.writes.at(-1) as Write;

  async function undoWith(...faults: { write: Write; fault: object }[]) {
    await trials.prepare();
    let spoiled: { hits: number }[] = [];
    const job = await trials.cancelAt(last, () => {
      spoiled = faults.map(({ write, fault }) => inject(trials.rig, write, fault));
    });
    expect(spoiled.map(({ hits }) => hits > 0)).toEqual(faults.map(() => true));
    return job;
  }

  test('these are all of its writes', async () => {
    await trials.prepare();
    expect(await writesOf(trials.rig, () => trials.cancelAt(last))).toEqual(
      routes(scenario.writes, scenario.undoWrites),
    );
  });

  test.each(toSurvive(scenario, scenario.undoWrites))('%s ends unchanged', async (_, faults) => {
    await trials.expectUnchanged(await undoWith(...faults), 'cancelled');
  });

  test.each(toEndIn(scenario, scenario.undoWrites, LASTING))(
    '%s reports what is left',
    async (_, { write, fault, name }) => {
      const job = await undoWith({ write, fault });
      // OCS stores a graph that it finds fault with, so that undo has worked.
      const stored = write.route === 'pipeline.save' && name === 'a form error';
      // Archiving a chatbot deletes its channels.
      const archived = write.route === 'channel.delete' && !scenario.before;
      await (stored || archived ? trials.expectUnchanged(job, 'cancelled') : trials.expectResumable(job, 'cancelled'));
    },
  );

  test.each(toEndIn(scenario, scenario.undoWrites, SECOND_CANCEL))('%s ends unchanged', async (_, { write }) => {
    const { jobs } = trials.rig;
    const hook = async () => Promise.all((await jobs.list({ status: 'running' })).map(({ id }) => jobs.cancel(id)));
    await trials.expectUnchanged(await undoWith({ write, fault: { kind: 'after', hook } }), 'cancelled');
  });
}
