import { expect, onTestFinished, test } from 'vitest';
import { programmeBot } from '../support/programme-bot.js';
import { startReceiver } from '../support/receiver.js';
import { specIn } from '../support/spec-file.js';
import { AUTHORIZATION, EXPIRED, IDS, SOON, UNTIL_TIMEOUT, useStage } from './stage.js';

const stage = useStage();

function withBody(operationId: string) {
  const requestBody = {
    content: { 'application/json': { schema: { type: 'object', properties: { note: { type: 'string' } } } } },
  };
  const post = { operationId, requestBody, responses: { 200: { description: 'Done' } } };
  return JSON.stringify({
    openapi: '3.0.0',
    info: { title: 'By hand', version: '1' },
    paths: { [`/${operationId}`]: { post } },
  });
}

test('a hand-built bot is imported, adopted, changed and rolled back, with an interview open throughout', async () => {
  const [rig, person] = [stage.rig(), await stage.person()];
  const questions = ['First?', 'Second?', 'Third?', 'Fourth?'];
  const second = [
    ...questions.map((each) => `<question>${each}</question>`),
    'Then call the tool report_completion.',
    '- "note": exactly "done"',
  ].join('\n');
  const hq = stage.report('action', '').url;
  const { id } = await programmeBot(person, { hq, second, schema: withBody });
  const timeouts = async () => (await person.inspect(id, 'default')).events.timeout_triggers;
  const session = await stage.newParticipant((await person.inspect(id)).id).start({ ...IDS, interview_id: 'te002' });
  expect(await session.say('Hello')).toBe('First?');

  const spec = await specIn((await rig.reader.importBot(id)).yaml);
  expect(spec).toMatchObject({ hand_built: [{}, {}], actions: [{}, {}], events: [{ after: '24h' }] });
  stage.keep(spec);
  const [adopted] = (await rig.apply(spec, { adopt: true })).bots;
  expect(adopted?.error).toBeUndefined();
  expect(await session.say('One')).toBe('Second?');

  const elsewhere = await startReceiver();
  onTestFinished(elsewhere.close);
  const changed = structuredClone(spec);
  changed.hand_built[1].prompt = second.replace('Third?', 'A bad third?').replace('Fourth?', 'A bad fourth?');
  changed.actions[0].server_url = elsewhere.url;
  changed.events[0].after = '48h';
  expect((await rig.apply(changed, { yes: true })).bots[0]?.error).toBeUndefined();
  expect(await session.say('Two')).toBe('A bad third?');
  expect(await timeouts()).toMatchObject([{ delay_seconds: 172_800 }]);
  const [bad, same] = (await rig.history(changed)).versions;
  expect.soft(bad?.changes?.find(({ after }) => after.includes('<question>'))).toMatchObject({
    before: expect.stringContaining('Third?'),
    after: expect.stringContaining('A bad third?'),
  });
  expect(same).toMatchObject({ version: adopted?.version, by_hand: false });

  const [back] = (await rig.rollBack(changed, { to: adopted?.version ?? 0, yes: true })).bots;
  expect
    .soft([back?.error, back?.notes])
    .toEqual([undefined, [expect.stringMatching(/next apply.*node second.*timeout after 48h/)]]);
  expect(await session.say('Three')).toBe('Third?');
  expect(await session.say('Three again')).toBe('Fourth?');
  expect((await session.read()).ended).toBe(false);
  await session.say('Four');
  expect(stage.received()).toMatchObject([{ target: '/report_completion', authorization: AUTHORIZATION }]);
  expect(await timeouts()).toMatchObject([
    { delay_seconds: 86_400, is_active: true, action: { pipeline: { name: 'On timeout' } } },
  ]);
  expect(await rig.plan(spec)).toMatchObject({ changes: [], drift: [] });
  expect(await rig.verify(spec)).toMatchObject({ ok: true });
});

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
