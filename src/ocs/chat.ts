import { z } from 'zod';
import type { JsonObject } from '../spec/types.js';
import { changedShape } from './html.js';
import type { Team } from './team.js';

export interface Opening {
  participantData: JsonObject;
  sessionState: JsonObject;
}

export interface Exchange {
  reply: string;
  /** The session's state after the reply. */
  state: Record<string, unknown>;
}

/** Sends one message to the Published Version in a session of its own, and ends it so that it never expires. */
export async function chatOnce(team: Team, uuid: string, opening: Opening, message: string): Promise<Exchange> {
  const call = async <T>(path: string, schema: z.ZodType<T>, body?: unknown): Promise<T> => {
    const answer = await team.api(path, schema, body);
    if (answer === undefined) throw changedShape('chat API', `an answer from ${path}`);
    return answer;
  };
  // A key chats only as its owner.
  const { email } = await call('/api/v2/me/', z.object({ email: z.string() }));
  const setData = (data: JsonObject): Promise<unknown> =>
    call('/api/participants', z.unknown(), { identifier: email, platform: 'api', data: [{ experiment: uuid, data }] });

  // The session comes first: a participant that was made by setting its data is not tied to the key, and cannot chat.
  const start = { experiment: uuid, participant: email, state: { ...opening.sessionState, botwright_verify: true } };
  const { id } = await call('/api/sessions/', z.object({ id: z.string() }), start);
  try {
    await setData({ botwright_verify: true, ...opening.participantData });
    const path = `/channels/api/${uuid}/incoming_message`;
    const { response } = await call(path, z.object({ response: z.string() }), { message, session: id });
    const session = await call(
      `/api/sessions/${id}/`,
      z.object({ state: z.record(z.string(), z.unknown()).nullish() }),
    );
    return { reply: response, state: session.state ?? {} };
  } finally {
    await call(`/api/sessions/${id}/end_experiment_session/`, z.unknown(), {});
    // OCS ignores empty data, so one key has to stay.
    await setData({ botwright_verify: true });
  }
}
