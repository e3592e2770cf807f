import { plain } from '../../contract/team.js';
import { connect, inject } from '../../support/scenarios.js';
import { LASTING, PASSING } from '../../support/trials.js';
import { ends, type Paths } from '../path.js';

const spec = (token: string) =>
  plain({ channels: [connect(token), { platform: 'telegram', token_from: `BOTWRIGHT_SECRET_${token}` }] });

export const paths: Paths = {
  async channels(rig) {
    inject(rig, { route: 'channel.create', nth: 1 }, PASSING['a lost reply']);
    await ends(rig.apply(spec('ONE')), 'succeeded');
    inject(rig, { route: 'channel.update', nth: 2 }, { ...LASTING['403'], times: 1 });
    await ends(rig.apply(spec('TWO')), 'failed');
    await ends(rig.apply(spec('TWO')), 'succeeded');
    await ends(rig.destroy(spec('TWO')), 'succeeded');
  },
};
