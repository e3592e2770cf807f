import { randomUUID } from 'node:crypto';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { participantOf } from '../support/chat.js';
import { type Receiver, startReceiver } from '../support/receiver.js';
import { startRig } from '../support/rig.js';
import { type ScriptedModel, startScriptedModel } from '../support/scripted-model.js';

const SETTINGS = 'OCS_BASE_URL OCS_TEAM_SLUG OCS_USERNAME OCS_PASSWORD OCS_API_TOKEN SCRIPTED_MODEL_PORT'.split(' ');

export const VIAS = ['action', 'code'] as const;
export type Via = (typeof VIAS)[number];

export const AUTHORIZATION = 'ApiKey hq-user:hq-secret-key';
export const FALLBACK = 'Babu hira {yanzu} "a buɗe" \\n.';
export const IDS = { interview_id: 'te001', cohort_id: '08TRS', participant_id: 'c1f3' };
export const INTERVIEWS = [
  { id: 'te001', questions: ['How many households?'] },
  { id: 'te002', questions: ['Which supplies ran out?'] },
];

const DATE = expect.stringMatching(/^\d{4}-\d\d-\d\d$/);
export const EXPIRED = { session_completion: 'session incomplete', last_bot_interaction_date: DATE, ...IDS };
export const COMPLETED = { ...EXPIRED, session_completion: 'session completed', interaction_validation: 'valid' };

/** Long enough for a chat's next message to arrive first. OCS looks for timeouts every 10 seconds. */
export const SOON = '10s';
export const UNTIL_TIMEOUT = { timeout: 90_000, interval: 1000 };

/** The real OCS, the scripted model and a receiver for one test file. Each test's bots are destroyed after it. */
export function useStage() {
  let rig: Awaited<ReturnType<typeof startRig>>;
  let model: ScriptedModel;
  let receiver: Receiver;
  const live = new Map<string, Parameters<typeof rig.apply>[0]>();

  beforeAll(async () => {
    const missing = SETTINGS.filter((name) => !process.env[name]);
    if (process.env.BOTWRIGHT_TEST_OCS !== '1') missing.push('BOTWRIGHT_TEST_OCS=1');
    if (missing.length > 0) {
      throw new Error(`These tests chat on a real OCS (see docs/bot.md, "Testing"). Set ${missing.join(', ')}.`);
    }
    model = await startScriptedModel(Number(process.env.SCRIPTED_MODEL_PORT));
    rig = await startRig();
  });
  beforeEach(async () => {
    receiver = await startReceiver();
    model.requests.length = 0;
  });
  afterEach(async () => {
    await Promise.all([...live.keys()].map(destroy));
    await receiver.close();
  });
  afterAll(async () => {
    await rig?.close();
    await model?.close();
  });

  async function destroy(key: string) {
    const spec = live.get(key);
    live.delete(key);
    if (spec) expect(await rig.destroy(spec)).toMatchObject({ status: 'succeeded' });
  }

  function report(via: Via, target: string, more: object = {}) {
    return { url: receiver.url + target, auth: 'HQ key', via, ...more };
  }

  return {
    modelRequests: () => model.requests,
    received: () => receiver.received,
    failNext: (...statuses: number[]) => receiver.failNext(...statuses),
    report,
    destroy,

    /** Builds a bot, or updates the one whose `key` is among `changes`, and gives its participant. */
    async apply(via: Via, changes: object = {}) {
      const spec = {
        key: `chat-${randomUUID().slice(0, 8)}`,
        name: `Chat test by ${via}`,
        fallback_message: FALLBACK,
        interviews: INTERVIEWS,
        completion: report(via, '/complete/'),
        expiry: report(via, '/expire/'),
        ...changes,
      };
      live.set(spec.key, spec);
      const job = await rig.apply(spec);
      expect(job.status, JSON.stringify(job)).toBe('succeeded');
      return { key: spec.key, ...participantOf(process.env, job.bots[0]?.public_id ?? '') };
    },
  };
}
