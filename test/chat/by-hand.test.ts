/** biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are XLSForm's references. */
// `chat --live`, `chat --as`, and rehearsals of interviews that code conducts.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCommand, startCommand } from '../support/command.js';
import { scratchFolder } from '../support/temporal.js';
import { PASSING } from '../support/trials.js';
import { INTERVIEWS, useStage } from './stage.js';

const stage = useStage();
const REHEARSE = { rehearse: true };
const questions = [
  { name: 'homes', type: 'integer', label: { en: 'How many?', fr: 'Combien ?' }, constraint: '. > 10' },
  { name: 'none', label: 'Why none?', relevant: '${homes} = 0' },
  { name: 'hard', label: 'What was hard?' },
];
const CODED = {
  conducted_by: 'code',
  languages: ['en', 'fr'],
  consent: 'May we?',
  interviews: [{ id: 'w1', questions }],
};
const MIXED = { ...CODED, interviews: [...CODED.interviews, { ...INTERVIEWS[0], conducted_by: 'model' }] };

function fileOf(key: string, changes: object = {}) {
  const file = join(scratchFolder(), 'bot.json');
  writeFileSync(file, JSON.stringify({ ...stage.spec(key), ...changes }));
  return file;
}

async function held(file: string, flags: string, input: string) {
  const { stdout } = await runCommand(['chat', file, '--json', ...flags.split(' ')], { env: stage.rig().env, input });
  return JSON.parse(stdout);
}

async function rehearsed(spec: object) {
  const [bot] = (await stage.rig().apply(spec, REHEARSE)).bots;
  return { ...bot, notes: bot?.notes.filter((note) => /^(Test chats|w1 )/.test(note)) };
}

test('chat --live gives the conversation that chat gives, reports nothing, and leaves no Session open', async () => {
  const bot = await stage.apply('code', MIXED);
  const input = '2\nyes\n3\n12\nRain\n';
  const offline = await held(fileOf(bot.key), '--interview w1', input);
  expect(offline).toMatchObject({ outcome: 'completed', answers: { homes: 12, hard: 'Rain' } });
  // As if a sheet had added the interviews.
  const bare = fileOf(bot.key, { interviews: undefined });
  const lostRead = stage.faults().inject({ route: 'chat.session', nth: 2, ...PASSING['a lost reply'] } as never);
  const live = await held(bare, '--interview w1 --live', input);
  expect(lostRead.hits).toBe(1);
  expect({ ...live, report: Object.keys(live.report) }).toEqual({ ...offline, report: Object.keys(offline.report) });
  expect(await held(bare, '--interview te001 --live', 'Twelve\n')).toMatchObject({
    messages: [{ text: 'How many households?' }, { text: 'Twelve' }, { from: 'bot' }],
    outcome: 'completed',
    report: { interaction_validation: 'valid' },
  });

  const running = startCommand(['chat', bare, '--interview', 'w1', '--live'], { env: stage.rig().env, terminal: true });
  await expect.poll(() => running.output.stdout, { timeout: 90_000 }).toContain('Please choose a language');
  expect(await stage.openSessions(bot.uuid)).toHaveLength(1);
  running.child.stdin.write('\u0003');
  expect(await running.ended).toMatchObject({ stdout: expect.stringContaining('Outcome: in_progress') });

  expect([stage.received(), await stage.openSessions(bot.uuid)]).toEqual([[], []]);
  expect((await stage.results(bot.key)).interviews).toEqual([]);
  expect((await stage.verify(bot.key)).points.filter(({ ok }) => !ok)).toEqual([]);
});

test('chat --as holds an interview that is reported once and listed, whatever test chats follow', async () => {
  const bot = await stage.apply('code', { ...CODED, reading_time: '300ms' });
  const [file, input] = [fileOf(bot.key), 'yes\n12\nRain\n'];
  const whole = { outcome: 'completed', answers: { homes: 12, hard: 'Rain' } };
  expect(await held(file, '--as c1f3 --cohort 08TRS --language en', input)).toMatchObject(whole);
  expect(stage.received().map(({ body }) => body)).toMatchObject([{ report_id: 'completion:08TRS:W1:c1f3' }]);

  stage.failNext(400);
  expect(await held(file, '--as 9b2e --language en', `${input}Too many\n`)).toMatchObject(whole);
  const listed = [
    { participant_id: '9b2e', cohort_id: 'test', outcome: 'completed', owed: 'completion' },
    { participant_id: 'c1f3', cohort_id: '08TRS', outcome: 'completed', reported: true },
  ];
  expect((await stage.results(bot.key)).interviews).toMatchObject(listed);
  // An unfinished one makes Botwright read the data that the test chat leaves.
  await held(file, '--as 77aa --language en', 'yes\n');
  await held(file, '--live', '');
  const unfinished = { participant_id: '77aa', outcome: 'in_progress' };
  expect((await stage.results(bot.key)).interviews).toMatchObject([unfinished, ...listed]);
  expect(await held(file, '--as c1f3 --cohort 08TRS', input)).toMatchObject({
    detail: expect.stringContaining('already completed'),
  });
  expect([stage.received().length, await stage.openSessions(bot.uuid)]).toEqual([2, []]);
});

test('chat --live refuses an interview whose model would call HQ, whatever the spec says now', async () => {
  const bot = await stage.apply('action');
  const file = fileOf(bot.key, { completion: stage.report('code', '/complete/') });
  expect(await held(file, '--interview te001 --live', 'Twelve\n')).toMatchObject({
    detail: expect.stringContaining('the model itself calls HQ'),
  });
  expect([stage.received(), stage.modelRequests()]).toEqual([[], []]);
});

test('a rehearsal walks what has changed to its end in each language, and stops a version that fails halfway', async () => {
  const bot = await stage.apply('code', MIXED);
  const spec = { ...stage.spec(bot.key), consent: 'May we ask?' };
  expect(await rehearsed(spec)).toMatchObject({
    status: 'succeeded',
    notes: [
      'Test chats passed for w1 before participants got version 3.',
      'w1 (en, fr): completed, and reached 2 of 3 questions: homes and hard.',
      'w1 (en, fr): did not reach none, as its answers did not meet ${homes} = 0.',
    ],
  });

  const code = 'def main(input, **kwargs):\n    return 1 / 0 if "Combien" in input else input\n';
  const nodes = [{ name: 'broken', type: 'CodeNode', params: { code }, between: ['state', 'end'] }];
  expect(await rehearsed({ ...spec, nodes })).toMatchObject({
    status: 'failed',
    version: 3,
    error: { detail: expect.stringMatching(/w1 \(fr\).*at the consent.*ZeroDivisionError/s) },
  });
  expect([stage.received(), await stage.openSessions(bot.uuid)]).toEqual([[], []]);
});

test('a walk that loses a reply carries on in its Session, and one with no valid answer fails nothing', async () => {
  const bot = await stage.apply('code', CODED);
  const impossible = { name: 'never', type: 'integer', label: 'Never?', constraint: '. > 1 and . < 2' };
  const interviews = [{ id: 'w1', questions: [...questions, impossible] }];
  const fault = stage.faults().inject({ route: 'chat.message', nth: 7, ...PASSING['a lost reply'] } as never);
  const { status, notes } = await rehearsed({ ...stage.spec(bot.key), interviews });
  expect([status, fault.hits, notes?.[2]]).toEqual([
    'succeeded',
    1,
    expect.stringMatching(/^w1 \(en, fr\): found no answer to never/),
  ]);
  const { results } = (await (await stage.person()).get(`/api/sessions/?experiment=${bot.uuid}`)).json();
  expect([results.length, await stage.openSessions(bot.uuid)]).toEqual([2, []]);
});
