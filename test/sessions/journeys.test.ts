// The journeys in which reports were lost, one at a time on the sandbox. test/chat plays them on a real OCS too.
import { beforeAll, describe, expect, test } from 'vitest';
import { DONE, FAILS, type FieldBot, HOUR, LONG, useField } from './field.js';

const field = useField();
const NOTHING = { completions: 0, expiries: 0, reminders: 0, owed: 0, refused: 0 };

describe.each(['today', '0.1.0'])('a bot of %s', (release) => {
  let bot: FieldBot;
  let count = 0;
  let name: string;
  beforeAll(async () => {
    bot = release === 'today' ? await field.bot() : await field.released('0.1.0/via-code');
  });
  const begin = (how?: { sessionData: boolean }) => {
    name = `p${++count}`;
    return bot.worker(name).start('a', how);
  };

  /** One run leaves HQ with these reports and no more, and a second writes nothing anywhere. */
  async function endsWith(reports: string[], outcomes: string[]) {
    expect(await bot.reconcile()).toMatchObject({ status: 'succeeded' });
    const requests = await field.rig.requestsOf(async () =>
      expect((await bot.reconcile()).reports).toMatchObject(NOTHING),
    );
    expect(requests.filter(({ writes }) => writes)).toEqual([]);
    expect(field.stored()).toEqual(reports.map((report) => `${report} ${name}`));
    expect(await bot.outcomes()).toEqual(outcomes);
  }

  test('what the bot reported itself is left alone, and a later "thanks" is no interview', async () => {
    const worker = await begin();
    await worker.write(DONE);
    await worker.write();
    await worker.start('b');
    await worker.write();
    worker.wait(LONG);
    await worker.timeout();
    await endsWith(['completion a', 'expiry b'], ['a completed true', 'b expired true']);
  });

  test.each([true, false])('someone who never replies expires (session_data: %s)', async (sessionData) => {
    const worker = await begin({ sessionData });
    expect(await bot.outcomes()).toEqual(['a waiting false']);
    worker.wait(LONG);
    await worker.timeout();
    expect(await bot.outcomes()).toEqual(['a expired false']);
    await endsWith(['expiry a'], ['a expired true']);
    expect([worker.open(), worker.data().interview_id]).toEqual([undefined, '']);
  });

  test('the model fails on the only turn', async () => {
    const worker = await begin();
    await worker.write(FAILS);
    expect(await bot.outcomes()).toEqual(['a in_progress false']);
    worker.wait(LONG);
    await worker.timeout();
    expect(field.stored()).toHaveLength(release === 'today' ? 1 : 0);
    await endsWith(['expiry a'], ['a expired true']);
  });

  test.each([
    ['completion', DONE, 'completed'],
    ['expiry', 'What about it?', 'expired'],
  ])('HQ is down at the %s, and through every try of the timeout', async (kind, modelSays, outcome) => {
    const worker = await begin();
    field.answer(503);
    await worker.write(modelSays);
    worker.wait(LONG);
    await worker.timeout();
    field.answer();
    await endsWith([`${kind} a`], [`a ${outcome} true`]);
  });

  test('a completion is unsent when HQ starts the next interview', async () => {
    const worker = await begin();
    field.answer(503);
    await worker.write(DONE);
    field.answer();
    await worker.start('b');
    worker.wait(HOUR);
    await endsWith(['completion a'], ['a completed true', 'b waiting false']);
    expect([worker.open()?.state.interview_id, worker.data().interview_id]).toEqual(['b', 'b']);
  });

  test('an interview that HQ replaced gets no expiry, even one that was owed', async () => {
    const worker = await begin();
    await worker.write();
    worker.wait(LONG);
    await worker.start('b');
    await endsWith([], ['a replaced false', 'b waiting false']);
  });

  test('someone who resets and finishes has one interview, and no expiry', async () => {
    const worker = await begin();
    await worker.write();
    worker.wait(20 * HOUR);
    await worker.reset();
    worker.wait(20 * HOUR);
    await endsWith([], ['a in_progress false']);
    await worker.write(DONE);
    worker.wait(LONG);
    await endsWith(['completion a'], ['a completed true']);
  });

  test('someone who resets and falls silent expires once', async () => {
    const worker = await begin();
    await worker.write();
    await worker.reset();
    worker.wait(LONG);
    await worker.timeout();
    await endsWith(['expiry a'], ['a expired true']);
  });

  test('someone who resets while their completion is unsent is paid, and the new Session is closed', async () => {
    const worker = await begin();
    field.answer(503);
    await worker.write(DONE);
    field.answer();
    await worker.reset();
    await worker.write();
    worker.wait(HOUR);
    await endsWith(['completion a'], ['a completed true']);
    expect(worker.open()).toBeUndefined();
  });
});

test("HQ's filter drops a completion, which is sent again once the filter is mended", async () => {
  const bot = await field.bot();
  const worker = await bot.worker('p').start();
  field.answer(204);
  await worker.write(DONE);
  worker.wait(HOUR);
  expect(await bot.reconcile()).toMatchObject({ status: 'failed', reports: { refused: 1, owed: 0 } });
  expect((await bot.results()).interviews).toMatchObject([
    { outcome: 'completed', reported: false, owed: 'completion', detail: expect.stringMatching(/204.*filter/) },
  ]);
  field.answer();
  await bot.reconcile({ retry_refused: true });
  expect([field.stored(), await bot.outcomes()]).toEqual([['completion a p'], ['a completed true']]);
});

test('with via: action, an empty reply gets no expiry, and a failed call is made good', async () => {
  const bot = await field.bot({ completion: field.report('completion', { via: 'action' }) });
  const workers = [
    await bot.worker('mute').start(),
    await bot.worker('failed').start(),
    await bot.worker('fine').start(),
  ];
  await workers[0].write('What about it?');
  for (const [index, modelSays] of ['', 'Later. [[INTERVIEW_COMPLETE: unsent]]', DONE].entries()) {
    await workers[index].write(modelSays);
    workers[index].wait(LONG - index * 1000);
    await workers[index].timeout();
  }
  expect((await bot.reconcile()).reports).toMatchObject({ completions: 1, expiries: 0, unknown: 1 });
  expect(field.stored()).toEqual(['completion a failed']);
  expect(await bot.outcomes()).toEqual(['a unknown null', 'a completed true', 'a completed null']);
});

test('a Session that is open through the upgrade of a 0.1.0 bot carries on', async () => {
  const bot = await field.rig.reset().then(() => field.released('0.1.0/via-code'));
  const worker = await bot.worker('p').start();
  await worker.write();
  expect(await field.rig.apply(bot.spec)).toMatchObject({ status: 'succeeded', bots: [{ chatbot_id: bot.id }] });
  await worker.write(DONE);
  expect([field.stored(), worker.sessions()[0].state.reported_by]).toEqual([['completion a p'], 'code']);
});

test('an interview from before the bot had a completion is not said to be reported', async () => {
  const bot = await field.rig.reset().then(() => field.bot({ completion: undefined }));
  const worker = await bot.worker('p').start();
  await worker.write();
  await worker.write(DONE);
  worker.wait(LONG);
  const reporting = await field.bot({ ...bot.spec, completion: field.report('completion') });
  expect(reporting.id).toBe(bot.id);
  expect((await reporting.reconcile()).reports).toMatchObject(NOTHING);
  expect([field.stored(), await reporting.outcomes()]).toEqual([[], ['a completed false']]);
});
