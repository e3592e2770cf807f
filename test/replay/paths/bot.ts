import { expect, onTestFinished } from 'vitest';
import { hold } from '../../batch/support.js';
import { plain } from '../../contract/team.js';
import { startReceiver } from '../../support/receiver.js';
import { inject, SET_UP, UPDATE } from '../../support/scenarios.js';
import { LASTING, PASSING } from '../../support/trials.js';
import { ends, type Paths } from '../path.js';

export const paths: Paths = {
  async success(rig) {
    const receiver = await startReceiver();
    onTestFinished(receiver.close);
    await ends(rig.apply(SET_UP.spec, { callback_url: receiver.url }), 'succeeded');
  },
  async twins(rig) {
    for (const route of ['chatbot.create', 'action.create', 'pipeline.create', 'timeout.create'] as const)
      inject(rig, { route, nth: 1 }, PASSING['a 504 and a commit after the retry']);
    for (const route of ['version.publish', 'hq.row.create'] as const)
      inject(rig, { route, nth: 1 }, PASSING['a lost reply']);
    await ends(rig.apply(SET_UP.spec), 'succeeded');
  },
  async undo(rig) {
    inject(rig, { route: 'hq.row.create', nth: 2 }, LASTING['403']);
    inject(rig, { route: 'action.delete', nth: 2 }, LASTING['403']);
    const id = await rig.start(SET_UP.spec);
    await ends(rig.jobs.wait(id), 'needs_attention');
    rig.ocs.faults.clear();
    await rig.jobs.resume(id);
    await ends(rig.jobs.wait(id), 'failed');
  },
  async superseded(rig) {
    inject(rig, { route: 'hq.row.create', nth: 2 }, LASTING['403']);
    inject(rig, { route: 'action.delete', nth: 2 }, LASTING['403']);
    const id = await rig.start(SET_UP.spec);
    await ends(rig.jobs.wait(id), 'needs_attention');
    for (const { faults } of [rig.ocs, rig.hqProxy]) faults.clear();
    await ends(rig.apply(SET_UP.spec), 'succeeded');
    await rig.jobs.resume(id);
    await ends(rig.jobs.wait(id), 'failed');
  },
  async cancel(rig) {
    const held = hold(rig, 'version.publish');
    const first = await rig.start(SET_UP.spec);
    await held.reached(1);
    const rival = await rig.start(UPDATE.spec);
    await expect.poll(async () => (await rig.jobs.progress(rival)).steps[0]?.state, { timeout: 60_000 }).toBe('done');
    await rig.jobs.cancel(rival);
    await rig.jobs.cancel(first);
    held.release();
    await Promise.all([first, rival].map((id) => ends(rig.jobs.wait(id), 'cancelled')));
  },
  async large(rig) {
    // Only the first step stores an input of this size, and the others point to it.
    const interviews = [{ id: 'a', questions: ['How?'], background: 'All about the programme. '.repeat(1400) }];
    await ends(rig.apply(plain({ interviews })), 'succeeded');
  },
  async unpublished(rig) {
    inject(rig, { route: 'version.publish', nth: 1 }, LASTING['403']);
    await ends(rig.apply(plain(), { keep_on_failure: true }), 'failed');
    rig.ocs.faults.clear();
    await ends(rig.apply(plain({ instructions: 'Be brief.' }), { publish: false }), 'succeeded');
  },
  async queue(rig) {
    await Promise.all(['First', 'Second'].map((name) => ends(rig.apply({ ...SET_UP.spec, name }), 'succeeded')));
  },
  async change(rig) {
    await ends(rig.apply(UPDATE.before), 'succeeded');
    inject(rig, { route: 'hq.row.update', nth: 1 }, { kind: 'form-error' });
    await ends(rig.apply(UPDATE.spec, { yes: true }), 'failed');
    await ends(rig.apply(UPDATE.spec, { yes: true }), 'succeeded');
    await ends(rig.destroy(UPDATE.spec), 'succeeded');
  },
};
