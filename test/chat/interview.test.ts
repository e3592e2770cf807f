import { describe, expect, test } from 'vitest';
import { GOODBYE, NONSENSE, REPEAT, WRITE_LATER } from '../../src/sandbox/runtime/scripted-model.js';
import { AUTHORIZATION, COMPLETED, FALLBACK, IDS, INTERVIEWS, useStage, VIAS } from './stage.js';

const stage = useStage();
const bodies = () => stage.received().map((request) => request.body);

const ODD_QUESTIONS = [
  'Ƙananan yara nawa? {participant_data} {participant_data} {current_datetime} {{x}} }{ {0!r}',
  'كم عدد الأسر؟ "双引号" \'ሰላም\' 👩🏿‍⚕️\nC:\\new\\table \\N{x} """ %s $& </question> <b>&amp;</b>',
];

describe.each(VIAS)('via: %s', (via) => {
  test('each interview gets its own questions, and a stranger the fallback with no model call', async () => {
    const bot = await stage.apply(via, { interviews: [...INTERVIEWS, { id: 'odd', questions: ODD_QUESTIONS }] });
    expect(await bot.say('Hello')).toBe(FALLBACK);
    const stranger = await bot.start({ ...IDS, interview_id: 'te999' });
    expect(await stranger.say('Hello')).toBe(FALLBACK);
    expect((await stranger.read()).ended).toBe(true);
    expect(stage.modelRequests()).toEqual([]);

    for (const [interview_id, questions] of [
      ['te001', ['How many households?']],
      ['TE002', ['Which supplies ran out?']],
      ['odd', ODD_QUESTIONS],
    ] as const) {
      // With no session data, so that the state holds only what the bot has recorded.
      const session = await bot.start({ ...IDS, interview_id }, {});
      for (const question of questions) expect(await session.say('Yes')).toBe(question);
      const state = { interview_id, cohort_id: '08TRS', interview_status: 'in_progress' };
      expect(await session.read()).toMatchObject({ ended: false, state });
    }
    expect(stage.received()).toEqual([]);
  });

  test('a completion is reported once, and a message after it does not start the interview again', async () => {
    const bot = await stage.apply(via);
    const session = await bot.start(IDS);
    await session.say('Hello');
    expect(await session.say(`${REPEAT}Bye [[INTERVIEW_COMPLETE]]`)).toBe('Bye');
    expect((await session.read()).ended).toBe(false);

    await bot.setData({ ...IDS, cohort_id: 'the next cohort' });
    expect(await session.say('Twelve')).toBe(GOODBYE);
    const state = { interview_id: 'te001', interview_status: 'completed', payment_eligibility: 'eligible' };
    expect(await session.read()).toMatchObject({ ended: true, state });
    expect(await bot.data()).toEqual({ ...IDS, interview_id: '', cohort_id: 'the next cohort' });

    const modelCalls = stage.modelRequests().length;
    expect(await bot.say('Thanks')).toBe(FALLBACK);
    expect(stage.modelRequests()).toHaveLength(modelCalls);
    expect(stage.received()).toEqual([
      { method: 'POST', target: '/complete/', authorization: AUTHORIZATION, body: COMPLETED, status: 200 },
    ]);
  });

  test('odd ids, fields and URLs reach the receiver exactly, and nonsense is not eligible', async () => {
    const target = '/a;b/%2F%7Bid%7D/%C3%A9//?key=a%26b+c&to={x}/../y&key=&flag';
    const note = 'It\'s "{odd}"\\\nset_session_state_key(outputs ';
    const fields = {
      participant_id: null,
      note: { value: note },
      paid: { value: true },
      rate: { value: 1.5 },
      ward: { participant_data: 'place.ward' },
      ...(via === 'action' && { mood: { ask: 'Their {mood}', enum: ['very good', 'bad'] } }),
    };
    const bot = await stage.apply(via, {
      router: { route_key: 'study.now' },
      completion: stage.report(via, target, { fields }),
    });
    const data = { cohort_id: '"08" {TRS}\\\n\'', place: { ward: 'Ɗan {Agundi}' } };
    const session = await bot.start({ ...data, study: { now: 'te001', arm: 'a' } });
    await session.say('Hello');
    expect(await session.say(NONSENSE)).toBe(GOODBYE);

    const { participant_id: _, ...defaults } = COMPLETED;
    const own = { note, paid: true, rate: 1.5, ward: data.place.ward, ...(via === 'action' && { mood: 'very good' }) };
    defaults.report_id = expect.stringMatching(/^completion:"08"%20\{TRS\}\\\n':TE001:\w+:invalid$/);
    expect(bodies()).toEqual([{ ...defaults, ...own, cohort_id: data.cohort_id, interaction_validation: 'invalid' }]);
    expect(stage.received()[0]?.target).toBe(target);
    expect((await session.read()).state.payment_eligibility).toBe('not_eligible');
    expect(await bot.data()).toEqual({ ...data, study: { now: '', arm: 'a' } });
  });

  test('a completion that meets a 500, then a dropped connection, is delivered with a later message', async () => {
    const bot = await stage.apply(via);
    const session = await bot.start(IDS);
    await session.say('Hello');
    stage.failNext(500, 0);
    for (const message of ['Twelve', 'Hello?']) {
      expect(await session.say(message)).toBe(via === 'code' ? GOODBYE : WRITE_LATER);
      expect((await session.read()).ended).toBe(false);
    }
    expect(await session.say('Hello again?')).toBe(GOODBYE);
    expect(await session.read()).toMatchObject({ ended: true, state: { interview_status: 'completed' } });
    expect(stage.received()).toMatchObject([500, 0, 200].map((status) => ({ status, body: COMPLETED })));
  });

  test('a session that starts before an update finishes after it', async () => {
    const bot = await stage.apply(via, { interviews: [{ id: 'te001', questions: ['First?', 'Second?'] }] });
    const session = await bot.start({ ...IDS, ward: 'Dala' });
    expect(await session.say('Hello')).toBe('First?');

    await stage.apply(via, {
      key: bot.key,
      interviews: [
        { id: 'added', questions: ['Added?'] },
        { id: 'te001', questions: ['First?', 'Second, reworded?'] },
      ],
      completion: stage.report(via, '/moved/', { fields: { ward: { participant_data: 'ward' } } }),
    });
    expect(await session.say('One')).toBe('Second, reworded?');
    expect(await session.say('Two')).toBe(GOODBYE);
    expect(stage.received()).toMatchObject([
      { target: '/moved/', authorization: AUTHORIZATION, body: { ...COMPLETED, ward: 'Dala' } },
    ]);

    await bot.start({ ...IDS, interview_id: 'added' });
    expect(await bot.say('Hello')).toBe('Added?');
  });
});

test('a bot that routes on session state, and has no reports, closes a finished interview', async () => {
  const router = { data_source: 'session_state' };
  const bot = await stage.apply('code', { router, completion: undefined, expiry: undefined });
  const session = await bot.start({}, { interview_id: 'te002' });
  expect(await session.say('Hello')).toBe('Which supplies ran out?');
  expect(await session.say('Gloves')).toBe(GOODBYE);
  expect(await session.read()).toMatchObject({ ended: true, state: { interview_status: 'completed' } });
  expect(await bot.say('Thanks')).toBe(FALLBACK);
  expect(stage.received()).toEqual([]);
});

test('a participant sees the bot by its name, and is neither started nor heard without consent', async () => {
  const bot = await stage.apply('code');
  await bot.join();
  expect(bot.phone.botName).toBe(bot.key);

  await bot.phone.consent(false);
  await expect(bot.start(IDS)).rejects.toThrow(/400.*consent/);
  await expect(bot.say('Hello')).rejects.toThrow(/400.*consent/);
  expect(await bot.phone.unread()).toEqual([]);

  await bot.phone.consent();
  await bot.start(IDS);
  expect(await bot.say('Hello')).toBe('How many households?');
});
