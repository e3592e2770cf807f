import { z } from 'zod';

type Env = Record<string, string | undefined>;

const sessionSchema = z.object({ id: z.string(), status: z.string(), state: z.record(z.string(), z.unknown()) });
const participantsSchema = z.object({
  results: z.array(z.object({ data: z.array(z.object({ data: z.record(z.string(), z.unknown()) })) })),
});

export type Participant = ReturnType<typeof participantOf>;

/** Chats with one bot through OCS's key API, which lets a key speak only as its owner. */
export function participantOf(env: Env, publicId: string) {
  const identifier = env.OCS_USERNAME ?? '';

  async function api(path: string, body?: object): Promise<unknown> {
    const response = await fetch(new URL(path, env.OCS_BASE_URL), {
      method: body ? 'POST' : 'GET',
      headers: { 'x-api-key': env.OCS_API_TOKEN ?? '', 'content-type': 'application/json' },
      body: body && JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${(await response.text()).slice(0, 300)}`);
    return response.json();
  }

  async function send(message: string, session?: string) {
    const reply = await api(`/channels/api/${publicId}/incoming_message`, { message, session });
    return z.object({ response: z.string() }).parse(reply).response;
  }

  return {
    /** Replaces the participant's data, as HQ does before an interview. */
    async setData(data: object) {
      await api('/api/participants', { identifier, platform: 'api', data: [{ experiment: publicId, data }] });
    },

    async data() {
      const query = new URLSearchParams({ identifier, platform: 'api', chatbot: publicId });
      return participantsSchema.parse(await api(`/api/participants?${query}`)).results[0]?.data[0]?.data;
    },

    /** Writes as a messaging channel does: into the open session, or else a new one. */
    say: (message: string) => send(message),

    async startSession(state: object = {}) {
      const { id } = sessionSchema.parse(await api('/api/sessions/', { experiment: publicId, state }));
      return {
        say: (message: string) => send(message, id),
        async read() {
          const { status, state } = sessionSchema.parse(await api(`/api/sessions/${id}/`));
          return { ended: ['pending-review', 'complete'].includes(status), state };
        },
      };
    },
  };
}
