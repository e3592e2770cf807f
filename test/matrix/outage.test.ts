import { describe, test } from 'vitest';
import { inject, SET_UP } from '../support/scenarios.js';
import { trialsOf } from '../support/trials.js';

// Every pause, and the job's patience, is a hundredth of its default.
describe('an hour without OCS, a hundred times as fast', () => {
  const trials = trialsOf(SET_UP, { env: { BOTWRIGHT_RETRY_INTERVAL: '10ms', BOTWRIGHT_PATIENCE: '216s' } });
  const downForAnHour = (mode: '503' | 'reset') => {
    trials.rig.ocs.faults.outage(mode);
    setTimeout(() => trials.rig.ocs.faults.outage('off'), 36_000);
  };

  test('is waited out in the middle of a job', async () => {
    await trials.prepare();
    inject(trials.rig, { route: 'action.create', nth: 1 }, { kind: 'after', hook: () => downForAnHour('reset') });
    await trials.expectWhole(await trials.run());
  });

  test('is waited out in the middle of an undo', async () => {
    await trials.prepare();
    await trials.expectUnchanged(
      await trials.cancelAt({ route: 'version.publish', nth: 1 }, () => downForAnHour('503')),
      'cancelled',
    );
  });
});
