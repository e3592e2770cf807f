import { expect, onTestFinished } from 'vitest';
import { DONE, fieldOn, HOUR, LONG, REMINDER } from '../../sessions/field.js';
import { startReceiver } from '../../support/receiver.js';
import { ends, type Paths } from '../path.js';

export const paths: Paths = {
  async reconcile(rig) {
    const field = fieldOn(rig);
    const bot = await field.bot({ reminder: REMINDER });
    const finisher = await bot.worker('p1').start();
    field.answer(503);
    await finisher.write(DONE);
    field.answer();
    finisher.wait(HOUR);
    (await bot.worker('p2').start()).wait(LONG);
    (await bot.worker('p3').start()).wait(2 * HOUR);
    rig.hqProxy.faults.inject({ route: 'hq.report.create', kind: 'status' });
    // The second waits for the first's pass.
    const ids = await Promise.all([bot.start(), bot.start({ grace: '5m' })]);
    for (const id of ids) await ends(rig.jobs.wait(id), 'succeeded');
  },
  async 'watch-passes'(rig) {
    const receiver = await startReceiver();
    onTestFinished(receiver.close);
    const bot = await fieldOn(rig).bot();
    (await bot.worker('p1').start()).wait(LONG);
    await rig.engine.watches.start(bot.spec, { every: '300d', callback_url: receiver.url }, { attended: true });
    const lastRun = async () => (await rig.engine.watches.get(bot.spec))?.last_run;
    await expect.poll(lastRun, { timeout: 60_000 }).toMatchObject({ ok: true });
    await rig.engine.watches.stop(bot.spec);
  },
  async 'watch-forgets'(rig) {
    const bot = await fieldOn(rig).bot();
    await rig.engine.watches.start(bot.spec, { every: '300d' }, { attended: true });
    const lastRun = async () => (await rig.engine.watches.get(bot.spec))?.last_run;
    await expect.poll(lastRun, { timeout: 60_000 }).toMatchObject({ ok: true });
    await rig.engine.watches.stop(bot.spec);
  },
  async 'watch-notifies'(rig) {
    const chat = await startReceiver();
    onTestFinished(chat.close);
    const bot = await fieldOn(rig).bot();
    await rig.engine.watches.start(bot.spec, { every: '300d', notify: `${chat.url}/hooks/x` }, { attended: true });
    const lastRun = async () => (await rig.engine.watches.get(bot.spec))?.last_run;
    await expect.poll(lastRun, { timeout: 60_000 }).toMatchObject({ ok: true });
    await rig.engine.watches.stop(bot.spec);
  },
  async watch(rig) {
    const field = fieldOn(rig);
    const bot = await field.bot();
    (await bot.worker('p1').start()).wait(LONG);
    field.answer(400);
    await rig.engine.watches.start(bot.spec, { every: '300d' }, { attended: true });
    const lastRun = async () => (await rig.engine.watches.get(bot.spec))?.last_run;
    await expect.poll(lastRun, { timeout: 60_000 }).toMatchObject({ ok: false });
    await ends(rig.apply({ ...bot.spec, instructions: 'Be brief.' }), 'succeeded');
    await ends(rig.destroy(bot.spec), 'succeeded');
  },
};
