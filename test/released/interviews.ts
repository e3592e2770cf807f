// Holds interviews with this release's stored bots on a real OCS, and stores their Sessions with what Botwright says of them.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect } from 'vitest';
import { checkSpec } from '../../src/index.js';
import { UNTIL_TIMEOUT } from '../chat/stage.js';
import { useTeam } from '../contract/team.js';
import { addChannel } from '../support/channels.js';
import { type Chat, startChat } from '../support/chat.js';
import type { Params } from '../support/person.js';
import { loadReleased, STORED_HQ } from '../support/released.js';
import {
  answersOf,
  type StoredParticipant,
  type StoredSession,
  type StoredSessions,
  storedResult,
} from './sessions.js';
import { AS_NOBODY, RELEASE, storeJson } from './store.js';

/** A whole interview with the bot `coded`: the language, consent, seven questions, a follow-up, and an optional one. */
export const STUDY = [
  ...['Hello', '1', 'Yes.', 'about 12 homes', '2.5', 'on foot', '5 March 2024', 'yes', '1 and 3'],
  ...['The road', 'It was flooded', 'No, thank you.'],
];

/** A team, and what interviews need around it. */
export function useInterviews() {
  const team = useTeam({ env: { ...AS_NOBODY, HQ_USERNAME: 'hq-user' } });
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
      const { participant, platform, status, created_at, updated_at, state, tags, messages } = await api<Whole>(
        `sessions/${id}/`,
      );
      const who = { identifier: participant.identifier, platform: platform ?? 'api' };
      const query = new URLSearchParams({ ...who, chatbot: uuid });
      const { results } = await api<{ results: { data: { data: Params }[] }[] }>(`participants?${query}`);
      const known = found.get(who.identifier) ?? { ...who, data: results[0]?.data[0]?.data ?? {}, sessions: [] };
      found.set(who.identifier, known);
      const said = messages.map(({ role, content, created_at, tags }) => ({ role, content, created_at, tags }));
      known.sessions.push({ id, platform, status, created_at, updated_at, state, tags, messages: said });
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
      uuid,
      async begin(participant_id: string, { sessionData = true, more = {}, says = [] as string[] } = {}) {
        const participant = chat.newParticipant(uuid);
        const start = (interview_id: string) => {
          const ids = { interview_id, cohort_id: '08TRS', participant_id, ...more };
          return participant.start(ids, sessionData ? ids : {});
        };
        const finish = (answer = 'Twelve') => participant.say('Hello').then(() => participant.say(answer));
        const first = await start(spec.interviews[0]?.id ?? '');
        for (const message of says) await participant.say(message);
        return { ...participant, first, start, finish };
      },
      /** Lets OCS run the timeout until this Session has ended, and the runs under way are over. */
      async timeOut(session: { read(): Promise<{ ended: boolean }> }) {
        await switchTimeout();
        await expect.poll(session.read, UNTIL_TIMEOUT).toMatchObject({ ended: true });
        await switchTimeout();
        await sleep(15_000);
      },
      reconcile: async () => rig.jobs.wait((await rig.jobs.reconcile(spec, { grace: '0' }, { attended: true })).id),
      /** Gives the record's name. */
      async store(moment: string, { unsaid }: Pick<StoredSessions, 'unsaid'> = {}) {
        // An interview that is about to expire would have another outcome a moment later.
        await sleep((afterSeconds ?? 0) * 1000);
        const at = new Date().toISOString();
        const results = (await rig.reader.results(spec)).interviews.map(storedResult);
        const [participants, answers] = [await participantsOf(uuid), await answersOf(rig.reader, spec)];
        const record: StoredSessions = { bot, ...changes, at, participants, results, answers, unsaid };
        const text = JSON.stringify(record).replaceAll(rig.hqProxy.url, STORED_HQ);
        storeJson(
          `sessions/${name}-${moment}`,
          JSON.parse(text.replaceAll(person.setting('OCS_USERNAME'), 'bot@example.org')),
        );
        return `${RELEASE}/sessions/${name}-${moment}`;
      },
    };
  }

  return { team, answer, load, refuseModelCalls: (refuse: boolean) => chat.model.refuse(refuse) };
}
