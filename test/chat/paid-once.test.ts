// What rests on OCS itself: the bot's Python and Botwright agree on a report_id, and claims and decisions hold in its state,
// where other homes find them.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Reader } from '../../src/app/reader.js';
import { resolveHeld, review } from '../../src/index.js';
import { COMMIT_MS } from '../../src/ocs/sessions.js';
import { loadSettings } from '../../src/settings/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { startHome } from '../sessions/homes.js';
import { type Chat, startChat } from '../support/chat.js';
import { type Rig, realOcs, startRig } from '../support/rig.js';
import { scratchFolder } from '../support/temporal.js';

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

async function newBot() {
  const report = (kind: string) => ({ url: `${rig.hqProxy.url}/a/kano/api/case/custom/${kind}-key/`, auth: 'HQ key' });
  const key = `chat-${randomUUID().slice(0, 8)}`;
  const { spec } = checkSpec({
    key,
    name: key,
    conducted_by: 'code',
    reading_time: '0',
    interviews: [{ id: 'a', questions: ['Why?'] }],
    completion: report('completion'),
    expiry: report('expiry'),
    channels: [{ platform: 'commcare_connect', bot_name: key }],
  });
  const uuid = (await rig.apply(spec)).bots[0]?.public_id ?? '';
  async function talk(participant_id: string, ...messages: string[]) {
    const [participant, ids] = [chat.newParticipant(uuid), { interview_id: 'a', cohort_id: '08trs', participant_id }];
    await participant.start(ids, ids);
    for (const message of messages) await participant.say(message);
  }
  const reconcile = async ({ jobs }: Rig) =>
    jobs.wait((await jobs.reconcile(spec, { grace: '0' }, { attended: true })).id);
  const decide = async (participant: string, decision: 'approved' | 'rejected') => {
    const request = { participant, interview: 'a', decision, reason: 'Na gani ✓', by: 'Amina' };
    const { effect, job } = await review(rig.engine, spec, request);
    return [effect, job && (await rig.jobs.wait(job.id)).status];
  };
  return { spec, uuid, talk, reconcile, decide };
}

test('HQ stores and fails, people decide, and two homes send the rest once', { timeout: 900_000 }, async () => {
  const { spec, talk, reconcile, decide } = await newBot();
  const hq = rig.hq.state.domain('kano');
  const copies = (name: string) =>
    hq.reports.flatMap(({ body }) => (body.participant_id === name ? body.report_id : []));

  hq.refuseReport = (each) => (hq.reports.push(each) ? { status: 500 } : undefined);
  await talk('stored', 'Hello', 'Rain');
  expect((await reconcile(rig)).bots[0]?.reports).toMatchObject({ owed: 1, uncertain: 1 });
  const { job } = await resolveHeld(rig.engine, spec, {
    participants: ['stored'],
    action: 'mark_received',
    by: 'Amina',
  });
  expect((await rig.jobs.wait(job?.id ?? '')).bots[0]?.reports).toMatchObject({ received: 1 });
  expect(copies('stored')).toEqual(Array(2).fill('completion:08TRS:A:stored'));

  hq.refuseReport = () => ({ status: 404 });
  const owed = Array.from({ length: realOcs ? 20 : 2 }, (_, index) => `owed-${index}`);
  for (const name of [...owed, 'rejected']) await talk(name, 'Hello', 'Rain');
  hq.refuseReport = undefined;
  await talk('approved', 'Hello');
  expect(await decide('rejected', 'rejected')).toEqual(['stop', null]);
  expect(await decide('approved', 'approved')).toEqual(['send', 'succeeded']);

  const jobs = await Promise.all([rig, (await startHome(rig, 'own')).rig].map(reconcile));
  expect(jobs.map(({ status }) => status)).toEqual(['succeeded', 'succeeded']);
  expect([...owed, 'approved', 'rejected'].map((name) => copies(name).length)).toEqual([...owed.map(() => 1), 1, 0]);
  const { interviews } = await rig.reader.results(spec);
  expect(interviews.filter((each) => each.owed || each.uncertain)).toEqual([]);
  expect(interviews.slice(0, 2)).toMatchObject([
    { reported: true, payment_eligibility: 'eligible', review: { reason: 'Na gani ✓', by: 'Amina' } },
    { reported: false, payment_eligibility: 'not_eligible' },
  ]);
});

test("a review and a report from another home reach this home's local copy", { timeout: 900_000 }, async () => {
  const { spec, uuid, talk, reconcile, decide } = await newBot();
  const hq = rig.hq.state.domain('kano');
  hq.refuseReport = () => ({ status: 404 });
  await talk('owed', 'Hello', 'Rain');
  hq.refuseReport = undefined;
  // The bot never runs in this Session, so only the tag that the review gives can lead to it.
  await talk('silent');

  // Test chats put both further down the list than a later read goes. It ends at those older than the newest by a commit.
  const testChat = async () => {
    const reply = await fetch(`${rig.env.OCS_BASE_URL}/api/sessions/`, {
      method: 'POST',
      headers: { 'x-api-key': rig.env.OCS_API_TOKEN ?? '', 'content-type': 'application/json' },
      body: JSON.stringify({ experiment: uuid, state: { botwright_verify: true } }),
    });
    expect(reply.status, await reply.text()).toBe(201);
  };
  for (let n = 0; n < 210; n++) await testChat();
  await (realOcs ? sleep(COMMIT_MS + 1000) : chat.passTime());
  await testChat();

  const [here, noCopy] = [{}, { BOTWRIGHT_LOCAL_COPY: 'false' }].map((env) => {
    const reader = new Reader(loadSettings({ ...rig.env, BOTWRIGHT_HOME: scratchFolder(), ...env }, '/'));
    onTestFinished(() => reader.close());
    return async () => (await reader.results(spec)).interviews;
  });
  expect(await here()).toMatchObject([{ review: null }, { owed: 'completion', reported: false }]);

  expect((await reconcile(rig)).bots[0]?.reports).toMatchObject({ completions: 1 });
  expect(await decide('silent', 'approved')).toEqual(['send', 'succeeded']);
  const requests = await rig.requestsOf(async () =>
    expect(await here()).toMatchObject([
      { review: { decision: 'approved' }, reported: true },
      { owed: null, reported: true },
    ]),
  );
  const pages = requests
    .filter(({ route }) => route === 'session.list')
    .map(({ search }) => new URLSearchParams(search));
  expect(pages.filter((query) => !query.has('tags')).map((query) => query.get('page_size'))).toEqual(['25']);
  expect(await here()).toEqual(await noCopy());
});
