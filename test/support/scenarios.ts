import { isDeepStrictEqual as same } from 'node:util';
import type { Fault, RouteName } from '../../src/sandbox/index.js';
import type { Holdings } from './holdings.js';
import type { Rig } from './rig.js';
import { kano } from './specs.js';

/** The nth request of a job, or of its undo, to one route. */
export interface Write {
  route: RouteName;
  nth: number;
}

/** A job to spoil. Tests check that `writes` and `undoWrites` are all that it sends. */
export interface Scenario {
  name: string;
  /** Applied first of all, so that the job is a rollback to this spec's version. */
  earlier?: ReturnType<typeof kano>;
  /** Applied first, unspoiled. */
  before?: ReturnType<typeof kano>;
  spec: ReturnType<typeof kano>;
  writes: Write[];
  undoWrites: Write[];
  options?: { rehearse: boolean };
  /** The routes to spoil, if other scenarios cover the rest. */
  only?: RegExp;
}

function numbered(...routes: RouteName[]): Write[] {
  return routes.map((route, index) => ({
    route,
    nth: routes.slice(0, index + 1).filter((each) => each === route).length,
  }));
}

const cohort = (...days: [string, number][]) => ({
  cohorts: [
    { id: '08TRS', schedule: days.map(([next_interview, frequency_days]) => ({ next_interview, frequency_days })) },
  ],
});
/** OCS lets one chatbot of all its teams have a name in Connect, and test runs may share an OCS. */
export const connect = (name: string) => ({
  platform: 'commcare_connect',
  bot_name: `${name} of ${process.env.OCS_TEAM_SLUG ?? 'the sandbox'}`,
});
const first = kano({ ...cohort(['te001', 2], ['te002', 9999]), channels: [connect('Kano')] });

export const SET_UP: Scenario = {
  name: 'a new bot',
  spec: first,
  writes: numbered(
    'chatbot.create',
    'pipeline.save',
    'action.create',
    'action.create',
    'pipeline.save',
    'pipeline.create',
    'pipeline.save',
    'timeout.create',
    'version.publish',
    'channel.create',
    'hq.table.create',
    'hq.row.create',
    'hq.row.create',
  ),
  undoWrites: numbered(
    'hq.row.delete',
    'hq.row.delete',
    'channel.delete',
    'timeout.toggle',
    'timeout.delete',
    'chatbot.archive',
    'pipeline.delete',
    'pipeline.delete',
    'action.delete',
    'action.delete',
  ),
};

export const UPDATE: Scenario = {
  name: 'a change to a live bot',
  before: first,
  spec: kano({
    name: 'Kano Interviews, second round',
    interviews: [
      { id: 'te001', questions: ['How was your week?'] },
      ...first.interviews.slice(1),
      { id: 'te004', questions: ['Whom did you refer?'] },
    ],
    completion: { ...first.completion, url: 'https://hq.example.org/a/kano/api/case/custom/new-completion-key/' },
    expiry: { ...first.expiry, url: 'https://hq.example.org/a/kano/api/case/custom/new-expiry-key/', after: '12h' },
    events: [{ trigger: 'conversation_end', action: 'log' }],
    channels: [connect('Kano again'), { platform: 'embedded_widget', allowed_domains: ['example.org'] }],
    ...cohort(['te001', 2], ['te002', 3], ['te004', 9999]),
  }),
  writes: numbered(
    'chatbot.update',
    'pipeline.save',
    'action.create',
    'action.create',
    'pipeline.save',
    'pipeline.save',
    'timeout.update',
    'static.create',
    'version.publish',
    'channel.update',
    'channel.create',
    'hq.row.create',
    'hq.row.update',
  ),
  undoWrites: numbered(
    'hq.row.update',
    'hq.row.delete',
    'channel.update',
    'channel.delete',
    'version.set-default',
    'version.archive',
    'timeout.update',
    'static.delete',
    'pipeline.save',
    'pipeline.save',
    'chatbot.update',
    'pipeline.save',
    'action.delete',
    'action.delete',
  ),
};

/** The version that a scenario's `earlier` becomes, as OCS keeps the first for itself. */
export const EARLIER_VERSION = 2;

const later = { ...UPDATE.spec, events: [], channels: undefined, cohorts: [] };
export const ROLLBACK: Scenario = {
  name: 'a rollback',
  earlier: kano({
    interviews: [{ ...first.interviews[0], background: 'The programme in brief.' }, ...first.interviews.slice(1)],
    events: [{ trigger: 'conversation_end', action: 'log' }],
  }),
  before: later,
  spec: later,
  writes: numbered(
    'chatbot.update',
    'material.create',
    'pipeline.save',
    'pipeline.save',
    'pipeline.save',
    'timeout.update',
    'static.create',
    'version.publish',
  ),
  undoWrites: numbered(
    'version.set-default',
    'version.archive',
    'timeout.update',
    'static.delete',
    'pipeline.save',
    'chatbot.update',
    'pipeline.save',
    'material.delete',
  ),
};

export const provider = (name = 'Partner') => ({
  name,
  type: 'commcare',
  username: 'partner@example.org',
  secret_from: 'BOTWRIGHT_SECRET_PARTNER',
});
const BARE = { key: 'kano', name: 'Kano', interviews: [{ id: 'a', questions: ['How?'] }] };
const PARTNER = {
  ...BARE,
  interviews: [{ id: 'a', questions: ['How?'], background: 'The programme in {brief}.' }],
  completion: { url: 'https://hq.example.org/done/', auth: 'Partner', via: 'code' },
  auth_providers: [provider()],
  channels: [connect('Kano')],
};
/** One message down a route. The tests of rehearsals spoil these. */
const CHAT: RouteName[] = ['chat.start', 'chat.participant', 'chat.message', 'chat.end', 'chat.participant'];
const REHEARSED: RouteName[] = [
  'pipeline.save',
  'version.publish',
  ...CHAT,
  ...CHAT,
  'version.set-default',
  'version.describe',
  'channel.create',
];

export const PARTNER_SET_UP: Scenario = {
  name: 'a rehearsed new bot with a provider and a background',
  spec: PARTNER,
  options: { rehearse: true },
  only: /^(auth|material|version)\./,
  writes: numbered('auth.create', 'chatbot.create', 'material.create', ...REHEARSED),
  undoWrites: numbered('channel.delete', 'chatbot.archive', 'pipeline.delete', 'material.delete', 'auth.delete'),
};

export const PARTNER_UPDATE: Scenario = {
  ...PARTNER_SET_UP,
  name: 'the same for a live bot',
  before: BARE,
  // The others would meet the faults that they meet above.
  only: /^(material\.|version\.(publish|describe))/,
  writes: numbered('auth.create', 'material.create', ...REHEARSED),
  undoWrites: numbered(
    'channel.delete',
    'version.set-default',
    'version.archive',
    'pipeline.save',
    'material.delete',
    'auth.delete',
  ),
};

export function toSpoil({ only }: Scenario, writes: Write[]): Write[] {
  return writes.filter(({ route }) => only?.test(route) ?? true);
}

export function isHq({ route }: Pick<Write, 'route'>): boolean {
  return route.startsWith('hq.');
}

type Servers = Pick<Rig, 'ocs' | 'hq' | 'hqProxy' | 'holdings' | 'reset'>;

export function inject(servers: Servers, write: Write, fault: object) {
  return (isHq(write) ? servers.hqProxy : servers.ocs).faults.inject({ ...write, ...fault } as Fault);
}

/** All that the two servers hold. */
export interface World extends Holdings {
  schedule: string[];
}

/** Waits for every write that a fault has delayed. */
export async function worldOf(servers: Servers): Promise<World> {
  await Promise.all([servers.ocs.faults.settled(), servers.hqProxy.faults.settled()]);
  const schedule = servers.hq.state
    .domain('kano')
    .table()
    .map((row) => Object.entries(row).sort().join(' '));
  return { ...(await servers.holdings()), schedule: schedule.sort() };
}

/** Empties both servers, but for another cohort's row, which no job may touch. */
export async function clear(servers: Servers, withTable: boolean): Promise<void> {
  await servers.reset();
  const domain = Object.assign(servers.hq.state.domain('kano'), { tables: [], rows: [] });
  if (withTable)
    domain.seed([{ cohort_id: 'OTHER', previous_interview: '', next_interview: 'x1', frequency_days: '9999' }]);
}

/** A world without what differs from one right result to another: ids, version numbers and the markers' job. */
export function shapeOf(world: World) {
  const actions = new Map(
    world.actions.map(({ id, description }) => [String(id), /role=\S+ hash=\w+/.exec(description)?.[0]]),
  );
  // The hash of a node covers the id of its Source Material.
  const ids = world.materials.length > 0 ? /(hash=|"source_material_id",|\\"Partner\\",)\w+/g : /(?!)()/g;
  const plain = (value: unknown) =>
    JSON.stringify(value)
      .replace(ids, '$1')
      .replace(/(job|bot|actions|expiry)=[\w.]+/g, '$1')
      .replace(/"(\d+):(report_\w+)/g, (_, id, operation) => `"${actions.get(id)}:${operation}`)
      .replace(/\\"wiring\\":\\"\w+/g, '');
  const graph = ({ nodes, edges }: Holdings['pipelines'][number]) => {
    const name = (id: string) => nodes.find((node) => node.id === id)?.data.params.name;
    return {
      nodes: nodes.map(({ data }) => plain([data.type, Object.entries(data.params).sort()])).sort(),
      edges: edges.map(({ source, sourceHandle, target }) => `${name(source)} ${sourceHandle} ${name(target)}`).sort(),
    };
  };
  const version = (held: Pick<Holdings['chatbots'][number], 'graph' | 'triggers'> | undefined) => ({
    graph: held && graph(held.graph),
    triggers: held?.triggers.map(({ id: _, action, ...trigger }) => ({
      ...trigger,
      ...action,
      pipeline: action.pipeline && graph(action.pipeline),
    })),
  });
  return {
    chatbots: world.chatbots.map((bot) => ({
      name: bot.name,
      description: plain(bot.description),
      versions: bot.versions.length,
      channels: bot.channels.map(({ platform, enabled, fields }) => ({ platform, enabled, fields })),
      working: version(bot),
      published: version(bot.published),
    })),
    pipelines: world.pipelines.map(({ name }) => plain(name)).sort(),
    actions: [...actions.values()].sort(),
    materials: world.materials.map(({ topic, description }) => plain([topic, description])),
    providers: world.providers.map(({ name, type }) => [name, type]),
    strayTriggers: world.strayTriggers,
    schedule: world.schedule,
  };
}

/** What `after` has that `before` lacks or has otherwise, named as `leftoversOf` names it. */
export function residue(before: World, after: World): string[] {
  const triggers = (bot: Holdings['chatbots'][number]) =>
    bot.triggers.map(({ action: { type, params }, ...trigger }) => [trigger, type, params]);
  const ofBots = after.chatbots.flatMap((bot) => {
    const old = before.chatbots.find(({ id }) => id === bot.id);
    if (!old) return [`chatbot ${bot.id}`, ...(bot.triggers.length > 0 ? ['event'] : [])];
    return [
      !same([old.name, old.description], [bot.name, bot.description]) && `chatbot ${bot.id}`,
      !same(triggers(old), triggers(bot)) && 'event',
      !same(old.channels, bot.channels) && 'channel',
      !same(old.versions, bot.versions) && 'version',
    ];
  });
  const changed = <T extends { id: number }>(kind: string, was: T[], is: T[]) =>
    is
      .filter(
        (each) =>
          !same(
            each,
            was.find(({ id }) => id === each.id),
          ),
      )
      .map(({ id }) => `${kind} ${id}`);
  const all = [
    ...ofBots,
    ...changed('pipeline', before.pipelines, after.pipelines),
    ...changed('action', before.actions, after.actions),
    ...changed('source_material', before.materials, after.materials),
    ...changed('auth_provider', before.providers, after.providers),
    after.strayTriggers.length > 0 && 'event',
    !same(before.schedule, after.schedule) && 'schedule',
  ];
  return [...new Set(all.filter((each) => typeof each === 'string'))].sort();
}

export function leftoversOf({ bots }: { bots: { leftovers: { resource: string; url: string }[] }[] }): string[] {
  const named = bots[0]?.leftovers.map(({ resource, url }) =>
    ['chatbot', 'pipeline', 'action', 'source_material', 'auth_provider'].includes(resource)
      ? `${resource} ${/(\d+)\/$/.exec(url)?.[1]}`
      : resource,
  );
  return [...new Set(named)].sort();
}
