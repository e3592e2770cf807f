import { expect, test } from 'vitest';
import { readState } from '../../src/interview/state.js';
import { FOLLOW_UP } from '../../src/sandbox/runtime/scripted-model.js';
import { readSpecs } from '../../src/spec/files.js';
import { SENTENCES } from '../../src/spec/messages.js';
import { AUTHORIZATION, SOON, UNTIL_TIMEOUT, useStage } from './stage.js';

const stage = useStage();
const [{ spec: study }] = await readSpecs(['examples/study.yaml']);
const { conducted_by, languages, consent, stop_words, messages, fallback_message, interviews } = study;
const STUDY = {
  conducted_by,
  languages,
  consent,
  stop_words,
  messages,
  fallback_message,
  interviews,
  reading_time: '0',
};
const IDS = { interview_id: 'week1', cohort_id: '08TRS' };
const UP_TO_PROBE = ['Hello', '1', 'Yes.', 'about 12 homes', '2.5', 'on foot', '5 March 2024', 'yes', '1 and 3'];

const SCRIPTS = {
  finishes: [...UP_TO_PROBE, 'The road', 'It was flooded', 'No, thank you.'],
  finit: [
    'Salut',
    'français',
    'Oui',
    '٠',
    'à vélo',
    '25/3/2024',
    'RETOUR',
    '1 mars 2024',
    'non',
    'La pluie',
    'PASSER',
    'passer',
  ],
  done: ['done', 'English', 'yes', 'done', 'done', '[[INTERVIEW_COMPLETE]]'],
  declines: ['Bonjour', '2', 'Non merci'],
  withdraws: ['Hello', '1', 'yes', '4', 'stop'],
  silent: ['Hello', '1', 'yes', '4'],
};

test('an eight-question study in two languages ends right for each kind of participant', async () => {
  const bot = await stage.apply('code', { ...STUDY, expiry: stage.report('code', '/expire/', { after: SOON }) });
  await bot.switchTimeout();
  const held = await Promise.all(
    Object.entries(SCRIPTS).map(async ([participant_id, script]) => {
      const session = await stage.newParticipant(bot.uuid).start({ ...IDS, participant_id });
      const replies: string[] = [];
      for (const text of script) replies.push(await session.say(text));
      return { session, replies };
    }),
  );
  expect(held.map(({ replies }) => replies.at(-1)?.split('\n')[0])).toEqual([
    SENTENCES.completed,
    "Merci. L'entretien est terminé.",
    SENTENCES.not_number,
    'Merci. Nous ne vous poserons pas ces questions.',
    expect.stringContaining('You have withdrawn'),
    'How many kilometres away was the farthest of those 4 homes?',
  ]);
  await bot.switchTimeout();
  await stage.passTime();
  for (const { session } of held) await expect.poll(session.read, UNTIL_TIMEOUT).toMatchObject({ ended: true });

  const reports = stage.received().map(({ target, body }) => `${body.participant_id} ${target} ${body.end_reason}`);
  expect(reports.sort()).toEqual([
    'declines /expire/ declined',
    'done /expire/ expired',
    'finishes /complete/ completed',
    'finit /complete/ completed',
    'silent /expire/ expired',
    'withdraws /expire/ withdrew',
  ]);
  expect(new Set(stage.received().map(({ authorization }) => authorization))).toEqual(new Set([AUTHORIZATION]));
  const [english, french] = await Promise.all(held.map(async ({ session }) => readState((await session.read()).state)));
  expect([english?.progress?.answers, english?.progress?.follow_ups]).toEqual([
    {
      visits: 12,
      distance: 2.5,
      travel: 'foot',
      restocked: '2024-03-05',
      ran_out: 'yes',
      items: ['ors', 'tests'],
      hardest: 'The road',
      more: 'No, thank you.',
    },
    { hardest: [{ question: FOLLOW_UP, answer: 'It was flooded' }] },
  ]);
  expect(french?.progress).toMatchObject({
    language: 'fr',
    answers: { visits: 0, travel: 'bicycle', restocked: '2024-03-01', ran_out: 'no', hardest: 'La pluie', more: null },
    not_relevant: ['distance', 'items'],
  });
  expect(stage.modelRequests()).toHaveLength(2);
  const results = (await stage.results(bot.key)).interviews;
  expect(
    results.map((each) => `${each.participant_id} ${each.outcome} ${each.payment_eligibility} ${each.reported}`).sort(),
  ).toEqual([
    'declines declined not_eligible true',
    'done expired not_eligible true',
    'finishes completed eligible true',
    'finit completed eligible true',
    'silent expired not_eligible true',
    'withdraws withdrew not_eligible true',
  ]);
});

test('two messages at once pass no question over, however their turns fall', async () => {
  const questions = ['First?', 'Second?', 'Third?'];
  const bot = await stage.apply('code', {
    conducted_by,
    reading_time: '60s',
    interviews: [{ id: 'week1', questions }],
  });
  const session = await bot.start({ ...IDS, participant_id: 'p' });
  await Promise.all(['Hello', 'Good morning'].map((text) => bot.phone.write(text)));
  expect([await bot.phone.read(), await bot.phone.read()]).toEqual(Array(2).fill(expect.stringMatching(/First\?$/)));
  expect(readState((await session.read()).state).progress).toMatchObject({ asking: { name: 'q1' }, complete: false });
});

test('an interview outlasts a /reset, an edit and an outage of HQ, and is completed once', async () => {
  const spec = (...questions: string[]) => ({
    conducted_by,
    reading_time: '0',
    interviews: [{ id: 'week1', questions }],
  });
  const bot = await stage.apply('code', spec('First?', 'Second?'));
  await bot.start({ ...IDS, participant_id: 'p' });
  await bot.say('Hello');
  await bot.say('/reset');
  expect((await stage.openSessions(bot.uuid)).map(({ state }) => state)).toEqual([{}]);
  expect(await bot.say('Hello')).toMatch(/First\?$/);
  const long = `${'Ɗaya '.repeat(3000)}.`;
  expect(await bot.say(long)).toBe('Second?');

  await stage.apply('code', { key: bot.key, ...spec('New?', 'First?') });
  expect(await bot.say('Two')).toBe(`${SENTENCES.changed}\n\nNew?`);
  stage.failNext(500);
  expect(await bot.say('Zero')).toBe(SENTENCES.completed);
  expect(readState((await stage.openSessions(bot.uuid))[0]?.state).progress?.answers).toEqual({ q1: 'Zero', q2: long });
  expect(await bot.say('Hello?')).toBe(SENTENCES.completed);

  const again = await bot.start({ ...IDS, participant_id: 'p' });
  expect(await again.say('Hello')).toBe(SENTENCES.already_completed);
  expect(stage.received()).toMatchObject([500, 200].map((status) => ({ status, target: '/complete/' })));
  expect((await stage.results(bot.key)).interviews).toMatchObject([{ outcome: 'completed', reported: true }]);
  expect(stage.modelRequests()).toEqual([]);
});
