import { expect, test } from 'vitest';
import type { Rig } from '../support/rig.js';
import { inject, type Scenario, toSpoil, type Write } from '../support/scenarios.js';
import { LASTING, PASSING, pairs, trialsOf } from '../support/trials.js';
import { covering, inPart } from './share.js';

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

/** Gives the trials to run with some of the faults. A share is chosen among all of them at once. */
function trialsAt(scenario: Scenario, writes: Write[], cancel: Record<string, object>) {
  const all = pairs(toSpoil(scenario, writes), { ...PASSING, ...LASTING, ...cancel });
  // A scenario that is there for a few routes leaves it to the others to meet every fault.
  const chosen = inPart ? covering(all, !scenario.only) : all;
  return (faults: Record<string, object>) => chosen.filter(([, { name }]) => name in faults);
}

export function spoilEveryWrite(scenario: Scenario) {
  const trials = trialsOf(scenario);
  const meeting = trialsAt(scenario, scenario.writes, CANCEL);

  test('these are all of its writes', async () => {
    await trials.prepare();
    expect(await writesOf(trials.rig, trials.run)).toEqual(routes(scenario.writes));
  });

  test.each(meeting(PASSING))('%s ends whole', async (_, { write, fault }) => {
    await trials.prepare();
    const spoiled = inject(trials.rig, write, fault);
    await trials.expectWhole(await trials.run());
    expect(spoiled.hits).toBe(1);
  });

  test.each(meeting(LASTING))('%s ends unchanged', async (_, { write, fault, name }) => {
    await trials.prepare();
    const spoiled = inject(trials.rig, write, fault);
    const job = await trials.run();
    expect(spoiled.hits).toBeGreaterThan(0);
    // A graph is put back by saving it, so a change cannot be undone while saves are forbidden.
    const blocksUndo = scenario.before && write.route === 'pipeline.save' && write.nth > 1 && name === '403';
    await (blocksUndo ? trials.expectResumable(job, 'failed') : trials.expectUnchanged(job, 'failed'));
    expect(job.bots[0]?.error?.step).toBeDefined();
  });

  test.each(meeting(CANCEL))('%s ends unchanged', async (_, { write }) => {
    await trials.prepare();
    await trials.expectUnchanged(await trials.cancelAt(write), 'cancelled');
  });
}

/** The job is cancelled at its last write, so that there is everything to undo. */
export function spoilEveryUndo(scenario: Scenario) {
  const trials = trialsOf(scenario);
  const meeting = trialsAt(scenario, scenario.undoWrites, SECOND_CANCEL);
  const last = scenario.writes.at(-1) as Write;

  async function undoWith(write: Write, fault: object) {
    await trials.prepare();
    let spoiled: { hits: number } | undefined;
    const job = await trials.cancelAt(last, () => {
      spoiled = inject(trials.rig, write, fault);
    });
    expect(spoiled?.hits).toBeGreaterThan(0);
    return job;
  }

  test('these are all of its writes', async () => {
    await trials.prepare();
    expect(await writesOf(trials.rig, () => trials.cancelAt(last))).toEqual(
      routes(scenario.writes, scenario.undoWrites),
    );
  });

  test.each(meeting(PASSING))('%s ends unchanged', async (_, { write, fault }) => {
    await trials.expectUnchanged(await undoWith(write, fault), 'cancelled');
  });

  test.each(meeting(LASTING))('%s reports what is left', async (_, { write, fault, name }) => {
    const job = await undoWith(write, fault);
    // OCS stores a graph that it finds fault with, so that undo has worked.
    const stored = write.route === 'pipeline.save' && name === 'a form error';
    // Archiving a chatbot deletes its channels.
    const archived = write.route === 'channel.delete' && !scenario.before;
    await (stored || archived ? trials.expectUnchanged(job, 'cancelled') : trials.expectResumable(job, 'cancelled'));
  });

  test.each(meeting(SECOND_CANCEL))('%s ends unchanged', async (_, { write }) => {
    const { jobs } = trials.rig;
    const hook = async () => Promise.all((await jobs.list({ status: 'running' })).map(({ id }) => jobs.cancel(id)));
    await trials.expectUnchanged(await undoWith(write, { kind: 'after', hook }), 'cancelled');
  });
}
