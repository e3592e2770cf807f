const T = '/a/:team';
const BOT = `${T}/chatbots/#bot`;
const VERSIONS = `${T}/experiments/e/#bot/versions`;
const MATERIAL = `${T}/experiments/source_material`;
const CHANNELS = '/channels/:team/chatbots/#bot/channels';
const HQ_TABLES = '/a/:domain/api/(?:lookup_table/v1|v0\\.5/lookup_table)/';
const HQ_ROWS = '/a/:domain/api/(?:lookup_table_item/v[12]|v0\\.[56]/lookup_table_item)/';

/** Methods (`*` is any), path pattern (`:text`, `#number`), and whether it changes what the server holds. */
type Definition = readonly [methods: string, pattern: string, effect?: 'writes'];

const ROUTES = {
  'site.home': ['GET', '/'],
  'login.form': ['GET', '/accounts/login/'],
  'login.submit': ['POST', '/accounts/login/'],
  'totp.form': ['GET', '/accounts/2fa/authenticate/'],
  'totp.submit': ['POST', '/accounts/2fa/authenticate/'],
  'team.home': ['GET', `${T}/team/`],
  'flags.form': ['GET', `${T}/team/flags/`],
  'flags.update': ['POST', `${T}/team/flags/`, 'writes'],

  'chatbot.list': ['GET', `${T}/chatbots/`],
  'chatbot.table': ['GET', `${T}/chatbots/table/`],
  'chatbot.form': ['GET', `${T}/chatbots/new/`],
  'chatbot.create': ['POST', `${T}/chatbots/new/`, 'writes'],
  'chatbot.home': ['GET', `${BOT}/`],
  'chatbot.editor': ['GET', `${BOT}/edit/`],
  'chatbot.edit-form': ['GET', `${BOT}/settings/save-all/`],
  'chatbot.update': ['POST', `${BOT}/settings/save-all/`, 'writes'],
  'chatbot.archive': ['POST', `${BOT}/delete/`, 'writes'],
  'chatbot.copy': ['POST', `${BOT}/copy/`, 'writes'],

  'pipeline.table': ['GET', `${T}/pipelines/table/`],
  'pipeline.create': ['GET', `${T}/pipelines/new/`, 'writes'],
  'pipeline.editor': ['GET', `${T}/pipelines/#id/`],
  'pipeline.read': ['GET', `${T}/pipelines/data/#id/`],
  'pipeline.save': ['POST PATCH', `${T}/pipelines/data/#id/`, 'writes'],
  'pipeline.delete': ['DELETE', `${T}/pipelines/#id/delete/`, 'writes'],

  'action.table': ['GET', `${T}/actions/table/`],
  'action.form': ['GET', `${T}/actions/new/`],
  'action.create': ['POST', `${T}/actions/new/`, 'writes'],
  'action.edit-form': ['GET', `${T}/actions/#id/`],
  'action.update': ['POST', `${T}/actions/#id/`, 'writes'],
  'action.delete': ['DELETE', `${T}/actions/#id/delete/`, 'writes'],

  'auth.table': ['GET', `${T}/service_providers/auth/table/`],
  'auth.form': ['GET', `${T}/service_providers/auth/create/:type/`],
  'auth.create': ['POST', `${T}/service_providers/auth/create/:type/`, 'writes'],
  'auth.usages': ['GET', `${T}/service_providers/auth/#id/usages/content/`],
  'auth.delete': ['DELETE', `${T}/service_providers/auth/#id/delete/`, 'writes'],

  'material.table': ['GET', `${MATERIAL}/table/`],
  'material.form': ['GET', `${MATERIAL}/new/`],
  'material.create': ['POST', `${MATERIAL}/new/`, 'writes'],
  'material.edit-form': ['GET', `${MATERIAL}/#id/`],
  'material.update': ['POST', `${MATERIAL}/#id/`, 'writes'],
  'material.delete': ['DELETE', `${MATERIAL}/#id/delete/`, 'writes'],

  'channel.form': ['GET', `${CHANNELS}/create-dialog/:platform/`],
  'channel.create': ['POST', `${CHANNELS}/create-dialog/:platform/`, 'writes'],
  'channel.edit-form': ['GET', `${CHANNELS}/#id/edit-dialog/`],
  'channel.update': ['POST', `${CHANNELS}/#id/edit-dialog/`, 'writes'],
  'channel.delete': ['*', `${CHANNELS}/#id/delete/`, 'writes'],
  'messaging.table': ['GET', `${T}/service_providers/messaging/table/`],

  'event.params': ['GET', `${BOT}/events/action-params/`],
  'timeout.form': ['GET', `${BOT}/events/timeout/new/`],
  'timeout.create': ['POST', `${BOT}/events/timeout/new/`, 'writes'],
  'timeout.edit-form': ['GET', `${BOT}/events/timeout/#id`],
  'timeout.update': ['POST', `${BOT}/events/timeout/#id`, 'writes'],
  'timeout.delete': ['*', `${BOT}/events/timeout/#id/delete`, 'writes'],
  'timeout.toggle': ['*', `${BOT}/events/timeout/#id/toggle-active`, 'writes'],
  'timeout.logs': ['GET', `${BOT}/events/timeout/#id/logs`],
  'static.form': ['GET', `${BOT}/events/static/new/`],
  'static.create': ['POST', `${BOT}/events/static/new/`, 'writes'],
  'static.edit-form': ['GET', `${BOT}/events/static/#id`],
  'static.update': ['POST', `${BOT}/events/static/#id`, 'writes'],
  'static.delete': ['*', `${BOT}/events/static/#id/delete`, 'writes'],
  'static.toggle': ['*', `${BOT}/events/static/#id/toggle-active`, 'writes'],
  'static.logs': ['GET', `${BOT}/events/static/#id/logs`],

  'version.table': ['GET', `${BOT}/versions/`],
  'version.form': ['GET', `${BOT}/versions/create`],
  'version.publish': ['POST', `${BOT}/versions/create`, 'writes'],
  'version.status': ['GET', `${BOT}/versions/status`],
  'version.revert': ['POST', `${BOT}/versions/revert/#version/`, 'writes'],
  'version.set-default': ['POST', `${VERSIONS}/set_default/#version/`, 'writes'],
  'version.describe': ['POST', `${VERSIONS}/description/#version/update`, 'writes'],
  'version.archive': ['POST', `${VERSIONS}/archive/#version/`, 'writes'],

  'api.me': ['GET', '/api/v2/me/'],
  'api.team': ['GET', '/api/export/team/'],
  'api.traces': ['GET', '/api/export/traces/'],
  'api.chatbots': ['GET', '/api/v2/chatbots/'],
  'api.chatbot': ['GET', '/api/v2/chatbots/:uuid/'],
  'api.inspect': ['GET', '/api/v2/chatbots/:uuid/inspect/'],
  'api.options': ['GET', '/api/v2/pipeline/options/(?::type/)?'],
  'api.nodes': ['GET', '/api/v2/pipeline/nodes/(?::type/)?'],

  'chat.participant': ['POST', '/api/participants/?', 'writes'],
  'chat.start': ['POST', '/api/sessions/', 'writes'],
  'chat.session': ['GET', '/api/sessions/:session/'],
  'chat.end': ['POST', '/api/sessions/:session/end_experiment_session/', 'writes'],
  'chat.message': ['POST', '/channels/api/:uuid/(?:v#version/)?incoming_message', 'writes'],
  'chat.completion': ['POST', '/api/openai/:uuid/(?:v#version/)?chat/completions', 'writes'],

  'connect.key': ['POST', '/api/commcare_connect/generate_key'],
  'connect.consent': ['POST', '/api/commcare_connect/consent', 'writes'],
  'connect.message': ['POST', '/channels/commcare_connect/incoming_message', 'writes'],

  'session.list': ['GET', '/api/sessions/'],
  'session.export': ['GET', '/api/export/sessions/'],
  'session.state': ['PATCH', '/api/sessions/:session/update_state/', 'writes'],
  'session.tag': ['POST', '/api/sessions/:session/tags/', 'writes'],
  'session.trigger': ['POST', '/api/(?:trigger_bot|v2/trigger_bot/)', 'writes'],
  'session.participants': ['GET', '/api/participants/?'],
  'transcript.view': ['GET', `${T}/chatbots/e/:uuid/s/:session/view/`],
  'transcript.trace': ['GET', `${T}/traces/#id/`],

  'hq.table.list': ['GET', HQ_TABLES],
  'hq.table.create': ['POST', HQ_TABLES, 'writes'],
  'hq.table.read': ['GET', `${HQ_TABLES}:id/`],
  'hq.table.update': ['PUT', `${HQ_TABLES}:id/`, 'writes'],
  'hq.table.delete': ['DELETE', `${HQ_TABLES}:id/`, 'writes'],
  'hq.row.list': ['GET', HQ_ROWS],
  'hq.row.create': ['POST', HQ_ROWS, 'writes'],
  'hq.row.read': ['GET', `${HQ_ROWS}:id/`],
  'hq.row.update': ['PUT', `${HQ_ROWS}:id/`, 'writes'],
  'hq.row.delete': ['DELETE', `${HQ_ROWS}:id/`, 'writes'],
  'hq.fixture.list': ['GET', '/a/:domain/api/(?:fixture/v1|v0\\.5/fixture)/'],
  'hq.report.create': ['POST', '/a/:domain/api/case/custom/:key/', 'writes'],
} as const satisfies Record<string, Definition>;

export type RouteName = keyof typeof ROUTES;

export const ROUTE_NAMES = Object.keys(ROUTES) as RouteName[];

export interface Route {
  name: RouteName | 'unknown';
  writes: boolean;
  params: Partial<Record<string, string>>;
}

const MATCHERS = ROUTE_NAMES.map((name) => {
  const [methods, pattern, effect]: Definition = ROUTES[name];
  const source = pattern.replace(/(?<!\?):(\w+)/g, '(?<$1>[^/]+)').replace(/#(\w+)/g, '(?<$1>\\d+)');
  return { name, methods: methods.split(' '), expression: new RegExp(`^${source}$`), writes: effect === 'writes' };
});

export function routeOf(method: string, path: string): Route {
  for (const { name, methods, expression, writes } of MATCHERS) {
    const match = (methods.includes(method) || methods.includes('*')) && expression.exec(path);
    if (match) return { name, writes, params: match.groups ?? {} };
  }
  return { name: 'unknown', writes: !['GET', 'HEAD', 'OPTIONS'].includes(method), params: {} };
}

/** Whether some method is served at this path, which makes any other a 405 and not a 404. */
export function isKnownPath(path: string): boolean {
  return MATCHERS.some(({ name, expression }) => !name.startsWith('hq.') && expression.test(path));
}
