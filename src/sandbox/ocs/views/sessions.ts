import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { html } from '../../web/markup.js';
import { errorPage, found, Halt, jsonBody, jsonReply, type Reply } from '../../web/messages.js';
import { CONNECT, endSession, enrol, ongoingSession, openSession, say } from '../sessions.js';
import {
  type Chatbot,
  type ChatSession,
  type Line,
  type Params,
  type Participant,
  publishedVersion,
} from '../state.js';
import { positiveInteger } from '../tables.js';
import { type Call, type Endpoints, page, type Views } from '../visit.js';
import { chatbotByUuid, foundInApi } from './api.js';
import { NO_CONSENT, openLine, sendDown } from './connect.js';

const PLATFORMS =
  'telegram web whatsapp facebook sureadhere api slack commcare_connect evaluations embedded_widget email';
export const record = z.record(z.string(), z.unknown());

const text = z.string().trim().min(1).nullish();
const triggerBody = z.object({
  identifier: z.string().trim().min(1),
  platform: z.enum(PLATFORMS.split(' ')),
  experiment: z.guid(),
  prompt_text: text,
  message_text: text,
  start_new_session: z.boolean().default(false),
  session_data: record.default({}),
  participant_data: record.default({}),
});

export function body<T>({ request }: Call, schema: z.ZodType<T>): T {
  const result = schema.safeParse(jsonBody(request));
  if (!result.success) throw new Halt(jsonReply(z.flattenError(result.error).fieldErrors, 400));
  return result.data;
}

export function sessionOf({ team }: Call, id = ''): ChatSession {
  return foundInApi(team.sessions.get(id));
}

export function describe({ origin, team }: Call, session: ChatSession): Params {
  const { id, chatbot, participant, platform, status, tags, state } = session;
  const { uuid, name, description, versionNumber } = chatbot;
  return {
    url: `${origin}/api/sessions/${id}/`,
    id,
    team: { name: team.slug, slug: team.slug },
    experiment: {
      id: uuid,
      name,
      description,
      url: `${origin}/api/experiments/${uuid}/`,
      version_number: versionNumber,
    },
    participant: { identifier: participant.identifier, remote_id: participant.remoteId ?? '' },
    created_at: new Date(session.createdAt).toISOString(),
    updated_at: new Date(session.updatedAt).toISOString(),
    status,
    platform,
    tags,
    state,
  };
}

export function messagesOf({ messages }: ChatSession): Params[] {
  return messages.map(({ role, content, at, version, trace, tags = [] }) => ({
    created_at: new Date(at).toISOString(),
    role,
    content,
    metadata: trace ? { trace_info: [{ trace_id: trace, trace_provider: 'ocs' }] } : {},
    tags: version === undefined ? tags : [...tags, `v${version}`],
    attachments: [],
  }));
}

/** A cursor names the row to go on from, so new rows shift nothing. It holds also where that row is not listed. */
function paged<Row>(
  call: Call,
  all: Row[],
  idOf: (row: Row) => string,
  show: (row: Row) => Params,
  isListed: (row: Row) => boolean = () => true,
): Reply {
  const { query, origin, request } = call;
  const size = Math.min(positiveInteger(query.get('page_size'), 100), 1500);
  const cursor = query.get('cursor');
  const wanted = cursor && Buffer.from(cursor, 'base64url').toString();
  const place = wanted ? all.findIndex((row) => idOf(row) === wanted) : 0;
  if (place < 0) return jsonReply({ detail: 'Invalid cursor' }, 404);
  const [rows, from] = [all.filter(isListed), all.slice(0, place).filter(isListed).length];
  const link = (index: number): string | null => {
    const row = rows[index];
    const target = new URLSearchParams(query);
    if (row) target.set('cursor', Buffer.from(idOf(row)).toString('base64url'));
    return row ? `${origin}${request.path}?${target}` : null;
  };
  return jsonReply({
    next: link(from + size),
    previous: from > 0 ? link(Math.max(0, from - size)) : null,
    results: rows.slice(from, from + size).map(show),
    ...(!cursor && { count: rows.length }),
  });
}

function refuse(status: number, detail: string): never {
  throw new Halt(jsonReply({ detail }, status));
}

function connectLine(call: Call, participant: Participant, chatbot: Chatbot): Line {
  const failed = 'Failed to create channel:';
  const line = openLine(call, participant, chatbot);
  if (!line && call.state.connect.down) refuse(503, `${failed} Unable to connect to CommCare Connect service`);
  if (!line) refuse(404, `${failed} Participant not found in CommCare Connect`);
  if (!line.consent) refuse(400, NO_CONSENT);
  return line;
}

function trigger(call: Call): Reply {
  const { team, origin, request } = call;
  const { identifier, platform, prompt_text, message_text, ...given } = body(call, triggerBody);
  if (!prompt_text === !message_text) {
    const fault = prompt_text
      ? "Provide either 'prompt_text' or 'message_text', not both."
      : "Either 'prompt_text' or 'message_text' must be provided.";
    return jsonReply({ non_field_errors: [fault] }, 400);
  }
  const chatbot = chatbotByUuid(team, given.experiment);
  const channel = chatbot.channels.find((each) => each.platform === platform);
  if (!channel) refuse(400, `Chatbot cannot send messages on the ${platform} channel. Create the channel first.`);
  if (!channel.enabled) refuse(400, `The ${platform} channel for this chatbot is disabled.`);
  if (platform === 'embedded_widget') return errorPage(500, 'The widget cannot start a conversation.');

  // As in OCS, the data stays even if Connect then refuses.
  const participant = enrol(team, identifier, platform);
  participant.data.set(chatbot.uuid, { ...participant.data.get(chatbot.uuid), ...given.participant_data });
  const line = platform === CONNECT ? connectLine(call, participant, chatbot) : undefined;

  const ongoing = ongoingSession(team, chatbot, participant);
  if (ongoing && given.start_new_session) endSession(ongoing);
  const session = (!given.start_new_session && ongoing) || openSession(team, chatbot, participant);
  session.state = { ...session.state, ...given.session_data };
  const message =
    message_text ?? "The sandbox's model is a script, so this stands for what the prompt asked it to write.";
  say(session, message, { version: publishedVersion(chatbot)?.versionNumber });
  if (line) sendDown(call.state, line, message);
  return jsonReply({
    session_id: session.id,
    url: `${origin}/api/sessions/${session.id}/`,
    team: { name: team.slug, slug: team.slug },
    channel: request.path.startsWith('/api/v2/')
      ? { platform, data: line ? { external_channel_id: line.id } : {} }
      : platform,
  });
}

export const sessionEndpoints: Endpoints<'session'> = {
  'session.list': async (call) => {
    const { team, query } = call;
    const uuid = query.get('experiment');
    const [versions, wanted] = ['versions', 'tags'].map((name) => query.get(name)?.split(','));
    if (uuid && !z.guid().safeParse(uuid).success)
      return jsonReply({ experiment: [`"${uuid}" is not a valid UUID.`] }, 400);
    const oldestFirst = [...team.sessions.values()]
      .filter(({ chatbot }) => !uuid || chatbot.uuid === uuid)
      .filter(({ messages }) => !versions || messages.some(({ version }) => versions.includes(`v${version}`)))
      .sort((a, b) => a.createdAt - b.createdAt);
    const rows = query.get('ordering') === 'created_at' ? oldestFirst : oldestFirst.reverse();
    let costMs = 0;
    const show = (session: ChatSession): Params => {
      costMs += session.messages.length * call.state.options.messageCostMs;
      return describe(call, session);
    };
    const isListed = ({ tags }: ChatSession): boolean => !wanted || tags.some((tag) => wanted.includes(tag));
    const reply = paged(call, rows, ({ id }) => id, show, isListed);
    if (costMs >= 1) await sleep(costMs);
    return reply;
  },

  // OCS breaks ties by a row's number. Here that is its place among those of the same millisecond.
  'session.export': ({ team, query }) => {
    const after = JSON.parse(atob(query.get('cursor') ?? '') || '{"updated_at": "1970", "id": 0}');
    const since = Date.parse(after.updated_at);
    const rows = [...team.sessions.values()]
      .filter(({ updatedAt }) => updatedAt >= since)
      .sort((a, b) => a.updatedAt - b.updatedAt);
    const end = after.id + Math.min(positiveInteger(query.get('limit'), 100), 1000);
    const results = rows.slice(after.id, end).map(({ id, status, state, updatedAt }) => ({
      ...{ external_id: id, status, state },
      updated_at: new Date(updatedAt).toISOString(),
    }));
    const id = end - rows.findIndex(({ updatedAt }) => updatedAt === rows[end - 1]?.updatedAt);
    const cursor = end < rows.length ? btoa(JSON.stringify({ updated_at: results.at(-1)?.updated_at, id })) : null;
    return jsonReply({ cursor, has_more: cursor !== null, results });
  },

  'session.state': (call) => {
    const { state } = body(call, z.object({ state: record.nullish() }));
    if (!state || Object.keys(state).length === 0) return jsonReply({ error: "Missing 'state' in request" }, 400);
    Object.assign(sessionOf(call, call.params.session), { state, updatedAt: Date.now() });
    return jsonReply({ success: true, state });
  },

  'session.tag': (call) => {
    const { tags } = body(call, z.object({ tags: z.array(z.string().regex(/\S/)).min(1) }));
    const session = sessionOf(call, call.params.session);
    session.tags = [...new Set([...session.tags, ...tags])];
    return jsonReply({ tags: session.tags });
  },

  'session.trigger': trigger,

  'session.participants': (call) => {
    const [identifier, platform, uuid] = ['identifier', 'platform', 'chatbot'].map((name) => call.query.get(name));
    const rows = [...call.team.participants.values()].filter(
      (each) =>
        (!identifier || each.identifier === identifier) &&
        (!platform || each.platform === platform) &&
        (!uuid || each.data.has(uuid)),
    );
    const show = (each: Participant): Params => ({
      identifier: each.identifier,
      name: '',
      platform: each.platform,
      remote_id: each.remoteId ?? '',
      data: [...each.data]
        .filter(([id]) => !uuid || id === uuid)
        .map(([id, data]) => ({ chatbot_id: id, data, connect_channel_id: each.lines.get(id)?.id ?? null })),
    });
    return paged(call, rows.reverse(), (each) => `${each.platform} ${each.identifier}`, show);
  },
};

export const transcriptViews: Views<'transcript'> = {
  'transcript.trace': (visit) =>
    page(visit, 'Trace', html`<pre>${found(visit.team.traces.get(Number(visit.params.id)))}</pre>`),

  'transcript.view': (visit) => {
    const { participant, status, messages, state } = found(visit.team.sessions.get(visit.params.session ?? ''));
    const lines = messages.map(({ role, content }) => html`<li>${role}: ${content}</li>`);
    const about = html`<h1>${participant.identifier}</h1><p>${status}</p>`;
    return page(visit, 'Session', html`${about}<ol>${lines}</ol><pre>${JSON.stringify(state, null, 2)}</pre>`);
  },
};
