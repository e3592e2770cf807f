// A part of the matrix in test/matrix: each kind of fault once, at the write where it does most harm.
import { describe, expect, test } from 'vitest';
import { inject, SET_UP, UPDATE, type Write } from '../support/scenarios.js';
import { LASTING, PASSING, trialsOf } from '../support/trials.js';

const at = (route: Write['route'], nth = 1): Write => ({ route, nth });

describe(SET_UP.name, () => {
  const trials = trialsOf(SET_UP);

  test('ends whole when every create is spoiled, in one job', async () => {
    await trials.prepare();
    const late = PASSING['a 504 and a commit after the retry'];
    const faults = [
      inject(trials.rig, at('chatbot.create'), late),
      inject(trials.rig, at('pipeline.save'), PASSING['an expired sign-in']),
      inject(trials.rig, at('action.create'), late),
      inject(trials.rig, at('action.create', 3), PASSING['429']),
      inject(trials.rig, at('pipeline.create'), late),
      inject(trials.rig, at('timeout.create'), late),
      inject(trials.rig, at('version.publish'), PASSING['a lost reply']),
      inject(trials.rig, at('hq.row.create'), late),
    ];
    await trials.expectWhole(await trials.run());
    expect(faults.map(({ hits }) => hits)).toEqual(faults.map(() => 1));
  });

  test('leaves no blank pipeline when it is cancelled as one is made', async () => {
    await trials.prepare();
    await trials.expectUnchanged(await trials.cancelAt(at('pipeline.create')), 'cancelled');
  });

  test('names what its undo could not remove, and finishes when it is resumed', async () => {
    await trials.prepare();
    inject(trials.rig, at('hq.row.create', 2), LASTING['403']);
    inject(trials.rig, at('timeout.toggle'), LASTING['403']);
    inject(trials.rig, at('action.delete', 2), LASTING['a form error']);
    await trials.expectResumable(await trials.run(), 'failed');
  });
});

describe(UPDATE.name, () => {
  const trials = trialsOf(UPDATE);

  test('is put back, Published Version and all, when its last write is refused', async () => {
    await trials.prepare();
    inject(trials.rig, at('hq.row.update'), LASTING['a form error']);
    inject(trials.rig, at('version.set-default'), PASSING['a lost reply']);
    await trials.expectUnchanged(await trials.run(), 'failed');
  });
});
