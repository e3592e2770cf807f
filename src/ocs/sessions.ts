import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import type { ListedSession, ParticipantRef, WholeSession } from '../interview/session.js';
import { tagOf } from '../interview/tags.js';
import { BotwrightError } from '../problem.js';
import type { JsonObject } from '../spec/types.js';
import { changedShape } from './html.js';
import type { Team } from './team.js';

export interface SessionPage {
  /** Newest first. */
  sessions: ListedSession[];
  /** When its oldest Session began, or 0 if it has none. */
  oldestAt: number;
  /** The cursor of the page of older ones. */
  next?: string;
  /** How many the whole list has. Only its first page says. */
  total?: number;
}

/** OCS cannot filter by status, date or participant. */
export interface SessionQuery {
  cursor?: string;
  size?: number;
  /** Only Sessions that one of these wrote in. */
  versions?: number[];
  /** Only Sessions with one of these. One that has two is listed twice. */
  tags?: string[];
}

/** What can change in a Session. */
export type SessionChange = Pick<ListedSession, 'id' | 'changedAt' | 'ended' | 'unanswered' | 'state'>;

/** The most that OCS gives. */
export const LARGEST_PAGE = 1500;
const LARGEST_EXPORT = 1000;
/** A Session is dated before its transaction commits, so it can appear below a newer one. */
export const COMMIT_MS = 10_000;
const ENDED = ['pending-review', 'complete', 'unknown'];

const time = z.string().transform(Date.parse).pipe(z.number());
/** Anyone with a key can store any JSON as state or data, and one odd value must not hide a whole page. */
const object = z
  .unknown()
  .transform((value) => (value && typeof value === 'object' && !Array.isArray(value) ? (value as JsonObject) : {}));

const changeSchema = z.object({ updated_at: time, status: z.string(), state: object });
const exportSchema = z.object({
  cursor: z.string().nullable(),
  results: z.array(changeSchema.extend({ external_id: z.string() })),
});
const rowSchema = changeSchema.extend({
  id: z.string(),
  participant: z.object({ identifier: z.string() }),
  platform: z.string().nullable(),
  created_at: time,
});
const pageSchema = z.object({ next: z.string().nullable(), count: z.number().optional(), results: z.array(rowSchema) });
const wholeSchema = rowSchema.extend({
  messages: z.array(z.object({ created_at: time, role: z.string(), content: z.string() })),
});
const participantsSchema = z.object({
  next: z.string().nullish(),
  results: z.array(
    z.object({ identifier: z.string(), platform: z.string(), data: z.array(z.object({ data: object })) }),
  ),
});
const remoteIdsSchema = z.object({
  next: z.string().nullish(),
  results: z.array(z.object({ identifier: z.string(), remote_id: z.string() })),
});

function changeOf(id: string, { updated_at, status, state }: z.infer<typeof changeSchema>): SessionChange {
  return { id, changedAt: updated_at, ended: ENDED.includes(status), unanswered: status === 'setup', state };
}

function sessionOf(row: z.infer<typeof rowSchema>): ListedSession {
  return {
    identifier: row.participant.identifier,
    // A Session that was made through the API has none.
    platform: row.platform ?? 'api',
    startedAt: row.created_at,
    ...changeOf(row.id, row),
  };
}

/** The path of a Session's page, under its team. */
export function sessionPath(chatbot: string, id: string): string {
  return `/chatbots/e/${chatbot}/s/${encodeURIComponent(id)}/view/`;
}

export async function listSessions(
  team: Team,
  chatbot: string,
  { cursor, size = LARGEST_PAGE, versions, tags }: SessionQuery = {},
): Promise<SessionPage> {
  const query = new URLSearchParams({
    experiment: chatbot,
    page_size: String(size),
    ...(versions && { versions: versions.map((number) => `v${number}`).join(',') }),
    ...(tags && { tags: tags.join(',') }),
    ...(cursor && { cursor }),
  });
  const page = await team.api(`/api/sessions/?${query}`, pageSchema);
  if (!page && cursor) throw new BotwrightError('not-found', 'OCS no longer knows that page of its Sessions.');
  if (!page) throw changedShape('API', 'a list at /api/sessions/');
  const sessions = page.results.map(sessionOf);
  return { sessions, oldestAt: sessions.at(-1)?.startedAt ?? 0, next: cursorIn(page.next), total: page.count };
}

/**
 * A page of the Sessions of all the team's chatbots whose `changedAt` is after this time, or of those that follow this
 * cursor. Undefined if OCS will not tell: only its export can, and only to a Team Admin.
 */
export async function listChanged(
  team: Team,
  from: number | string,
): Promise<{ changes: SessionChange[]; next?: string } | undefined> {
  // The export gives no cursor on its last page, so the first has to be made.
  const cursor = typeof from === 'string' ? from : btoa(JSON.stringify({ updated_at: new Date(from), id: 0 }));
  const query = new URLSearchParams({ limit: String(LARGEST_EXPORT), cursor });
  const page = await team.api(`/api/export/sessions/?${query}`, exportSchema).catch((error: unknown) => {
    if (error instanceof BotwrightError && ['permission', 'unexpected-reply'].includes(error.code)) return undefined;
    throw error;
  });
  return page && { changes: page.results.map((row) => changeOf(row.external_id, row)), next: page.cursor ?? undefined };
}

/** Undefined once it has been deleted. */
export async function readSession(team: Team, id: string): Promise<WholeSession | undefined> {
  const row = await team.api(apiPath(id), wholeSchema);
  if (!row) return undefined;
  const messages = row.messages
    .filter(({ role }) => role !== 'system')
    .map(({ role, created_at: at, content }) => ({ fromParticipant: role === 'user', at, content }));
  return { ...sessionOf(row), messages };
}

export async function readParticipantData(team: Team, chatbot: string, who: ParticipantRef): Promise<JsonObject> {
  const query = `?${new URLSearchParams({ identifier: who.identifier, platform: who.platform, chatbot })}`;
  try {
    const found = await team.api(`/api/participants${query}`, participantsSchema);
    return found?.results[0]?.data[0]?.data ?? {};
  } catch (error) {
    if (!(error instanceof BotwrightError)) throw error;
    // An error names its request, and ends up in histories and logs.
    const { cause: _, crash: __, ...facts } = error.facts;
    throw new BotwrightError(error.code, error.message.replaceAll(query, ''), facts);
  }
}

/** A page of the participants for whom this chatbot has data. */
export async function listParticipantData(
  team: Team,
  chatbot: string,
  cursor?: string,
): Promise<{ participants: (ParticipantRef & { data: JsonObject })[]; next?: string }> {
  const query = new URLSearchParams({ chatbot, page_size: String(LARGEST_PAGE), ...(cursor && { cursor }) });
  const page = await team.api(`/api/participants?${query}`, participantsSchema);
  if (!page) throw changedShape('API', 'a list at /api/participants');
  return {
    participants: page.results.map((each) => ({ ...each, data: each.data[0]?.data ?? {} })),
    next: cursorIn(page.next),
  };
}

/** The team's participants on one platform. On WhatsApp, `remoteId` is the number of one who has written, or ''. */
export async function listRemoteIds(team: Team, platform: string): Promise<{ identifier: string; remoteId: string }[]> {
  const all: { identifier: string; remoteId: string }[] = [];
  let cursor: string | undefined;
  do {
    const query = new URLSearchParams({ platform, page_size: String(LARGEST_PAGE), ...(cursor && { cursor }) });
    const page = await team.api(`/api/participants?${query}`, remoteIdsSchema);
    if (!page) throw changedShape('API', 'a list at /api/participants');
    all.push(...page.results.map(({ identifier, remote_id }) => ({ identifier, remoteId: remote_id })));
    cursor = cursorIn(page.next);
  } while (cursor);
  return all;
}

function cursorIn(link?: string | null): string | undefined {
  return (link && new URL(link).searchParams.get('cursor')) || undefined;
}

function apiPath(id: string): string {
  return `/api/sessions/${encodeURIComponent(id)}/`;
}

/** On a messaging channel, the participant's next message then starts a new Session. */
export async function endSession(team: Team, id: string): Promise<void> {
  await team.api(`${apiPath(id)}end_experiment_session/`, z.unknown(), {});
}

/** The tags that this process has just given. A report saves state several times, and one tag tells of them all. */
const noted = new LRUCache<string, true>({ max: 100, ttl: 60_000 });

/** Makes every machine read the Session again. It comes before the change, so that no stop can leave one untold. */
export async function noteChange(team: Team, id: string): Promise<void> {
  const tag = tagOf('note', Date.now() + team.clockAheadMs);
  const key = `${team.link('/')} ${id} ${tag}`;
  if (noted.has(key)) return;
  await team.api(`${apiPath(id)}tags/`, z.unknown(), { tags: [tag] });
  noted.set(key, true);
}

/** Replaces all of it. So does a turn that is running, when it ends. */
export async function saveState(team: Team, id: string, state: JsonObject): Promise<void> {
  await noteChange(team, id);
  await team.api(`${apiPath(id)}update_state/`, z.unknown(), { state }, 'PATCH');
}

/** Replaces all that this chatbot holds of the participant. */
export async function saveParticipantData(
  team: Team,
  chatbot: string,
  { identifier, platform }: ParticipantRef,
  data: JsonObject,
): Promise<void> {
  await team.api('/api/participants', z.unknown(), { identifier, platform, data: [{ experiment: chatbot, data }] });
}

/**
 * Sends `text` as written, in the participant's open Session, and merges `state` into that Session's in the same
 * transaction. If none is open OCS makes one. Gives the Session's id.
 */
export async function sendMessage(
  team: Team,
  chatbot: string,
  { identifier, platform }: ParticipantRef,
  text: string,
  state: JsonObject,
): Promise<string> {
  const body = { experiment: chatbot, identifier, platform, message_text: text, session_data: state };
  const sent = await team.api('/api/trigger_bot', z.object({ session_id: z.string() }), body);
  if (!sent) throw new BotwrightError('refused', 'OCS knows no such chatbot, or Connect no such participant.');
  return sent.session_id;
}
