import { EARLIER_VERSION, inject, ROLLBACK } from '../../support/scenarios.js';
import { ends, type Paths } from '../path.js';

const options = { to: EARLIER_VERSION, yes: true };

export const paths: Paths = {
  async rollback(rig) {
    for (const spec of [ROLLBACK.earlier, ROLLBACK.before]) await ends(rig.apply(spec, { yes: true }), 'succeeded');
    inject(rig, { route: 'version.publish', nth: 1 }, { kind: 'forbidden' });
    await ends(rig.rollBack(ROLLBACK.spec, options), 'failed');
    await ends(rig.rollBack(ROLLBACK.spec, options), 'succeeded');
  },
};
