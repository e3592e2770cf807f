import { expect, test } from 'vitest';
import { aCommand, aWorker, type Killable } from '../support/killable.js';
import { EARLIER_VERSION, inject, type Scenario, toSpoil, type Write } from '../support/scenarios.js';
import { inPart, some } from '../support/share.js';
import { pairs, trialsOf } from '../support/trials.js';

type Sort = `${'worker' | 'command'} in ${'job' | 'undo'}`;

/**
 * Each kill comes after the server has carried a write out, and before its reply is sent. A kill costs as much as five
 * other trials, so in CI's share the scenarios divide the sorts of kill between them.
 */
export function killAfterEveryWrite(scenario: Scenario, inShare: Sort[]) {
  const trials = trialsOf(scenario);
  const options = scenario.earlier ? { to: EARLIER_VERSION } : scenario.options;
  const after = (write: Write, act: () => Promise<unknown>) =>
    new Promise((resolve, reject) => {
      inject(trials.rig, write, { kind: 'after', hook: () => act().then(resolve, reject) });
    });
  const killAfter = (writes: Write[], killable: Killable) =>
    Promise.all(writes.map((write) => after(write, () => killable.kill().then(killable.start))));

  async function inTheJob(killableOf: typeof aWorker, writes: Write[]) {
    await trials.prepare(writes.length);
    const killable = killableOf(trials.rig.env, scenario.spec, options);
    await Promise.all([killAfter(writes, killable), killable.start()]);
    await trials.expectWhole(await killable.result());
  }

  async function inTheUndo(killableOf: typeof aWorker, writes: Write[]) {
    await trials.prepare(writes.length);
    const killable = killableOf(trials.rig.env, scenario.spec, options);
    let killed: Promise<unknown[]> | undefined;
    const cancelled = after(scenario.writes.at(-1) as Write, async () => {
      await killable.cancel();
      killed = killAfter(writes, killable);
    });
    await Promise.all([cancelled, killable.start()]);
    expect(await killed).toHaveLength(writes.length);
    await trials.expectUnchanged(await killable.result(), 'cancelled');
  }

  const kill = { 'a kill': {} };
  const [writes, undoWrites] = [toSpoil(scenario, scenario.writes), toSpoil(scenario, scenario.undoWrites)];
  const runs = (sort: Sort) => !inPart || inShare.includes(sort);

  if (runs('worker in job'))
    test.each(some(pairs(writes, kill)))('the worker: %s ends whole', (_, { write }) => inTheJob(aWorker, [write]));
  if (runs('worker in undo'))
    test.each(some(pairs(undoWrites, kill)))('the worker: undo %s ends unchanged', (_, { write }) =>
      inTheUndo(aWorker, [write]),
    );
  if (runs('command in job'))
    test('the command and its server, killed after each write of one job: ends whole', { timeout: 900_000 }, () =>
      inTheJob(aCommand, some(writes, 2)),
    );
  if (runs('command in undo'))
    test('the command and its server, killed after each write of an undo: ends unchanged', { timeout: 900_000 }, () =>
      inTheUndo(aCommand, some(undoWrites, 2)),
    );
}
