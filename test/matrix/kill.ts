import { describe, expect, test } from 'vitest';
import { aCommand, aWorker, type Victim } from '../support/killable.js';
import { inject, type Scenario, type Write } from '../support/scenarios.js';
import { pairs, trialsOf } from '../support/trials.js';

/** Each kill comes after the server has carried a write out, and before its reply is sent. */
export function killAfterEveryWrite(scenario: Scenario) {
  const trials = trialsOf(scenario);
  const after = (write: Write, act: () => Promise<unknown>) =>
    new Promise((resolve, reject) => {
      inject(trials.rig, write, { kind: 'after', hook: () => act().then(resolve, reject) });
    });
  const killAfter = (writes: Write[], victim: Victim) =>
    Promise.all(writes.map((write) => after(write, () => victim.kill().then(victim.start))));

  async function inTheJob(victimOf: typeof aWorker, writes: Write[]) {
    await trials.prepare();
    const victim = victimOf(trials.rig.env, scenario.spec);
    await Promise.all([killAfter(writes, victim), victim.start()]);
    await trials.expectWhole(await victim.result());
  }

  async function inTheUndo(victimOf: typeof aWorker, writes: Write[]) {
    await trials.prepare();
    const victim = victimOf(trials.rig.env, scenario.spec);
    let killed: Promise<unknown[]> | undefined;
    const cancelled = after(scenario.writes.at(-1) as Write, async () => {
      await victim.cancel();
      killed = killAfter(writes, victim);
    });
    await Promise.all([cancelled, victim.start()]);
    expect(await killed).toHaveLength(writes.length);
    await trials.expectUnchanged(await victim.result(), 'cancelled');
  }

  describe('the worker', () => {
    const kill = { 'a kill': {} };
    test.each(pairs(scenario.writes, kill))('%s ends whole', (_, { write }) => inTheJob(aWorker, [write]));
    test.each(pairs(scenario.undoWrites, kill))('undo %s ends unchanged', (_, { write }) =>
      inTheUndo(aWorker, [write]),
    );
  });

  describe('the command and its server, killed after each write of one job', { timeout: 900_000 }, () => {
    test('ends whole', () => inTheJob(aCommand, scenario.writes));
    test('undo ends unchanged', () => inTheUndo(aCommand, scenario.undoWrites));
  });
}
