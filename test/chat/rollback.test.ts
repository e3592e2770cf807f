import { expect, test } from 'vitest';
import { EXPIRED, IDS, SOON, UNTIL_TIMEOUT, useStage } from './stage.js';

const stage = useStage();

test('the background that was deleted is read again, and the timeout that was removed fires again', async () => {
  const interviews = (background: string) => [{ id: 'te001', questions: ['How many?', 'Why?'], background }];
  const expiry = stage.report('action', '/expire/', { after: SOON });
  const { key } = await stage.apply('action', { interviews: interviews('Clinics open at nine.'), expiry });
  const bot = await stage.apply('action', { key, interviews: interviews('Wrong.'), expiry: undefined }, { yes: true });
  expect((await stage.rig().rollBack(stage.spec(key), { to: 2 })).bots[0]?.error).toBeUndefined();

  await (await bot.start(IDS)).say('Hello');
  expect(stage.modelRequests().some(({ prompt }) => prompt.includes('Clinics open at nine.'))).toBe(true);
  const reports = () => stage.passTime().then(stage.received);
  await expect.poll(reports, UNTIL_TIMEOUT).toMatchObject([{ target: '/expire/', body: EXPIRED }]);
});

test('an open interview stops a rollback that would drop it, and carries on through one that keeps it', async () => {
  const interview = (id: string, label: string) => ({ id, questions: ['How many?', label, 'What else?'] });
  const coded = { conducted_by: 'code', reading_time: '0', interviews: [interview('te001', 'Why?')] };
  const { key } = await stage.apply('code', coded);
  const later = { ...coded, key, interviews: [interview('te001', 'Whyever?'), interview('te002', 'When?')] };
  const bot = await stage.apply('code', later);
  const other = stage.newParticipant(bot.uuid ?? '');
  const [staying, going] = [
    await bot.start(IDS),
    await other.start({ ...IDS, participant_id: 'b', interview_id: 'te002' }),
  ];
  for (const session of [staying, going]) expect(await session.say('Hello')).toContain('How many?');

  const rollBack = () => stage.rig().rollBack(stage.spec(key), { to: 2, yes: true });
  expect((await rollBack()).bots[0]?.error?.detail).toContain('1 participant has the interview te002 open');
  for (const answer of ['Two', 'Today', 'Nothing']) await going.say(answer);
  expect((await rollBack()).bots[0]?.error).toBeUndefined();

  expect(await staying.say('Ten')).toContain('Why?');
  for (const answer of ['Rain', 'Nothing']) await staying.say(answer);
  expect(stage.received().map(({ body }) => body)).toMatchObject([{ interview_id: 'te002' }, IDS]);
});
