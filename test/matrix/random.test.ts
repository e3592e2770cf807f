import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inject, isHq, SET_UP, UPDATE, type Write } from '../support/scenarios.js';
import { LASTING, PASSING, trialsOf } from '../support/trials.js';

/** Set FAULT_SEED to try other runs, or to repeat one that failed. */
const seed = Number(process.env.FAULT_SEED ?? 20261221);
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

  test('ends whole or unchanged, whatever faults come together', { timeout: 1_200_000 }, () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(passing, { minLength: 2, maxLength: 6 }),
        fc.array(failedRead, { maxLength: 3 }),
        ending,
        async (faults, reads, end) => {
          await trials.prepare();
          const { rig } = trials;
          const isEnd = ({ route }: Write) => route === end?.write.route;
          for (const { write, fault, times } of faults) {
            if (!isEnd(write) && !(isHq(write) && fault.kind === 'expired-sign-in'))
              inject(rig, write, { ...fault, times });
          }
          for (const read of reads) inject(rig, read, { kind: 'reset' });

          if (!end) return trials.expectWhole(await trials.run());
          if (end.cancel) return trials.expectUnchanged(await trials.cancelAt(end.write), 'cancelled');
          const refusal = inject(rig, end.write, LASTING['a form error']);
          await trials.expectUnchanged(await trials.run(), 'failed');
          expect(refusal.hits).toBeGreaterThan(0);
        },
      ),
      { seed, numRuns: 25, endOnFailure: true },
    ),
  );
});
