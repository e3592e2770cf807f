// The journeys in which reports were lost, all at once on one bot. test/sessions plays each alone, with the hours between.
import { randomUUID } from 'node:crypto';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { GOODBYE, LAST_BEFORE_SILENCE } from '../../src/sandbox/runtime/scripted-model.js';
import { checkSpec } from '../../src/spec/check.js';
import { addChannel } from '../support/channels.js';
import { type Chat, startChat } from '../support/chat.js';
import { loadReleased } from '../support/released.js';
import { type Rig, startRig } from '../support/rig.js';
import { SOON, UNTIL_TIMEOUT } from './stage.js';

const SLOW = 900_000;
let rig: Rig;
let chat: Chat;

beforeAll(async () => {
  // OCS signs in to HQ with the team's auth provider, and Botwright as the same user over Digest.
  rig = await startRig({ env: { HQ_USERNAME: 'hq-user' } });
  Object.assign(rig.hq.state.account, { username: 'hq-user', apiKey: 'hq-secret-key' });
  chat = await startChat(rig.sandbox);
});
afterEach(async () => {
  rig.hq.state.domains.clear();
  await rig.reset();
});
afterAll(() => Promise.all([rig?.close(), chat?.close()]));

const hq = () => rig.hq.state.domain('kano');
const inShort = ({ key, body }: { key: string; body: unknown }) => {
  const { interview_id, participant_id } = body as Record<string, string>;
  return `${participant_id} ${interview_id} ${key.replace('-key', '')}`;
};
const stored = () => hq().reports.map(inShort).sort();
const report = (kind: string, more: object = {}) => ({
  url: `${rig.hqProxy.url}/a/kano/api/case/custom/${kind}-key/`,
  auth: 'HQ key',
  via: 'code',
  ...more,
});

async function botOf(id: number, input: object) {
  const person = await rig.person();
  await addChannel(person, id, 'commcare_connect', { commcare_connect_bot_name: randomUUID() });
  const { spec } = checkSpec(input);
  const { id: uuid, events } = await person.inspect(id);
  return {
    spec,
    switchTimeout: () => person.toggleTrigger(id, 'timeout', events.timeout_triggers[0]?.id ?? 0),
    async begin(participant_id: string, { sessionData = true } = {}) {
      const participant = chat.newParticipant(uuid);
      const start = (interview_id: string) => {
        const ids = { interview_id, cohort_id: '08TRS', participant_id };
        return participant.start(ids, sessionData ? ids : {});
      };
      const finish = async (answer = 'Twelve') => participant.say('Hello').then(() => participant.say(answer));
      return { ...participant, first: await start('a'), start, finish };
    },
    reconcile: async () =>
      (await rig.jobs.wait((await rig.jobs.reconcile(spec, { grace: '0' }, { attended: true })).id)).bots[0],
    outcomes: async () =>
      (await rig.reader.results(spec)).interviews
        .map(
          ({ participant_id, interview_id, outcome, reported }) =>
            `${participant_id} ${interview_id} ${outcome} ${reported}`,
        )
        .sort(),
  };
}

async function today(changes: object = {}) {
  const key = `chat-${randomUUID().slice(0, 8)}`;
  const interviews = ['a', 'b'].map((id) => ({ id, questions: [`What about ${id}?`] }));
  const spec = {
    key,
    name: key,
    interviews,
    completion: report('completion'),
    expiry: report('expiry', { after: SOON }),
    ...changes,
  };
  const job = await rig.apply(spec);
  expect(job.status, JSON.stringify(job)).toBe('succeeded');
  return botOf(job.bots[0]?.chatbot_id ?? 0, spec);
}

async function released() {
  const { id, spec } = await loadReleased(await rig.person(), '0.1.0/via-code', {
    hq: rig.hqProxy.url,
    afterSeconds: 8,
  });
  return botOf(id, spec);
}

test.each([
  ['today', today],
  ['0.1.0', released],
])('on a bot of %s, HQ ends with the right report for every journey', { timeout: SLOW }, async (release, build) => {
  const bot = await build();
  const isToday = release === 'today';
  // While it is off, no timeout overtakes a chat.
  await bot.switchTimeout();
  const refused: string[] = [];
  hq().refuseReport = (each) => {
    const status = /^(down|overtaken a)/.test(inShort(each))
      ? 500
      : inShort(each).startsWith('dropped')
        ? 204
        : undefined;
    if (status) refused.push(inShort(each));
    return status ? { status } : undefined;
  };

  await rig.verify(bot.spec, { chat: true });
  await bot.begin('silent');
  await bot.begin('silent-without-ids', { sessionData: false });
  expect(await (await bot.begin('finisher')).finish()).toBe(GOODBYE);
  await (await bot.begin('down-at-completion')).finish();
  await (await bot.begin('down-at-expiry')).say('Hello');
  // A bot of 0.1.0 takes a 204 for success, and leaves no trace of it.
  if (isToday) await (await bot.begin('dropped')).finish();
  const overtaken = await bot.begin('overtaken');
  await overtaken.finish();
  await overtaken.start('b');
  const replaced = await bot.begin('replaced');
  await replaced.say('Hello');
  await replaced.start('b');
  await replaced.finish();
  const [finishes, leaves] = [await bot.begin('reset-and-finish'), await bot.begin('reset-and-leave')];
  for (const each of [finishes, leaves]) await each.say('Hello').then(() => each.say('/reset'));
  await finishes.finish();
  await finishes.say('Thanks');
  const failed = await bot.begin('model-failed');
  chat.model.refuse(true);
  await failed.say('Hello').finally(() => chat.model.refuse(false));

  await bot.switchTimeout();
  await chat.passTime();
  const triesOf = (start: string) => refused.filter((each) => each.startsWith(start)).length;
  // OCS gives up after five runs of the timeout. A completion was also sent once in the chat.
  await expect
    .poll(
      () =>
        triesOf('down-at-expiry') >= 5 && triesOf('down-at-completion') >= 6 && (!isToday || triesOf('dropped') >= 6),
      UNTIL_TIMEOUT,
    )
    .toBe(true);
  const byBot = ['finisher a completion', 'replaced b completion', 'reset-and-finish a completion'];
  expect(stored()).toEqual([...byBot, ...(isToday ? ['model-failed a expiry'] : [])].sort());

  hq().refuseReport = undefined;
  expect(await bot.reconcile()).toMatchObject({ status: 'succeeded', reports: { owed: 0, unknown: 0 } });
  const reports = [
    ...byBot,
    ...['down-at-completion a', 'overtaken a', ...(isToday ? ['dropped a'] : [])].map((each) => `${each} completion`),
    ...[
      'silent a',
      'silent-without-ids a',
      'down-at-expiry a',
      'overtaken b',
      'reset-and-leave a',
      'model-failed a',
    ].map((each) => `${each} expiry`),
  ].sort();
  const again = await rig.requestsOf(bot.reconcile);
  expect(stored()).toEqual(reports);
  expect(again.filter(({ route }) => /^(chat\.|session\.(?!list))/.test(route))).toEqual([]);
  const taken = reports.map((each) => each.replace(/completion$/, 'completed true').replace(/expiry$/, 'expired true'));
  expect(await bot.outcomes()).toEqual([...taken, 'replaced a replaced false'].sort());
  expect(await leaves.say('Sorry, I was away')).toMatch(/no interview|Babu hira/);
});

test('with via: action, an empty reply after the call is followed by no expiry', { timeout: SLOW }, async () => {
  const bot = await today({ completion: report('completion', { via: 'action' }) });
  const taken: string[] = [];
  hq().refuseReport = (each) => {
    if (inShort(each) === 'dropped a completion' && !taken.includes('open')) return { status: 204 };
    taken.push(inShort(each));
    return { status: 200, json: { ok: true } };
  };
  await bot.switchTimeout();
  const mute = await bot.begin('mute');
  await mute.say('Hello');
  await mute.phone.write(LAST_BEFORE_SILENCE);
  await expect.poll(mute.first.read, UNTIL_TIMEOUT).toMatchObject({ state: { unconfirmed_completion: true } });
  await (await bot.begin('dropped')).finish();
  // It began last, so by the time it expires OCS has passed over the others.
  const idle = await bot.begin('idle');
  await idle.say('Hello');
  await bot.switchTimeout();
  await chat.passTime();
  await expect.poll(idle.first.read, UNTIL_TIMEOUT).toMatchObject({ ended: true });
  taken.push('open');
  await bot.reconcile();
  expect(taken).toEqual(['mute a completion', 'idle a expiry', 'open', 'dropped a completion']);
  expect(await bot.outcomes()).toEqual(['dropped a completed true', 'idle a expired true', 'mute a unknown null']);
});

test('a reminder reaches the idle and the silent once, in the Session that they have', { timeout: SLOW }, async () => {
  const message = 'Kana nan? {still} there';
  const bot = await today({ expiry: report('expiry'), reminder: { after: '1s', message } });
  const [idle, silent] = [await bot.begin('idle'), await bot.begin('silent')];
  await idle.say('Hello');
  await chat.passTime();
  await expect.poll(async () => (await rig.reader.due(bot.spec)).due.length, UNTIL_TIMEOUT).toBe(2);
  expect((await bot.reconcile()).reports?.reminders).toBe(2);
  expect([await idle.phone.read(), await silent.phone.read()]).toEqual([message, message]);
  expect((await bot.reconcile()).reports?.reminders).toBe(0);
  expect(await idle.say('Twelve')).toBe(GOODBYE);
  expect([(await idle.first.read()).state.interview_status, (await silent.first.read()).ended]).toEqual([
    'completed',
    false,
  ]);
});
