// Watches behind OCS's limit on API requests, and what they leave in Temporal.
import { expect, onTestFinished, test } from 'vitest';
import { watchIdOf } from '../../activities/sessions/schedule.js';
import type { Sandbox } from '../../src/sandbox/index.js';
import { DONE, type FieldBot, HOUR, LONG, REMINDER, useField } from './field.js';

const SOON = { timeout: 120_000, interval: 100 };
const field = useField();
const sandbox = () => field.rig.sandbox as Sandbox;

async function watch(bot: FieldBot) {
  const { watches, temporal } = field.rig.engine;
  const schedule = temporal.client.schedule.getHandle(watchIdOf(field.rig.ocs.url, 'sandbox', bot.spec.key));
  let last: string | undefined;
  async function ended() {
    await expect.poll(async () => (await watches.get(bot.spec))?.last_run?.id ?? last, SOON).not.toBe(last);
    const run = (await watches.get(bot.spec))?.last_run ?? expect.unreachable();
    last = run.id;
    return run;
  }
  await watches.start(bot.spec, { every: '300d' }, { attended: true });
  onTestFinished(async () => void (await watches.stop(bot.spec)));
  return {
    first: await ended(),
    async next() {
      // A run's id ends with its second.
      const second = Date.parse(/\d{4}-[\d-]+T[\d:]+Z/.exec(last ?? '')?.[0] ?? '');
      await expect.poll(Date.now, SOON).toBeGreaterThanOrEqual(second + 1000);
      await schedule.trigger('BUFFER_ONE');
      return ended();
    },
  };
}

test('owed reports go before reminders and before other reading', async () => {
  const bot = await field.bot({ reminder: REMINDER });
  for (let n = 0; n < 3; n++) (await bot.worker(`idle-${n}`).start()).wait(2 * HOUR);
  (await bot.worker('silent').start()).wait(LONG);
  await unsettled(bot, 60);
  const finisher = await bot.worker('finisher').start();
  field.answer(503);
  await finisher.write(DONE);
  field.answer();
  finisher.wait(HOUR);
  const requests = await field.rig.requestsOf(() => bot.reconcile());
  expect(field.stored()).toEqual(['completion a finisher', 'expiry a silent']);
  const routes = requests.map(({ route }) => route);
  expect(routes.lastIndexOf('session.state')).toBeLessThan(routes.indexOf('session.trigger'));
  expect(routes.filter((route) => route === 'session.trigger')).toHaveLength(3);
});

/** Open interviews whose chats every run must read: nothing in OCS tells what they are for. */
async function unsettled(bot: FieldBot, count: number) {
  for (let n = 0; n < count; n++) {
    const worker = await bot.worker(`open-${n}`).start('a', { sessionData: false });
    worker.data().interview_id = '';
  }
}

test('of the runs that had nothing to tell, only the latest stay in Temporal', async () => {
  const bot = await field.bot();
  (await bot.worker('p').start()).wait(LONG);
  const { first: sent, next } = await watch(bot);
  const runs = [sent];
  for (let n = 0; n < 4; n++) runs.push(await next());
  const { workflow } = field.rig.engine.temporal.client;
  const kept = () =>
    Promise.all(
      runs.map(({ id }) =>
        workflow
          .getHandle(id)
          .describe()
          .then(
            () => true,
            () => false,
          ),
      ),
    );
  // Temporal deletes in the background.
  await expect.poll(kept, SOON).toEqual([true, false, true, true, true]);
});

// Last, as the worker then holds back for good.
test('a watch that cannot read everyone sends what is owed, leaves HQ its half, and says so', async () => {
  const bot = await field.bot();
  for (const name of ['p1', 'p2']) (await bot.worker(name).start()).wait(LONG);
  await unsettled(bot, 120);
  // The count never starts again, so the run has no second try.
  Object.assign(sandbox().state.options.apiLimit, { requests: 360, seconds: 10 ** 9 });
  const from = sandbox().requests.length;
  const { first } = await watch(bot);
  expect(field.stored().sort()).toEqual(['expiry a p1', 'expiry a p2']);
  expect(first.findings).toContainEqual({ kind: 'error', detail: expect.stringContaining('could not finish') });
  expect(
    sandbox()
      .requests.slice(from)
      .filter(({ path }) => path.startsWith('/api/')).length,
  ).toBeLessThan(180);
});
