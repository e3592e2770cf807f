import { type FaultyServer, serveWithFaults } from '../../faults/serve.js';
import { emptyReply, errorPage, type Incoming, jsonBody, jsonReply, type Reply } from '../../web/messages.js';
import { catalogue, details, LISTS, page } from './exports.js';
import { receive } from './receiver.js';
import { SandboxConnectState } from './state.js';

export interface SandboxConnect extends FaultyServer {
  env: Record<'CONNECT_BASE_URL' | 'CONNECT_API_TOKEN' | 'CONNECT_CLIENT_ID' | 'CONNECT_CLIENT_SECRET', string>;
  /** What HQ signs in with, to forward a form. */
  hqToken: string;
  /** Live, not a copy: a change to it is a change to the server. */
  state: SandboxConnectState;
}

/** Starts a stand-in for the part of CommCare Connect that pays: the receiver of HQ's forms, and the exports. */
export async function startSandboxConnect(): Promise<SandboxConnect> {
  const state = new SandboxConnectState();
  const server = await serveWithFaults(0, { server: 'botwright-sandbox-connect' }, async (request) => {
    state.beforeRequest?.();
    return answer(state, request);
  });
  return {
    ...server,
    env: {
      CONNECT_BASE_URL: server.url,
      CONNECT_API_TOKEN: state.issue('sandbox-connect-token'),
      CONNECT_CLIENT_ID: state.application.id,
      CONNECT_CLIENT_SECRET: state.application.secret,
    },
    hqToken: state.issue('sandbox-connect-hq-token', { owner: 'hq', scopes: ['read', 'write'] }),
    state,
  };
}

function answer(state: SandboxConnectState, request: Incoming): Reply {
  const { method, path, search, headers } = request;
  if (method === 'POST' && path === '/o/introspect/') return introspect(state, request);
  const [isReceiver, isCatalogue] = [path === '/api/receiver/', path === '/export/opp_org_program_list/'];
  const [, id, name] = /^\/export\/opportunity\/(\d+)\/(?:(\w+)\/)?$/.exec(path) ?? [];
  const list = LISTS.get(name ?? '');
  if (!(isReceiver || isCatalogue || id) || (name && !list))
    return errorPage(404, "Not found. This is Botwright's stand-in for CommCare Connect.");

  const token = state.valid(headers.authorization?.replace(/^Bearer /, '') ?? '');
  if (!token) return jsonReply({ detail: 'No valid token was given.' }, 401);
  const isAllowed = isReceiver ? token.owner === 'hq' : token.owner === 'viewer' && token.scopes.includes('export');
  if (!isAllowed) return jsonReply({ detail: 'This token may not do that.' }, 403);
  if (method !== (isReceiver ? 'POST' : 'GET')) return emptyReply(405);
  if (isReceiver) return receive(state, jsonBody(request));
  if (isCatalogue) return jsonReply(catalogue(state));

  const opportunity = state.opportunities.find((each) => each.id === Number(id));
  if (!opportunity) return jsonReply({ detail: 'Not found.' }, 404);
  if (!list) return jsonReply(details(opportunity, state.program.currency));
  if (!headers.accept?.includes('version=2.0'))
    return { status: 200, headers: { 'content-type': 'text/csv' }, body: '' };
  return page(list(opportunity), new URL(`http://${headers.host}${path}${search}`), state.pageSize);
}

function introspect(state: SandboxConnectState, { headers, body }: Incoming): Reply {
  const { id, secret } = state.application;
  if (headers.authorization !== `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}`) return emptyReply(403);
  const token = state.valid(new URLSearchParams(body.toString()).get('token') ?? '');
  return jsonReply(
    token ? { active: true, scope: token.scopes.join(' '), exp: Math.floor(token.lapsesAt / 1000) } : { active: false },
  );
}
