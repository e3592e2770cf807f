import { createHash } from 'node:crypto';
import { emptyReply, Halt, jsonReply, type Reply } from '../../web/messages.js';
import { nodeOptions } from '../graph/node-options.js';
import { NODE_TYPES, type NodeType, takes } from '../graph/node-types.js';
import { inspect } from '../inspect.js';
import {
  type Chatbot,
  configurations,
  ifLive,
  live,
  liveVersion,
  type Params,
  publishedVersion,
  type Team,
  type Version,
} from '../state.js';
import { positiveInteger } from '../tables.js';
import type { Call, Endpoints } from '../visit.js';

const ADDABLE = new Map([...NODE_TYPES].filter(([, { options }]) => options));

export function foundInApi<T>(value: T | undefined, detail = 'Not found.', more: Params = {}): T {
  if (value === undefined) throw new Halt(jsonReply({ detail, ...more }, 404));
  return value;
}

export function chatbotByUuid(team: Team, uuid: string | undefined): Chatbot {
  return foundInApi(live(team.chatbots.values()).find((chatbot) => chatbot.uuid === uuid));
}

function summary({ origin }: Call, { uuid, name, versionNumber, versions }: Chatbot): Params {
  return {
    id: uuid,
    name,
    url: `${origin}/api/v2/chatbots/${uuid}/`,
    version_number: versionNumber,
    // OCS lists them in no set order, so a client must not take the last for the newest.
    versions: live(versions)
      .reverse()
      .map((version) => ({
        name: version.name,
        version_number: version.versionNumber,
        is_default_version: version.published,
        version_description: version.versionDescription,
      })),
  };
}

/** Newest first. A cursor names the id to go on from, and the direction, so new chatbots shift nothing. */
function list(call: Call): Reply {
  const { team, query, origin, request } = call;
  const all = live(team.chatbots.values()).reverse();
  const size = Math.min(positiveInteger(query.get('page_size'), 100), 1500);
  const cursor = query.get('cursor');
  const [, direction, from] = /^([<>])(\d+)$/.exec(Buffer.from(cursor ?? '', 'base64url').toString()) ?? [];
  if (cursor && !direction) return jsonReply({ detail: 'Invalid cursor' }, 404);
  const results =
    direction === '>'
      ? all.filter(({ id }) => id > Number(from)).slice(-size)
      : all.filter(({ id }) => !direction || id < Number(from)).slice(0, size);
  const link = (towards: string, edge: Chatbot | undefined, end: Chatbot | undefined): string | null => {
    if (!edge || edge === end) return null;
    const next = new URLSearchParams(query);
    next.set('cursor', Buffer.from(towards + edge.id).toString('base64url'));
    return `${origin}${request.path}?${next}`;
  };
  return jsonReply({
    next: link('<', results.at(-1), all.at(-1)),
    previous: link('>', results[0], all[0]),
    results: results.map((chatbot) => summary(call, chatbot)),
    ...(!cursor && { count: all.length }),
  });
}

function inspected({ team, params, query }: Call): Chatbot | Version | undefined {
  const wanted = query.get('version');
  const named = configurations(team).find(({ configuration }) => configuration.uuid === params.uuid)?.configuration;
  if (wanted === null) return named;
  if (!named || 'published' in named) return undefined;
  return wanted === 'default' ? publishedVersion(named) : liveVersion(named, Number(wanted));
}

function addable(type: string): NodeType {
  return foundInApi(ADDABLE.get(type), `Unknown node type: ${type}`, { valid_types: [...ADDABLE.keys()] });
}

function describe(type: string): Params {
  const { required, optional } = addable(type);
  const properties = Object.fromEntries(['name', ...required, ...optional].map((name) => [name, { title: name }]));
  return {
    type,
    description: 'The sandbox knows the names of its params, and runs none of it.',
    outputs: takes(type, 'keywords')
      ? { kind: 'per_keyword', handles: null, handle_pattern: 'output_{index}', description: 'One for each keyword.' }
      : { kind: 'single', handles: ['output'], description: 'One output.' },
    schema: { title: type, type: 'object', required: ['name', ...required], properties },
  };
}

export const apiEndpoints: Endpoints<'api'> = {
  'api.me': ({ state: { account }, team: { slug } }) => {
    const { email } = account;
    const names = { username: email, email, first_name: '', last_name: '' };
    return jsonReply({ id: 1, ...names, email_verified: true, team: { name: slug, slug } });
  },

  'api.team': ({ team: { slug, flags } }) => jsonReply({ name: slug, slug, feature_flags: flags }),

  'api.traces': ({ team, query }) => {
    const after = [...team.traces].filter(([id]) => id > Number(query.get('cursor')));
    const results = after
      .slice(0, positiveInteger(query.get('limit'), 100))
      .map(([id, error]) => ({ id, status: 'error', error }));
    const has_more = after.length > results.length;
    return jsonReply({ cursor: has_more ? String(results.at(-1)?.id) : null, has_more, results });
  },

  'api.chatbots': list,

  'api.chatbot': (call) => jsonReply(summary(call, chatbotByUuid(call.team, call.params.uuid))),

  'api.inspect': (call) =>
    jsonReply(inspect(call.team, foundInApi(ifLive(inspected(call)), 'Requested chatbot version was not found.'))),

  'api.options': ({ team, params }) => {
    const keys = params.type === undefined ? undefined : addable(params.type).options;
    const usable = team.models.filter(({ deprecated }) => !deprecated);
    const options = Object.entries(nodeOptions(team, usable));
    return jsonReply(Object.fromEntries(options.filter(([key]) => keys?.includes(key) ?? true)));
  },

  'api.nodes': ({ request, params }) => {
    const types = params.type === undefined ? [...ADDABLE.keys()].map(describe) : describe(params.type);
    const etag = `W/"${createHash('sha256').update(JSON.stringify(types)).digest('hex').slice(0, 32)}"`;
    return request.headers['if-none-match'] === etag ? emptyReply(304) : jsonReply(types, 200, { etag });
  },
};
