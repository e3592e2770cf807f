import { bots } from '../../batch/support.js';
import { inject } from '../../support/scenarios.js';
import { ends, type Paths } from '../path.js';

export const paths: Paths = {
  async batch(rig) {
    inject(rig, { route: 'version.publish', nth: 2 }, { kind: 'form-error' });
    await ends(
      rig.jobs.wait((await rig.jobs.onboard(bots('batch', 3), { concurrency: 2 }, { attended: true })).id),
      'failed',
    );
  },
  async waves(rig) {
    const { id } = await rig.jobs.onboard(bots('wave', 10), { concurrency: 9 }, { attended: true });
    await ends(rig.jobs.wait(id), 'succeeded');
  },
};
