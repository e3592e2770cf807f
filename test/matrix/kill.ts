import { describe, expect, test } from 'vitest';
import { aCommand, aWorker, type Killable } from '../support/killable.js';
import { inject, type Scenario, toSpoil, type Write } from '../support/scenarios.js';
import { pairs, trialsOf } from '../support/trials.js';

/** Each kill comes after the server has carried a write out, and before its reply is sent. */
export function killAfterEveryWrite(scenario: Scenario) {
  const trials = trialsOf(scenario);
  const after = (write: Write, act: () => Promise<unknown>) =>
    new Promise((resolve, reject) => {
      inject(trials.rig, write, { kind: 'after', hook: () => act().then(resolve, reject) });
    });
  const killAfter = (writes: Write[], killable: Killable) =>
    Promise.all(writes.map((write) => after(write, () => killable.kill().then(killable.start))));

  async function inTheJob(killableOf: typeof aWorker, writes: Write[]) {
    await trials.prepare(writes.length);
    const killable = killableOf(trials.rig.env, scenario.spec, scenario.options);
    await Promise.all([killAfter(writes, killable), killable.start()]);
    await trials.expectWhole(await killable.result());
  }

  async function inTheUndo(killableOf: typeof aWorker, writes: Write[]) {
    await trials.prepare(writes.length);
    const killable = killableOf(trials.rig.env, scenario.spec, scenario.options);
    let killed: Promise<unknown[]> | undefined;
    const cancelled = after(scenario.writes.at(-1) as Write, async () => {
      await killable.cancel();
      killed = killAfter(writes, killable);
    });
    await Promise.all([cancelled, killable.start()]);
    expect(await killed).toHaveLength(writes.length);
    await trials.expectUnchanged(await killable.result(), 'cancelled');
  }

  describe('the worker', () => {
    const kill = { 'a kill': {} };
    test.each(pairs(toSpoil(scenario, scenario.writes), kill))('%s ends whole', (_, { write }) =>
      inTheJob(aWorker, [write]),
    );
    test.each(pairs(toSpoil(scenario, scenario.undoWrites), kill))('undo %s ends unchanged', (_, { write }) =>
      inTheUndo(aWorker, [write]),
    );
  });

  describe('the command and its server, killed after each write of one job', { timeout: 900_000 }, () => {
    test('ends whole', () => inTheJob(aCommand, toSpoil(scenario, scenario.writes)));
    test('undo ends unchanged', () => inTheUndo(aCommand, toSpoil(scenario, scenario.undoWrites)));
  });
}
