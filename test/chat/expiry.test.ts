import { describe, expect, test } from 'vitest';
import { GOODBYE } from '../../src/sandbox/runtime/scripted-model.js';
import type { Participant } from '../support/chat.js';
import { AUTHORIZATION, COMPLETED, EXPIRED, FALLBACK, IDS, SOON, UNTIL_TIMEOUT, useStage, VIAS } from './stage.js';

const stage = useStage();
const expiry = (via: (typeof VIAS)[number]) => stage.report(via, '/expire/', { after: SOON });
const expiryModelCalls = () => stage.modelRequests().filter((request) => request.tools.includes('report_expiry'));

async function begin(bot: Participant, data = IDS) {
  const session = await bot.start(data);
  await session.say('Hello');
  async function untilEnded() {
    await stage.passTime();
    await expect.poll(session.read, UNTIL_TIMEOUT).toMatchObject({ ended: true });
  }
  return { ...session, untilEnded };
}

describe.each(VIAS)('expiry via: %s', (via) => {
  test('an idle session reports its expiry, a finished one does not, and neither starts again', async () => {
    const bot = await stage.apply(via, { expiry: expiry(via) });
    await bot.switchTimeout();
    const finished = await begin(bot, { ...IDS, interview_id: 'te002' });
    expect(await finished.say('Gloves')).toBe(GOODBYE);
    // It began later, so by the time it expires OCS has passed over the finished one.
    const idle = await begin(bot);
    await bot.switchTimeout();
    await idle.untilEnded();

    expect((await idle.read()).state).toMatchObject({
      interview_status: 'expired',
      payment_eligibility: 'not_eligible',
    });
    expect((await finished.read()).state.interview_status).toBe('completed');
    expect(await bot.say('Sorry, I was away')).toBe(FALLBACK);
    expect(stage.received()).toMatchObject([{ target: '/complete/' }, { target: '/expire/' }]);
    expect(stage.received()[1]).toMatchObject({ method: 'POST', authorization: AUTHORIZATION });
    expect(stage.received()[1]?.body).toEqual(EXPIRED);
  });

  test('an expiry that meets a 500 is sent again, and leaves the next interview in place', async () => {
    const bot = await stage.apply(via, { expiry: expiry(via) });
    stage.failNext(500);
    await bot.switchTimeout();
    const idle = await begin(bot);
    const next = { ...IDS, interview_id: 'te002', cohort_id: 'other' };
    await bot.setData(next);
    await bot.switchTimeout();
    await idle.untilEnded();
    expect(stage.received()).toMatchObject([500, 200].map((status) => ({ status, body: EXPIRED })));
    expect(await bot.data()).toEqual(next);
  });

  test('a completion by code that meets a 500 is delivered at the timeout, in place of an expiry', async () => {
    const bot = await stage.apply('code', { expiry: expiry(via) });
    stage.failNext(500, 500);
    await bot.switchTimeout();
    const session = await begin(bot);
    expect(await session.say('Twelve')).toBe(GOODBYE);
    await bot.switchTimeout();
    await session.untilEnded();
    expect(stage.received()).toMatchObject(
      [500, 500, 200].map((status) => ({ status, target: '/complete/', body: COMPLETED })),
    );
    expect((await session.read()).state).toMatchObject({
      interview_status: 'completed',
      payment_eligibility: 'eligible',
    });
    expect(expiryModelCalls()).toEqual([]);
    expect(await bot.say('Thanks')).toBe(FALLBACK);
  });
});

test('a session that is idle through an update still expires, and no timeout fires after destroy', async () => {
  // Long enough for destroy to get from the channel, its first write, to the timeout.
  const slow = (target: string) => stage.report('code', target, { after: '30s' });
  const doomed = await stage.apply('code', { expiry: slow('/doomed/') });
  const fault = stage.faults().inject({ route: 'channel.delete', kind: 'before', hook: () => begin(doomed) });
  await stage.destroy(doomed.key);
  await stage.faults().settled();
  expect(fault.hits).toBe(1);

  // Its session begins later, so by the time it expires OCS has passed over the other.
  const kept = await stage.apply('code', { expiry: slow('/expire/') });
  await kept.switchTimeout();
  const idle = await begin(kept);
  await stage.apply(
    'code',
    { key: kept.key, expiry: slow('/expire/'), instructions: 'Be brief.' },
    { overwrite: true },
  );
  await idle.untilEnded();
  expect(stage.received()).toMatchObject([{ target: '/expire/', body: EXPIRED }]);
});
