// What a conversation needs around it, the same on the sandbox and on a real OCS.
import { z } from 'zod';
import { ConnectParticipant } from '../../src/sandbox/connect/participant.js';
import { age, CONNECT as platform, type Sandbox } from '../../src/sandbox/index.js';
import { startConnect } from './connect.js';
import { startScriptedModel } from './scripted-model.js';

/** What the team's auth provider `HQ key` sends. */
export const AUTHORIZATION = 'ApiKey hq-user:hq-secret-key';

const sessionSchema = z.object({ id: z.string(), status: z.string(), state: z.record(z.string(), z.unknown()) });
const participantsSchema = z.object({
  results: z.array(z.object({ data: z.array(z.object({ data: z.record(z.string(), z.unknown()) })) })),
});

export type Chat = Awaited<ReturnType<typeof startChat>>;
export type Participant = ReturnType<typeof participantOf>;

/** The model and Connect, for this sandbox, or else for the real OCS. */
export async function startChat(sandbox?: Sandbox) {
  const [model, connect] = [await startScriptedModel(sandbox), await startConnect(sandbox)];
  for (const provider of sandbox?.state.team.authProviders ?? []) provider.headers = { authorization: AUTHORIZATION };
  return {
    model,
    newParticipant: (uuid: string) =>
      participantOf(new ConnectParticipant(sandbox?.env ?? process.env, uuid, connect.newPhone())),
    /** Lets a minute go by on the sandbox. On a real OCS it does nothing, and the poll that follows does the waiting. */
    async passTime() {
      age(sandbox?.state.team.sessions.values() ?? [], 60_000);
      await sandbox?.fireTimeouts();
    },
    close: () => Promise.all([model.close(), connect.close()]),
  };
}

function participantOf(participant: ConnectParticipant) {
  const { phone, chatbotUuid: publicId } = participant;
  const identifier = phone.id;
  const api = participant.api.bind(participant);
  let joined: Promise<void> | undefined;

  const register = (data: object) =>
    api('/api/participants', { identifier, platform, data: [{ experiment: publicId, data }] });

  /** HQ registers the participant, which makes OCS ask Connect for a channel, and they consent in the app. Once. */
  const join = () => (joined ??= register({}).then(() => phone.consent()));

  const say = (message: string) => join().then(() => participant.say(message));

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

    async start(participantData: object, sessionData = participantData) {
      await join();
      return session(await participant.start(participantData, sessionData));
    },
  };
}
