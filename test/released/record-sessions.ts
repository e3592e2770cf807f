// Holds interviews with this release's stored bots on a real OCS, and stores their Sessions with what `results` says.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { checkSpec } from '../../src/index.js';
import { LAST_BEFORE_SILENCE, NONSENSE } from '../../src/sandbox/runtime/scripted-model.js';
import { UNTIL_TIMEOUT } from '../chat/stage.js';
import { useTeam } from '../contract/team.js';
import { addChannel } from '../support/channels.js';
import { type Chat, startChat } from '../support/chat.js';
import type { Params } from '../support/person.js';
import { loadReleased, STORED_HQ } from '../support/released.js';
import { type StoredParticipant, type StoredSession, type StoredSessions, storedResult } from './sessions.js';
import { RELEASE, storeJson } from './store.js';

const SLOW = { timeout: 900_000 };
const SOON = { afterSeconds: 8 };
const REMINDING = { reminder: { after: '1s', message: 'Kana nan?' } };

export function recordSessions() {
  const team = useTeam({ env: { HQ_USERNAME: 'hq-user' } });
  let chat: Chat;

  beforeAll(async () => {
    chat = await startChat();
    // OCS signs in to HQ with the team's auth provider, and Botwright as the same user over Digest.
    Object.assign(team.rig.hq.state.account, { username: 'hq-user', apiKey: 'hq-secret-key' });
  });
  afterAll(() => chat?.close());

  const api = async <T>(path: string) => (await team.person.get(`/api/${path}`)).must(200).json<T>();

  /** HQ answers a report with the status that its participant's id is given, or else takes it. */
  function answer(statuses: Record<string, number>) {
    team.rig.hq.state.domain('kano').refuseReport = ({ body }) => {
      const status = statuses[String((body as Params).participant_id)];
      return status ? { status } : undefined;
    };
  }

  async function participantsOf(uuid: string): Promise<StoredParticipant[]> {
    type Whole = StoredSession & { participant: { identifier: string } };
    const found = new Map<string, StoredParticipant>();
    for (const { id } of (await api<{ results: Whole[] }>(`sessions/?experiment=${uuid}&ordering=created_at`))
      .results) {
      const { participant, platform, status, created_at, updated_at, state, messages } = await api<Whole>(
        `sessions/${id}/`,
      );
      const who = { identifier: participant.identifier, platform: platform ?? 'api' };
      const query = new URLSearchParams({ ...who, chatbot: uuid });
      const { results } = await api<{ results: { data: { data: Params }[] }[] }>(`participants?${query}`);
      const known = found.get(who.identifier) ?? { ...who, data: results[0]?.data[0]?.data ?? {}, sessions: [] };
      found.set(who.identifier, known);
      const said = messages.map(({ role, content, created_at, tags }) => ({ role, content, created_at, tags }));
      known.sessions.push({ id, platform, status, created_at, updated_at, state, messages: said });
    }
    return [...found.values()];
  }

  async function load(name: string, changes: Pick<StoredSessions, 'afterSeconds' | 'reminder'> = {}) {
    const { rig, person } = team;
    const { afterSeconds, reminder } = changes;
    const bot = `${RELEASE}/${name}`;
    const { id, spec: input } = await loadReleased(person, bot, { hq: rig.hqProxy.url, afterSeconds });
    if (!input.channels) await addChannel(person, id, 'commcare_connect', { commcare_connect_bot_name: randomUUID() });
    const { spec } = checkSpec({ ...input, ...(reminder && { reminder }) });
    const { id: uuid, events } = await person.inspect(id);
    const switchTimeout = () => person.toggleTrigger(id, 'timeout', events.timeout_triggers[0]?.id ?? 0);
    // While it is off, no timeout overtakes a chat or a recording.
    if (afterSeconds) await switchTimeout();
    answer({});
    return {
      spec,
      async begin(participant_id: string, { sessionData = true, more = {} } = {}) {
        const participant = chat.newParticipant(uuid);
        const start = (interview_id: string) => {
          const ids = { interview_id, cohort_id: '08TRS', participant_id, ...more };
          return participant.start(ids, sessionData ? ids : {});
        };
        const finish = (answer = 'Twelve') => participant.say('Hello').then(() => participant.say(answer));
        return { ...participant, first: await start(spec.interviews[0]?.id ?? ''), start, finish };
      },
      /** Lets OCS run the timeout until this Session has ended, and the runs under way are over. */
      async timeOut(session: { read(): Promise<{ ended: boolean }> }) {
        await switchTimeout();
        await expect.poll(session.read, UNTIL_TIMEOUT).toMatchObject({ ended: true });
        await switchTimeout();
        await sleep(15_000);
      },
      reconcile: async () => rig.jobs.wait((await rig.jobs.reconcile(spec, { grace: '0' }, { attended: true })).id),
      async store(moment: string) {
        // An interview that is about to expire would have another outcome a moment later.
        await sleep((afterSeconds ?? 0) * 1000);
        const at = new Date().toISOString();
        const results = (await rig.reader.results(spec)).interviews.map(storedResult);
        const record: StoredSessions = { bot, ...changes, at, participants: await participantsOf(uuid), results };
        const text = JSON.stringify(record).replaceAll(rig.hqProxy.url, STORED_HQ);
        storeJson(
          `sessions/${name}-${moment}`,
          JSON.parse(text.replaceAll(person.setting('OCS_USERNAME'), 'bot@example.org')),
        );
      },
    };
  }

  test('via-code, to the end', SLOW, async () => {
    const bot = await load('via-code', SOON);
    answer({ unsent: 500, dropped: 204, refused: 500, 'down-at-expiry': 500, overtaken: 500 });
    await team.rig.verify(bot.spec, { chat: true });
    await bot.begin('silent');
    await bot.begin('silent-without-ids', { sessionData: false });
    await (await bot.begin('completed', { more: { district: 'Dala' } })).finish();
    await (await bot.begin('invalid')).finish(NONSENSE);
    for (const name of ['unsent', 'dropped', 'refused']) await (await bot.begin(name)).finish();
    await (await bot.begin('down-at-expiry')).say('Hello');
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
    const idle = await bot.begin('expired');
    await idle.say('Hello');
    await bot.timeOut(idle.first);
    await bot.store('owed');

    answer({ refused: 400, silent: 400 });
    await bot.reconcile();
    await bot.store('reconciled');
  });

  test('via-action, to the end', SLOW, async () => {
    const bot = await load('via-action', SOON);
    answer({ unsent: 500 });
    const reachLast = async (name: string) => {
      const participant = await bot.begin(name);
      for (const _ of bot.spec.interviews[0]?.questions ?? []) await participant.say('Twelve');
      return participant;
    };
    await bot.begin('silent');
    for (const name of ['completed', 'unsent']) await (await reachLast(name)).say('Twelve');
    await (await reachLast('invalid')).say(NONSENSE);
    const mute = await reachLast('unconfirmed');
    await mute.phone.write(LAST_BEFORE_SILENCE);
    await expect.poll(mute.first.read, UNTIL_TIMEOUT).toMatchObject({ state: { unconfirmed_completion: true } });
    const idle = await bot.begin('expired');
    await idle.say('Hello');
    await bot.timeOut(idle.first);
    await bot.store('owed');

    answer({});
    await bot.reconcile();
    await bot.store('reconciled');
  });

  test.each(['via-code', 'via-action', 'partner'])('%s, open', SLOW, async (name) => {
    const bot = await load(name, REMINDING);
    await bot.begin('reminded-waiting');
    await (await bot.begin('reminded-open')).say('Hello');
    await sleep(1000);
    expect((await bot.reconcile()).bots[0]?.reports?.reminders).toBe(2);
    await bot.begin('waiting');
    await (await bot.begin('open')).say('Hello');
    await (await bot.begin('open-without-ids', { sessionData: false })).say('Hello');
    await bot.store('open');
  });

  test.each(['session-router', 'no-reports'])('%s', SLOW, async (name) => {
    const bot = await load(name);
    const more = { round: 'a' };
    await bot.begin('waiting', { more });
    await (await bot.begin('open', { more })).say('Hello');
    await (await bot.begin('completed', { more })).finish();
    await bot.store('open');
  });
}
