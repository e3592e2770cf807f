import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inject, isHq, SET_UP, UPDATE, type Write } from '../support/scenarios.js';
import { inPart, seed } from '../support/share.js';
import { LASTING, PASSING, trialsOf } from '../support/trials.js';

const READS = [
  'api.inspect',
  'api.options',
  'api.chatbot',
  'pipeline.read',
  'pipeline.table',
  'action.table',
  'chatbot.table',
  'version.status',
] as const;

describe.each([SET_UP, UPDATE])('$name', (scenario) => {
  const trials = trialsOf(scenario);
  const passing = fc.record({
    write: fc.constantFrom(...scenario.writes, ...scenario.undoWrites),
    fault: fc.constantFrom(...Object.values(PASSING)),
    times: fc.integer({ min: 1, max: 2 }),
  });
  const failedRead = fc.record({ route: fc.constantFrom(...READS), nth: fc.integer({ min: 1, max: 4 }) });
  // Saves are left out of the lasting refusals, as a change cannot be undone without them.
  const stops = scenario.writes.filter(({ route }) => route !== 'pipeline.save');
  const ending = fc.option(fc.record({ write: fc.constantFrom(...stops), cancel: fc.boolean() }), { freq: 3 });

  async function runUntil(end?: { write: Write; cancel: boolean } | null) {
    if (!end) return trials.expectWhole(await trials.run());
    if (end.cancel) return trials.expectUnchanged(await trials.cancelAt(end.write), 'cancelled');
    const refusal = inject(trials.rig, end.write, LASTING['a form error']);
    await trials.expectUnchanged(await trials.run(), 'failed');
    expect(refusal.hits).toBeGreaterThan(0);
  }

  test('ends whole or unchanged, whatever faults come together', { timeout: 1_200_000 }, async () => {
    const fired = { writes: 0, undos: 0, reads: 0 };
    const property = fc.asyncProperty(
      fc.array(passing, { minLength: 2, maxLength: 6 }),
      fc.array(failedRead, { maxLength: 3 }),
      ending,
      async (faults, reads, end) => {
        await trials.prepare();
        const spoiled = faults
          .filter(({ write }) => write.route !== end?.write.route)
          .filter(({ write, fault }) => !(isHq(write) && fault.kind === 'expired-sign-in'))
          .map(({ write, fault, times }) => ({ write, handle: inject(trials.rig, write, { ...fault, times }) }));
        const failedReads = reads.map((read) => inject(trials.rig, read, { kind: 'reset' }));
        await runUntil(end);

        // The job must have met a fault at each spoiled write before its end. Of two on one route, one may go unmet.
        const hit = spoiled.filter(({ handle }) => handle.hits > 0).map(({ write }) => write);
        const made = scenario.writes.slice(0, end ? scenario.writes.indexOf(end.write) : undefined);
        for (const { write } of spoiled.filter((each) => made.includes(each.write)))
          expect(hit.map(({ route }) => route)).toContain(write.route);
        for (const write of hit) fired[scenario.writes.includes(write) ? 'writes' : 'undos'] += 1;
        fired.reads += failedReads.filter(({ hits }) => hits > 0).length;
      },
    );
    // The first run meets a fault in a write, an undo and a read, which a few random runs might not.
    const spoiled = [scenario.writes[0], scenario.undoWrites.at(-1)];
    const first = [
      spoiled.map((write) => ({ write, fault: PASSING['a lost reply'], times: 1 })),
      [{ route: 'api.inspect', nth: 1 }],
      { write: stops.at(-1), cancel: true },
    ];
    await fc.assert(property, { seed, examples: [first as never], numRuns: inPart ? 3 : 26, endOnFailure: true });
    // Which undos and reads a run comes to depends on its other faults, so these are counted over all the runs.
    for (const [where, count] of Object.entries(fired)) expect(count, `faults met in ${where}`).toBeGreaterThan(0);
  });
});
