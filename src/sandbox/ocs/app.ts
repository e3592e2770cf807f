import type { Role } from '../options.js';
import { withFlashes } from '../web/idioms.js';
import { html } from '../web/markup.js';
import {
  cookies,
  emptyReply,
  errorPage,
  found,
  Halt,
  type Incoming,
  jsonReply,
  noPermission,
  type Reply,
  redirect,
} from '../web/messages.js';
import { isKnownPath, type Route, routeOf } from '../web/routes.js';
import { withinLimit } from './rate-limit.js';
import type { State, Team } from './state.js';
import { Accounts, LOGIN_PATH, randomToken, setCookie } from './views/accounts.js';
import { actionViews } from './views/actions.js';
import { apiEndpoints } from './views/api.js';
import { channelViews } from './views/channels.js';
import { chatEndpoints } from './views/chat.js';
import { chatbotViews } from './views/chatbots.js';
import { connectEndpoints } from './views/connect.js';
import { eventViews } from './views/events.js';
import { pipelineViews } from './views/pipelines.js';
import { sessionEndpoints, transcriptViews } from './views/sessions.js';
import { materialViews } from './views/source-material.js';
import { teamViews } from './views/team.js';
import { versionViews } from './views/versions.js';
import { type Browsing, type Call, page, type Visit } from './visit.js';

/** Django's default cap on a request body. */
const MAX_BODY_BYTES = 2_621_440;

type Endpoint = (call: Call) => Reply | Promise<Reply>;
type ByRoute<Handler> = Partial<Record<Route['name'], Handler>>;

const VIEWS: ByRoute<(visit: Visit) => Reply> = {
  ...teamViews,
  ...chatbotViews,
  ...pipelineViews,
  ...actionViews,
  ...eventViews,
  ...versionViews,
  ...transcriptViews,
  ...channelViews,
  ...materialViews,
};
const ENDPOINTS: ByRoute<Endpoint> = { ...apiEndpoints, ...chatEndpoints, ...sessionEndpoints };

/** The first match decides. Some views answer a missing role as they do an expired session. */
const PERMISSIONS: [routes: RegExp, needs?: Role, refusal?: 'login'][] = [
  [/^(team\.|flags\.|api\.me|event\.params|chatbot\.copy|version\.(set-default|archive|describe))/],
  [/^pipeline\.(read|save)/, 'Chatbot Admin', 'login'],
  [/^channel\.delete/, 'Chatbot Admin', 'login'],
  [/^(timeout|static)\./, 'Event Admin', 'login'],
  [/^(action|auth|messaging)\.|^api\.(team|traces)|^session\.export/, 'Team Admin'],
  [/./, 'Chatbot Admin'],
];

function refusalFor({ roles }: Team, route: Route): 'login' | 'forbidden' | undefined {
  const [, needs, refusal = 'forbidden'] = PERMISSIONS.find(([routes]) => routes.test(route.name)) ?? [];
  return !needs || roles.includes(needs) || roles.includes('Super Admin') ? undefined : refusal;
}

async function callApi(state: State, request: Incoming, route: Route, endpoint: Endpoint): Promise<Reply> {
  const key = request.headers['x-api-key'] ?? /^Bearer (.+)/.exec(request.headers.authorization ?? '')?.[1];
  const team = [...state.teams.values()].find(({ apiKey }) => apiKey === key);
  if (!team) {
    const detail = key ? 'Invalid token.' : 'Authentication credentials were not provided.';
    return jsonReply({ detail }, 401, { 'www-authenticate': 'Bearer realm="api"' });
  }
  if (refusalFor(team, route) || (route.writes && state.options.readOnlyKey)) {
    return jsonReply({ detail: 'You do not have permission to perform this action.' }, 403);
  }
  const origin = `http://${request.headers.host}`;
  const call = { state, team, request, origin, params: route.params, query: new URLSearchParams(request.search) };
  // OCS counts a chat's requests apart, for each Session.
  if (request.path.startsWith('/api/chat/')) return endpoint(call);
  return withinLimit(state, team, async () => {
    try {
      return await endpoint(call);
    } catch (error) {
      if (error instanceof Halt) return error.reply;
      throw error;
    }
  });
}

/** A token is the cookie's secret, bare or behind 32 characters that change with each page. */
function passesCsrf({ request, form }: Browsing, route: Route): boolean {
  const { method, headers } = request;
  if (['GET', 'HEAD', 'OPTIONS'].includes(method) || route.name === 'pipeline.save') return true;
  if (headers.origin && headers.origin !== `http://${headers.host}`) return false;
  const token = (method === 'POST' && form.get('csrfmiddlewaretoken')) || String(headers['x-csrftoken']);
  return [32, 64].includes(token.length) && token.slice(-32) === cookies(request).get('csrftoken');
}

function browse(state: State, accounts: Accounts, browsing: Browsing, route: Route): Reply {
  const { request } = browsing;
  if (!passesCsrf(browsing, route)) return errorPage(403, 'CSRF verification failed. Request aborted.');
  if (route.name.startsWith('login.')) return accounts.login(browsing);
  if (route.name.startsWith('totp.')) return accounts.totp(browsing);
  if (route.name === 'site.home') {
    const teams = [...state.teams.keys()].map((slug) => html`<li><a href="/a/${slug}/chatbots/">${slug}</a></li>`);
    return page(browsing, 'Teams', html`<h1>Teams</h1><ul>${teams}</ul>`);
  }

  const view = found(VIEWS[route.name]);
  const toLogin = redirect(`${LOGIN_PATH}?next=${request.path}${encodeURIComponent(request.search)}`);
  if (!accounts.session(request)?.signedIn) return toLogin;
  const team = state.teams.get(route.params.team ?? '');
  if (!team) return route.name === 'pipeline.table' ? noPermission() : errorPage(404, 'Not found.');
  const refusal = refusalFor(team, route);
  if (refusal) return refusal === 'login' ? toLogin : noPermission();
  return view({ ...browsing, state, team, params: route.params, root: `/a/${team.slug}` });
}

async function dispatch(state: State, accounts: Accounts, request: Incoming): Promise<Reply> {
  const route = routeOf(request.method, request.path);
  if (route.name === 'unknown') return isKnownPath(request.path) ? emptyReply(405) : errorPage(404, 'Not found.');
  if (request.body.length > MAX_BODY_BYTES) return errorPage(400, 'The request body is over 2.5 MB.');
  const endpoint = ENDPOINTS[route.name];
  if (endpoint) return callApi(state, request, route, endpoint);
  const fromConnect = connectEndpoints[route.name];
  if (fromConnect) return fromConnect(state, request);

  const knownSecret = cookies(request).get('csrftoken');
  const secret = knownSecret ?? randomToken();
  const isForm = request.headers['content-type']?.startsWith('application/x-www-form-urlencoded');
  const browsing: Browsing = {
    request,
    query: new URLSearchParams(request.search),
    form: new URLSearchParams(isForm ? request.body.toString() : ''),
    csrfToken: randomToken() + secret,
    flashes: accounts.session(request)?.flashes ?? [],
  };
  const reply = browse(state, accounts, browsing, route);
  if (!knownSecret && reply.status === 200) return setCookie(reply, 'csrftoken', secret);
  const showFlashes = request.headers['hx-request'] === 'true' && browsing.flashes.length > 0;
  return showFlashes ? withFlashes(reply, browsing.flashes.splice(0)) : reply;
}

/** The stand-in itself, apart from any socket or fault. */
export function createOcs(state: State): (request: Incoming) => Promise<Reply> {
  const accounts = new Accounts(state);
  return async (request) => {
    try {
      return await dispatch(state, accounts, request);
    } catch (error) {
      return error instanceof Halt ? error.reply : errorPage(500, `The sandbox failed: ${error}`);
    }
  };
}
