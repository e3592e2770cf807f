import { expect } from 'vitest';
import { z } from 'zod';
import type { Phone } from './connect.js';

type Env = Record<string, string | undefined>;

const platform = 'commcare_connect';
export const OPENING = 'Sannu! Are you ready for your interview?';

const sessionSchema = z.object({ id: z.string(), status: z.string(), state: z.record(z.string(), z.unknown()) });
const participantsSchema = z.object({
  results: z.array(z.object({ data: z.array(z.object({ data: z.record(z.string(), z.unknown()) })) })),
});

export type Participant = ReturnType<typeof participantOf>;

/** Someone who chats with one bot over Connect, with the calls that HQ makes to OCS for them. */
export function participantOf(env: Env, publicId: string, phone: Phone) {
  const identifier = phone.id;
  let joined: Promise<void> | undefined;

  async function api(path: string, body?: object): Promise<unknown> {
    const response = await fetch(new URL(path, env.OCS_BASE_URL), {
      method: body ? 'POST' : 'GET',
      headers: { 'x-api-key': env.OCS_API_TOKEN ?? '', 'content-type': 'application/json' },
      body: body && JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${(await response.text()).slice(0, 300)}`);
    return response.json();
  }

  const register = (data: object) =>
    api('/api/participants', { identifier, platform, data: [{ experiment: publicId, data }] });

  /** HQ registers the participant, which makes OCS ask Connect for a channel, and they consent in the app. Once. */
  const join = () => (joined ??= register({}).then(() => phone.consent()));

  /** Gives the reply. The message goes into the open Session, or else a new one. */
  async function say(message: string) {
    await join();
    await phone.write(message);
    return phone.read();
  }

  function session(id: string) {
    return {
      id,
      say,
      async read() {
        const { status, state } = sessionSchema.parse(await api(`/api/sessions/${id}/`));
        return { ended: ['pending-review', 'complete'].includes(status), state };
      },
    };
  }

  return {
    phone,
    join,
    say,
    session,

    /** Replaces the participant's data, and starts nothing. */
    async setData(data: object) {
      await join();
      await register(data);
    },

    async data() {
      const query = new URLSearchParams({ identifier, platform, chatbot: publicId });
      return participantsSchema.parse(await api(`/api/participants?${query}`)).results[0]?.data[0]?.data;
    },

    /** Starts an interview as HQ does, and reads its opening message. Both objects are merged into what OCS has. */
    async start(participant_data: object, session_data = participant_data) {
      await join();
      const call = { experiment: publicId, platform, identifier, start_new_session: true, message_text: OPENING };
      const started = await api('/api/trigger_bot', { ...call, participant_data, session_data });
      expect(await phone.read()).toBe(OPENING);
      return session(z.object({ session_id: z.string() }).parse(started).session_id);
    },
  };
}
