import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { ListedSession } from '../interview/session.js';
import { readState } from '../interview/state.js';
import { keptOf, type Start } from '../interview/test-chat.js';
import { BotwrightError } from '../problem.js';
import type { JsonObject } from '../spec/types.js';
import { changedShape } from './html.js';
import { readParticipantData } from './sessions.js';
import type { Team } from './team.js';

export interface Opening extends Start {
  /** Default: the Published Version. */
  version?: number;
  /** Leaves out the mark of a test, so that the interview is reported and listed like any other. */
  isReal?: boolean;
}

export interface Exchange {
  /** Undefined if the run crashed. */
  reply?: string;
  /** The error that OCS recorded of the run, and the page that shows it. */
  failure?: string;
}

/** The key's owner, and what the bot holds of them. */
interface Owner {
  owner: string;
  data: JsonObject;
}

export const TRACES_PATH = '/traces/home/';

const REREAD_AFTER_MS = 250;

const traceInfo = z.array(z.object({ trace_id: z.unknown(), trace_provider: z.unknown() })).catch([]);
const sessionSchema = z.object({
  state: z.record(z.string(), z.json()).nullish(),
  messages: z.array(z.object({ metadata: z.object({ trace_info: traceInfo }).nullish() })),
});
const tracesSchema = z.object({ results: z.array(z.object({ id: z.number(), error: z.string().nullish() })) });

/** A Session with the key's owner. Marked as a test, it is reported to nobody, and `results` leaves it out. */
export class TestChat {
  private constructor(
    private readonly team: Team,
    private readonly at: Owner & { uuid: string; version?: number; session: string; isReal?: boolean },
    /** As the last turn left it. */
    public state: JsonObject,
  ) {}

  static async open(team: Team, uuid: string, opening: Opening): Promise<TestChat> {
    const { participantData, sessionState, version, isReal } = opening;
    const [own, state] = [await readOwner(team, uuid), { ...sessionState, ...markOf(opening) }];
    // The Session comes first: a participant that was made by setting its data is not tied to the key, and cannot chat.
    const start = { experiment: uuid, participant: own.owner, state };
    const { id: session } = await call(team, '/api/sessions/', z.object({ id: z.string() }), start);
    const chat = new TestChat(team, { ...own, uuid, version, session, isReal }, state);
    await chat.#setData(participantData).catch(async (error: unknown) => {
      await chat.end();
      throw error;
    });
    return chat;
  }

  /** Takes up one that was left open. */
  static async resume(team: Team, uuid: string, { id, state }: ListedSession, version?: number): Promise<TestChat> {
    return new TestChat(team, { ...(await readOwner(team, uuid)), uuid, version, session: id }, state);
  }

  async say(message: string): Promise<Exchange> {
    const { team, state: before } = this;
    const { uuid, version, session } = this.at;
    const path = `/channels/api/${uuid}/${version ? `v${version}/` : ''}incoming_message`;
    const answer = await call(team, path, z.object({ response: z.string() }), { message, session }).catch(
      (error: unknown) => {
        if (error instanceof BotwrightError && error.facts.status === 500) return error;
        throw error;
      },
    );
    const { state, messages } = await readTurn(team, session);
    this.state = state ?? {};
    const trace = messages
      .flatMap(({ metadata }) => metadata?.trace_info ?? [])
      .findLast((each) => each.trace_provider === 'ocs');
    // OCS saves nothing of a turn that fails, so one that has moved the interview on needs no look at its trace.
    const mayHaveFailed =
      answer instanceof BotwrightError || isDeepStrictEqual(readState(before), readState(this.state));
    const failure = trace && mayHaveFailed ? await failureOf(team, Number(trace.trace_id)) : undefined;
    if (!(answer instanceof BotwrightError)) return { reply: answer.response, failure };
    // With no trace the run never began, so the 500 says nothing of the bot.
    if (!failure) throw answer;
    return { failure };
  }

  /** A Session that is left open would expire. */
  async end(): Promise<void> {
    await endChat(this.team, this.at.session);
    if (!this.at.isReal) await this.#setData({});
  }

  /** OCS ignores empty data, so one key always stays. */
  async #setData(data: JsonObject): Promise<void> {
    await call(this.team, '/api/participants', z.unknown(), {
      identifier: this.at.owner,
      platform: 'api',
      data: [{ experiment: this.at.uuid, data: { ...markOf(this.at), ...keptOf(this.at.data), ...data } }],
    });
  }
}

/** The message cannot be sent again, so its reply is not given up for one read that fails. */
async function readTurn(team: Team, session: string): Promise<z.infer<typeof sessionSchema>> {
  const read = (): Promise<z.infer<typeof sessionSchema>> => call(team, `/api/sessions/${session}/`, sessionSchema);
  return read().catch((error: unknown) => {
    if (!(error instanceof BotwrightError && error.retryable) || error.facts.retryAfterMs) throw error;
    return sleep(REREAD_AFTER_MS).then(read);
  });
}

function markOf({ isReal }: Pick<Opening, 'isReal'>): JsonObject {
  return isReal ? {} : { botwright_verify: true };
}

export async function endChat(team: Team, session: string): Promise<void> {
  await call(team, `/api/sessions/${session}/end_experiment_session/`, z.unknown(), {});
}

/** A key chats only as its owner: OCS fails a message from any other participant. */
export async function readOwner(team: Team, uuid: string): Promise<Owner> {
  const { email: owner } = await call(team, '/api/v2/me/', z.object({ email: z.string() }));
  return { owner, data: await readParticipantData(team, uuid, { identifier: owner, platform: 'api' }) };
}

/** A trace's page takes the Super Admin role, but the export API gives the same row to a Team Admin. */
async function failureOf(team: Team, id: number): Promise<Exchange['failure']> {
  const page = await team.api(`/api/export/traces/?limit=1&cursor=${id - 1}`, tracesSchema).catch((error: unknown) => {
    if (error instanceof BotwrightError && error.code === 'permission') return undefined;
    throw error;
  });
  const words = page?.results.find((each) => each.id === id)?.error;
  return words ? `OCS says: ${words.slice(0, 1000)} See ${team.link(`/traces/${id}/`)}` : undefined;
}

async function call<T>(team: Team, path: string, schema: z.ZodType<T>, body?: unknown): Promise<T> {
  const answer = await team.api(path, schema, body);
  if (answer === undefined) throw changedShape('chat API', `an answer from ${path}`);
  return answer;
}
