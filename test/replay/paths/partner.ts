import { inject, PARTNER_SET_UP } from '../../support/scenarios.js';
import { PASSING } from '../../support/trials.js';
import { ends, type Paths } from '../path.js';

const { spec, options } = PARTNER_SET_UP;

export const paths: Paths = {
  async partner(rig) {
    inject(rig, { route: 'channel.create', nth: 1 }, { kind: 'form-error' });
    await ends(rig.apply(spec, options), 'failed');
    for (const route of ['auth.create', 'material.create', 'chat.start'] as const)
      inject(rig, { route, nth: 1 }, PASSING['a lost reply']);
    await ends(rig.apply(spec, options), 'succeeded');
    await ends(rig.apply({ ...spec, interviews: [{ ...spec.interviews[0], background: 'Another.' }] }), 'succeeded');
    await ends(rig.destroy(spec), 'succeeded');
  },
};
