/** OCS's side of the CommCare Connect channel. `state.connect` stands for Connect's server. */
import { randomBytes, randomUUID } from 'node:crypto';
import { z } from 'zod';
import { seal, sealedSchema, signature, unseal } from '../../connect/sealing.js';
import { emptyReply, found, Halt, type Incoming, jsonBody, jsonReply, type Reply } from '../../web/messages.js';
import type { RouteName } from '../../web/routes.js';
import { CONNECT } from '../sessions.js';
import type { Chatbot, Line, Participant, Scope, State } from '../state.js';
import { receive } from '../turns.js';

const consentBody = z.object({ channel_id: z.string(), consent: z.boolean() });
const messagesBody = z.object({
  channel_id: z.string(),
  messages: z.array(sealedSchema.extend({ timestamp: z.string() })).min(1),
});

export const NO_CONSENT = 'User has not given consent';

/** The participant's line to this bot, which OCS asks Connect's server for once. Gives nothing if that refuses. */
export function openLine({ state, team }: Scope, participant: Participant, chatbot: Chatbot): Line | undefined {
  const known = participant.lines.get(chatbot.uuid);
  const name = chatbot.channels.find(({ platform }) => platform === CONNECT)?.data.commcare_connect_bot_name;
  if (known || name === undefined || state.connect.down) return known;
  const channel = state.connect.openChannel(participant.identifier, chatbot.uuid, String(name));
  if (!channel) return undefined;
  const line = { ...channel, key: randomBytes(32), team, chatbot, participant };
  participant.lines.set(chatbot.uuid, line);
  state.lines.set(line.id, line);
  return line;
}

export function sendDown({ connect }: State, { id, key }: Line, text: string): void {
  connect.deliver(id, randomUUID(), seal(key, text));
}

function signedBody<T>({ connect }: State, request: Incoming, schema: z.ZodType<T>): T {
  if (request.headers['x-mac-digest'] !== signature(connect.secret, request.body)) throw new Halt(emptyReply(401));
  const { data, error } = schema.safeParse(jsonBody(request));
  if (error) throw new Halt(jsonReply(z.flattenError(error).fieldErrors, 400));
  return data;
}

/** These take no API key. */
export const connectEndpoints: Partial<Record<RouteName | 'unknown', (state: State, request: Incoming) => Reply>> = {
  'connect.key': (state, { headers, body }) => {
    const line = found(state.lines.get(new URLSearchParams(body.toString()).get('channel_id') ?? ''));
    found(line.participant.identifier === state.connect.whoIs(headers.authorization)?.toLowerCase());
    return jsonReply({ key: line.key.toString('base64') });
  },

  'connect.consent': (state, request) => {
    const { channel_id, consent } = signedBody(state, request, consentBody);
    found(state.lines.get(channel_id)).consent = consent;
    return emptyReply();
  },

  'connect.message': (state, request) => {
    const { channel_id, messages } = signedBody(state, request, messagesBody);
    const line = found(state.lines.get(channel_id));
    const { team, chatbot, participant, key } = line;
    const channel = found(!chatbot.archived && chatbot.channels.find(({ platform }) => platform === CONNECT));
    if (!line.consent) return jsonReply({ detail: NO_CONSENT }, 400);
    if (channel.enabled) {
      const texts = messages.sort((a, b) => a.timestamp.localeCompare(b.timestamp)).map((each) => unseal(key, each));
      // OCS answers at once, and takes the turn in the background.
      void receive({ state, team }, chatbot, participant, texts.join('\n\n')).then(({ reply }) =>
        sendDown(state, line, reply),
      );
    } else if (channel.disabledMessage) sendDown(state, line, channel.disabledMessage);
    return emptyReply();
  },
};
