// Paths that a person's own work in OCS leads to.
import { expect } from 'vitest';
import { chain } from '../../support/person.js';
import type { Rig } from '../../support/rig.js';
import { inject, SET_UP } from '../../support/scenarios.js';
import { PASSING } from '../../support/trials.js';
import { ends, type Paths } from '../path.js';

async function setUp(rig: Rig): Promise<number> {
  const { status, bots } = await rig.apply(SET_UP.spec);
  expect(status).toBe('succeeded');
  return bots[0]?.chatbot_id ?? 0;
}

export const paths: Paths = {
  async adopt(rig) {
    const person = await rig.person();
    const { id, pipelineId } = await person.createBot('By hand');
    await person.saveGraph(pipelineId, chain(await person.llmNode('old', { prompt: 'The old flow.' })));
    await person.publish(id);
    const spec = { ...SET_UP.spec, chatbot_id: id };
    await ends(rig.apply(spec, { adopt: true }), 'succeeded');
    await ends(rig.destroy(spec), 'succeeded');
  },
  async obsolete(rig) {
    const id = await setUp(rig);
    const { expiry: _, ...spec } = SET_UP.spec;
    await ends(rig.apply(spec, { yes: true }), 'succeeded');
    await (await rig.person()).archiveVersion(id, 2);
    await ends(rig.apply(spec), 'succeeded');
  },
  async 'switch-on'(rig) {
    const id = await setUp(rig);
    const person = await rig.person();
    const switchOff = async () =>
      person.toggleTrigger(id, 'timeout', (await person.inspect(id)).events.timeout_triggers[0]?.id ?? 0);
    await switchOff();
    await ends(rig.apply(SET_UP.spec, { overwrite: true }), 'succeeded');
    await switchOff();
    inject(rig, { route: 'timeout.toggle', nth: 1 }, PASSING['a lost reply']);
    await ends(rig.apply(SET_UP.spec, { overwrite: true }), 'succeeded');
  },
};
