import { randomUUID } from 'node:crypto';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import type { JobOptions } from '../../src/spec/types.js';
import { addChannel } from '../support/channels.js';
import { type Chat, type Participant, startChat } from '../support/chat.js';
import { type Receiver, startReceiver } from '../support/receiver.js';
import { startRig } from '../support/rig.js';

export { AUTHORIZATION } from '../support/chat.js';

export const VIAS = ['action', 'code'] as const;
export type Via = (typeof VIAS)[number];

export const FALLBACK = 'Babu hira {yanzu} "a buɗe" \\n.';
export const IDS = { interview_id: 'te001', cohort_id: '08TRS', participant_id: 'c1f3' };
export const INTERVIEWS = [
  { id: 'te001', questions: ['How many households?'] },
  { id: 'te002', questions: ['Which supplies ran out?'] },
];

const DATE = expect.stringMatching(/^\d{4}-\d\d-\d\d$/);
export const EXPIRED = {
  session_completion: 'session incomplete',
  last_bot_interaction_date: DATE,
  ...IDS,
  report_id: expect.stringMatching(/^expiry:08TRS:\w+:\S+$/),
};
export const COMPLETED = {
  ...EXPIRED,
  session_completion: 'session completed',
  interaction_validation: 'valid',
  report_id: expect.stringMatching(/^completion:08TRS:\w+:\S+$/),
};

/** A real OCS looks for timeouts every 10 seconds. */
export const SOON = '8s';
export const UNTIL_TIMEOUT = { timeout: 240_000, interval: 1000 };

/** The sandbox or the real OCS, a receiver, and stand-ins for the model and Connect. Each test's bots are destroyed after it. */
export function useStage() {
  let rig: Awaited<ReturnType<typeof startRig>>;
  let chat: Chat;
  let receiver: Receiver;
  const participants = new Map<string, Participant>();
  const live = new Map<string, Parameters<typeof rig.apply>[0]>();

  beforeAll(async () => {
    rig = await startRig();
    chat = await startChat(rig.sandbox);
  });
  beforeEach(async () => {
    receiver = await startReceiver();
    chat.model.requests.length = 0;
    chat.model.refuse(false);
  });
  afterEach(async () => {
    await Promise.all([...live.keys()].map(destroy));
    await receiver.close();
  });
  afterAll(async () => {
    // An adopted bot outlives its destroy.
    await rig?.reset();
    await rig?.close();
    await chat?.close();
  });

  async function destroy(key: string) {
    const spec = live.get(key);
    live.delete(key);
    if (spec) expect(await rig.destroy(spec)).toMatchObject({ status: 'succeeded' });
  }

  /** While it is off, no timeout overtakes a chat, however slow OCS is. Switching does not restart its clock. */
  async function switchTimeout(id: number) {
    const person = await rig.person();
    await person.toggleTrigger(id, 'timeout', (await person.inspect(id)).events.timeout_triggers[0]?.id ?? 0);
  }

  const newParticipant = (uuid: string) => chat.newParticipant(uuid);

  function report(via: Via, target: string, more: object = {}) {
    return { url: receiver.url + target, auth: 'HQ key', via, ...more };
  }

  return {
    modelRequests: () => chat.model.requests,
    received: () => receiver.received,
    failNext: (...statuses: number[]) => receiver.failNext(...statuses),
    report,
    newParticipant,
    passTime: () => chat.passTime(),
    /** The settings that lead another process to this OCS. */
    ocsEnv: () => Object.fromEntries(Object.entries(rig.env).filter(([name]) => name.startsWith('OCS_'))),
    /** A Connect channel that no spec names. */
    addChannelByHand: async (id: number) =>
      addChannel(await rig.person(), id, 'commcare_connect', { commcare_connect_bot_name: randomUUID() }),
    destroy,
    /** Has a bot that `apply` did not make destroyed after the test too. */
    keep: (spec: { key: string }) => live.set(spec.key, spec),
    person: () => rig.person(),
    rig: () => rig,
    spec: (key: string) => live.get(key) as object,
    results: (key: string) => rig.results(live.get(key)),
    async openSessions(uuid: string | null | undefined) {
      const { results } = (await (await rig.person()).get(`/api/sessions/?experiment=${uuid}`)).json<{
        results: { status: string }[];
      }>();
      return results.filter(({ status }) => status !== 'pending-review');
    },
    faults: () => rig.ocs.faults,
    verify: (key: string) => rig.verify(live.get(key), { chat: true }),
    refuseModelCalls: (refuse: boolean | string) => chat.model.refuse(refuse),

    /** Builds a bot, or updates the one whose `key` is among `changes`, and gives its participant. */
    async apply(via: Via, changes: { key?: string; [field: string]: unknown } = {}, options?: Partial<JobOptions>) {
      const { key = `chat-${randomUUID().slice(0, 8)}` } = changes;
      const spec = {
        key,
        name: `Test of ${key}`,
        fallback_message: FALLBACK,
        interviews: INTERVIEWS,
        completion: report(via, '/complete/'),
        expiry: report(via, '/expire/'),
        channels: [{ platform: 'commcare_connect', bot_name: key }],
        ...changes,
      };
      live.set(spec.key, spec);
      const job = await rig.apply(spec, options);
      expect(job.status, JSON.stringify(job)).toBe('succeeded');
      const { chatbot_id: id, public_id: uuid } = job.bots[0] ?? {};
      const participant = participants.get(key) ?? newParticipant(uuid ?? '');
      participants.set(key, participant);
      return { key, uuid, switchTimeout: () => switchTimeout(id ?? 0), ...participant };
    },
  };
}
