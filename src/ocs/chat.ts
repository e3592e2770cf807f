import { z } from 'zod';
import { BotwrightError } from '../problem.js';
import type { JsonObject } from '../spec/types.js';
import { changedShape } from './html.js';
import type { Team } from './team.js';

export interface Opening {
  participantData: JsonObject;
  sessionState: JsonObject;
  /** Default: the Published Version. */
  version?: number;
}

export interface Exchange {
  /** Undefined if the run crashed. */
  reply?: string;
  /** The session's state after the reply. */
  state: Record<string, unknown>;
  /** The error that OCS recorded of the run, and the page that shows it. */
  failure?: { words: string; url: string };
}

export const TRACES_PATH = '/traces/home/';

const traceInfo = z.array(z.object({ trace_id: z.unknown(), trace_provider: z.unknown() })).catch([]);
const sessionSchema = z.object({
  state: z.record(z.string(), z.unknown()).nullish(),
  messages: z.array(z.object({ metadata: z.object({ trace_info: traceInfo }).nullish() })),
});
const tracesSchema = z.object({ results: z.array(z.object({ id: z.number(), error: z.string().nullish() })) });

/** Sends one message in a session of its own, and ends it so that it never expires. */
export async function chatOnce(team: Team, uuid: string, opening: Opening, message: string): Promise<Exchange> {
  // A key chats only as its owner.
  const { email } = await call(team, '/api/v2/me/', z.object({ email: z.string() }));
  const setData = (data: JsonObject): Promise<unknown> =>
    call(team, '/api/participants', z.unknown(), {
      identifier: email,
      platform: 'api',
      data: [{ experiment: uuid, data }],
    });

  // The session comes first: a participant that was made by setting its data is not tied to the key, and cannot chat.
  const start = { experiment: uuid, participant: email, state: { ...opening.sessionState, botwright_verify: true } };
  const { id } = await call(team, '/api/sessions/', z.object({ id: z.string() }), start);
  try {
    await setData({ botwright_verify: true, ...opening.participantData });
    const path = `/channels/api/${uuid}/${opening.version ? `v${opening.version}/` : ''}incoming_message`;
    return await exchange(team, path, id, message);
  } finally {
    await endChat(team, id);
    // OCS ignores empty data, so one key has to stay.
    await setData({ botwright_verify: true });
  }
}

export async function endChat(team: Team, session: string): Promise<void> {
  await call(team, `/api/sessions/${session}/end_experiment_session/`, z.unknown(), {});
}

async function exchange(team: Team, path: string, session: string, message: string): Promise<Exchange> {
  const answer = await call(team, path, z.object({ response: z.string() }), { message, session }).catch(
    (error: unknown) => {
      if (error instanceof BotwrightError && error.facts.status === 500) return error;
      throw error;
    },
  );
  const { state, messages } = await call(team, `/api/sessions/${session}/`, sessionSchema);
  const trace = messages
    .flatMap(({ metadata }) => metadata?.trace_info ?? [])
    .find((each) => each.trace_provider === 'ocs');
  const failure = trace && (await failureOf(team, Number(trace.trace_id)));
  if (!(answer instanceof BotwrightError)) return { reply: answer.response, state: state ?? {}, failure };
  // With no trace the run never began, so the 500 says nothing of the bot.
  if (!failure) throw answer;
  return { state: state ?? {}, failure };
}

/** A trace's page takes the Super Admin role, but the export API gives the same row to a Team Admin. */
async function failureOf(team: Team, id: number): Promise<Exchange['failure']> {
  const page = await team.api(`/api/export/traces/?limit=1&cursor=${id - 1}`, tracesSchema).catch((error: unknown) => {
    if (error instanceof BotwrightError && error.code === 'permission') return undefined;
    throw error;
  });
  const words = page?.results.find((each) => each.id === id)?.error;
  return words ? { words, url: team.link(`/traces/${id}/`) } : undefined;
}

async function call<T>(team: Team, path: string, schema: z.ZodType<T>, body?: unknown): Promise<T> {
  const answer = await team.api(path, schema, body);
  if (answer === undefined) throw changedShape('chat API', `an answer from ${path}`);
  return answer;
}
