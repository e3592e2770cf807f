// How the bot's timeout and `reconcile` share the interviews that code conducts. test/sessions plays each journey alone.
import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { SENTENCES } from '../../src/spec/messages.js';
import { addChannel } from '../support/channels.js';
import { type Chat, startChat } from '../support/chat.js';
import { type Rig, startRig } from '../support/rig.js';
import { SOON, UNTIL_TIMEOUT } from './stage.js';

let rig: Rig;
let chat: Chat;

beforeAll(async () => {
  rig = await startRig({ env: { HQ_USERNAME: 'hq-user' } });
  Object.assign(rig.hq.state.account, { username: 'hq-user', apiKey: 'hq-secret-key' });
  chat = await startChat(rig.sandbox);
});
afterAll(async () => {
  await rig?.reset();
  await Promise.all([rig?.close(), chat?.close()]);
});

test('HQ ends with the right report for everyone, and with none where the model failed', {
  timeout: 900_000,
}, async () => {
  const hq = rig.hq.state.domain('kano');
  const stored = () =>
    hq.reports.map(({ body }) => `${body.participant_id} ${body.interview_id} ${body.end_reason}`).sort();
  const report = (kind: string) => ({ url: `${rig.hqProxy.url}/a/kano/api/case/custom/${kind}-key/`, auth: 'HQ key' });
  const key = `chat-${randomUUID().slice(0, 8)}`;
  const questions = [
    { name: 'hardest', label: 'What was hardest?', probe: 1 },
    { name: 'more', label: 'Anything else?', required: false },
  ];
  const input = {
    key,
    name: key,
    conducted_by: 'code',
    languages: ['en', 'fr'],
    consent: 'May we ask?',
    reading_time: '0',
    interviews: ['a', 'b'].map((id) => ({ id, questions })),
    completion: report('completion'),
    expiry: { ...report('expiry'), after: SOON },
  };
  const id = (await rig.apply(input)).bots[0]?.chatbot_id ?? 0;
  const person = await rig.person();
  await addChannel(person, id, 'commcare_connect', { commcare_connect_bot_name: key });
  const { id: uuid, events } = await person.inspect(id);
  const switchTimeout = () => person.toggleTrigger(id, 'timeout', events.timeout_triggers[0]?.id ?? 0);
  async function reconcile(changes: object = {}) {
    const { spec } = checkSpec({ ...input, ...changes });
    const started = await rig.jobs.reconcile(spec, { grace: '0' }, { attended: true });
    return (await rig.jobs.wait(started.id)).bots[0]?.reports;
  }
  async function begin(participant_id: string, ...messages: string[]) {
    const participant = chat.newParticipant(uuid);
    const start = (interview_id: string) => {
      const ids = { interview_id, cohort_id: '08TRS', participant_id };
      return participant.start({ ...ids, language: 'fr' }, ids);
    };
    const first = await start('a');
    for (const message of ['Hello', ...messages]) await participant.say(message);
    return { ...participant, first, start };
  }

  // While it is off, no timeout overtakes a chat.
  await switchTimeout();
  const reminded = await begin('reminded', 'yes');
  const nearly = await begin('nearly', 'yes', 'The rain');
  const overtaken = await begin('overtaken', 'yes', 'The rain');
  await overtaken.start('b');
  await (await begin('withdrew', 'yes', 'STOP')).start('b');
  hq.refuseReport = () => ({ status: 500 });
  await begin('declined', 'no', '/reset');
  hq.refuseReport = undefined;
  chat.model.refuse(true);
  const failed = [await begin('returns', 'yes', 'The rain'), await begin('leaves', 'yes', 'The rain')];
  for (const { first } of failed) {
    const { state } = await first.read();
    state.progress.asking.at = new Date(Date.now() - 6 * 60_000).toISOString();
    const saved = await fetch(`${rig.env.OCS_BASE_URL}/api/sessions/${first.id}/update_state/`, {
      method: 'PATCH',
      headers: { 'x-api-key': rig.env.OCS_API_TOKEN, 'content-type': 'application/json' },
      body: JSON.stringify({ state }),
    });
    expect(saved.status).toBe(200);
  }
  await chat.passTime();

  const reminder = { after: '1s', message: { en: 'Still there?', fr: 'Toujours là ?' } };
  const unhurried = { reminder, expiry: { ...input.expiry, after: '24h' } };
  expect(await reconcile(unhurried)).toMatchObject({ completions: 1, expiries: 1, reminders: 4, owed: 0 });
  expect(await reconcile(unhurried)).toMatchObject({ completions: 0, expiries: 0, reminders: 0 });
  expect([await reminded.phone.read(), await overtaken.phone.read()]).toEqual(Array(2).fill(reminder.message.fr));
  for (const { phone } of failed) expect(await phone.read()).toBe(`${SENTENCES.interrupted}\n\nWhat was hardest?`);
  for (const message of ['The rain', 'No']) await failed[0].say(message);

  await switchTimeout();
  await chat.passTime();
  for (const { first } of [reminded, nearly])
    await expect.poll(first.read, UNTIL_TIMEOUT).toMatchObject({ ended: true });
  expect(await reconcile()).toMatchObject({ completions: 0, expiries: 2, owed: 0, unknown: 1 });
  expect(stored()).toEqual([
    'declined a declined',
    'nearly a completed',
    'overtaken a completed',
    'overtaken b expired',
    'reminded a expired',
    'returns a completed',
    'withdrew a withdrew',
    'withdrew b withdrew',
  ]);
  expect([await nearly.data(), await overtaken.data()]).toMatchObject([
    { completed_interviews: { nearly: ['08TRS A'] } },
    { completed_interviews: { overtaken: ['08TRS A'] } },
  ]);
  const { interviews } = await rig.reader.results(checkSpec(input).spec);
  const unfinished = interviews.filter(({ finished_at }) => finished_at === null);
  expect(unfinished).toMatchObject([{ participant_id: 'leaves', outcome: 'unknown', stopped_at: 'hardest' }]);
});
