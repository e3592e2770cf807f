// Reads the public surface from outside, as a user meets it: the built package, its commands and its running servers.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import type * as Library from '../../src/index.js';
import { connect } from '../mcp/support.js';
import { builtProgram } from '../support/program.js';
import { RELEASED } from '../support/released.js';
import { startServers } from '../support/rig.js';
import { spawnService } from '../support/service.js';
import { sharedTemporalEnv } from '../support/temporal.js';
import { merged, type Part, partOf, partsOfCommand, type Schema, type Surface } from './facts.js';

type Env = Record<string, string>;

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const load = (path: string) => import(pathToFileURL(join(ROOT, path)).href);

const UPLOAD = `/${'a'.repeat(32)}`;
const files = (...names: string[]) => names.flatMap((name) => [`${name}.csv`, `${name}.xlsx`]);
/** The console lists its routes nowhere, so each of these is tried. Add new ones before a release is recorded. */
const CONSOLE_ROUTES = [
  ...['/', '/bots', '/sign-in', '/jobs', '/jobs/a', ...files('/jobs/a/report')].map((path) => `GET ${path}`),
  ...['', '/try', '/history', '/history/1', '/history/1/rollback'].map((path) => `GET /bots/a${path}`),
  ...['/results', ...files('/results')].map((path) => `GET ${path}`),
  ...['', '/owed', '/held', '/answers', '/interviews/a'].map((path) => `GET /results/a${path}`),
  ...files('interviews', 'answers', 'answers-long', 'transcripts').map((name) => `GET /results/a/${name}`),
  ...['', '/form', ...files('/cohorts'), UPLOAD, `${UPLOAD}/try/a`].map((path) => `GET /onboard${path}`),
  ...['/sign-in', '/sign-out', '/jobs/a/cancel', '/jobs/a/resume'].map((path) => `POST ${path}`),
  ...['/try', '/history/1/rollback'].map((path) => `POST /bots/a${path}`),
  ...['/owed', '/held', '/review'].map((path) => `POST /results/a${path}`),
  ...['', '/form', '/removal', UPLOAD, `${UPLOAD}/try/a`].map((path) => `POST /onboard${path}`),
];

/** Settings are tried by name: those that the docs mention, and `knownSettings`. */
export async function readSurface(knownSettings: string[] = []): Promise<Surface> {
  const servers = await startServers();
  const env = { ...servers.env, ...sharedTemporalEnv() };
  try {
    const parts = [ofPackage(env), ofSettings(knownSettings), ofCommands(), ofServer(env), ofMcp(env)];
    return Object.assign({}, ...(await Promise.all(parts)));
  } finally {
    await servers.close();
  }
}

async function ofPackage(env: Env): Promise<Surface> {
  const { bin, exports } = JSON.parse(read('package.json'));
  const library: typeof Library = await load(exports['.'].default);
  const settings = library.loadSettings(env, RELEASED);
  const engine = await library.openEngine(settings, library.createLog(settings, 'error'));
  await engine.close();
  const membersOf = (name: string, holder: object) =>
    Object.getOwnPropertyNames(holder)
      .filter((member) => member !== 'constructor')
      .map((member) => `${name}.${member}`);
  const members = [
    ...Object.entries(library).flatMap(([name, { prototype = {} }]) => [name, ...membersOf(name, prototype)]),
    ...membersOf('engine', engine),
    ...Object.entries({ jobs: engine.jobs, watches: engine.watches }).flatMap(([name, each]) =>
      each ? membersOf(`engine.${name}`, Object.getPrototypeOf(each)) : [],
    ),
  ];
  const [workflows, { createActivities }] = [
    await load('dist/workflows/index.js'),
    await load('dist/activities/index.js'),
  ];
  return {
    package: { has: [...Object.keys(bin), ...Object.keys(exports)] },
    library: { has: members.sort() },
    spec: partOf('spec', JSON.parse(read(exports['./spec.schema.json']))),
    workflows: { has: Object.keys(workflows).sort() },
    activities: { has: Object.keys(createActivities({})).sort() },
  };
}

/** A setting exists if giving it changes what `loadSettings` returns or throws. */
async function ofSettings(known: string[]): Promise<Surface> {
  const { loadSettings }: typeof Library = await load('dist/src/index.js');
  const outcome = (env: Env) => {
    try {
      return inspect(loadSettings(env, RELEASED), { depth: 5 });
    } catch (error) {
      return inspect((error as Library.BotwrightError).facts);
    }
  };
  // `NO_PROXY` matters only beside a proxy.
  const base = { HTTP_PROXY: 'http://127.0.0.1:1' };
  const mentioned = read('docs/reference/settings.md').match(/\b[A-Z]+(_[A-Z]+)+\b/g) ?? [];
  const names = [...mentioned, ...known];
  const isRead = (name: string) => outcome({ ...base, [name]: 'a b' }) !== outcome(base);
  return { settings: { has: [...new Set(names)].filter(isRead).sort() } };
}

/** Help would not do: it need not show that a flag must be given, and its line of usage may be written by hand. */
async function ofCommands(): Promise<Surface> {
  return partsOfCommand(await builtProgram());
}

type Content = { required?: boolean; content?: Record<string, { schema?: Schema }> };
interface Operation {
  parameters?: { in: string; name: string; required?: boolean; schema?: Schema }[];
  requestBody?: Content;
  responses?: Record<string, Content>;
}

async function ofServer(env: Env): Promise<Surface> {
  const service = await spawnService(['serve', '--port', '0', '--no-worker'], { ...env, BOTWRIGHT_API_TOKEN: 'token' });
  try {
    const { url } = service.said;
    const document = (await (await fetch(`${url}/openapi.json`)).json()) as {
      paths: Record<string, Record<string, Operation>>;
    };
    const routes = Object.entries(document.paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, each]) => [`${method.toUpperCase()} ${path}`, ofRoute(each, document)]),
    );
    const pages: string[] = [];
    for (const route of CONSOLE_ROUTES) {
      const [method, path] = route.split(' ');
      const reply = await fetch(url + path, { method, redirect: 'manual' });
      await reply.arrayBuffer();
      // Only the console's own routes send this, to a visitor who has not signed in too.
      if (reply.status !== 404 && reply.headers.has('content-security-policy')) pages.push(route);
    }
    return { ...Object.fromEntries(routes), ...(pages.length > 0 && { console: { has: pages } }) };
  } finally {
    await service.stop();
  }
}

function ofRoute({ parameters = [], requestBody = {}, responses = {} }: Operation, document: object): Part {
  const bodies = (at: string, { content = {} }: Content) =>
    Object.entries(content).map(([type, { schema = {} }]) => {
      // A dot would be taken for a step into a field.
      const name = type.endsWith('json') ? at : `${at} as ${type.replaceAll('.', '-')}`;
      return merged([{ has: [name] }, partOf(name, schema, document)]);
    });
  return merged([
    ...parameters.flatMap(({ in: place, name, required, schema = {} }) => {
      const at = `${place} ${name}`;
      return [{ has: [at], needs: required ? [at] : [] }, partOf(at, schema, document)];
    }),
    { has: [], needs: requestBody.required ? ['body'] : [] },
    ...bodies('body', requestBody),
    ...Object.entries(responses).flatMap(([status, reply]) => bodies(status, reply).map(({ has }) => ({ has }))),
  ]);
}

async function ofMcp(env: Env): Promise<Surface> {
  const agent = await connect(env);
  try {
    // The list of tools has a spec and a result only in outline.
    const whole = async (at: string, of: string) => ({ has: partOf(at, await agent.ok('get_schema', { of })).has });
    const tools = await Promise.all(
      agent.tools.map(async ({ name, inputSchema, outputSchema }) => [
        `tool ${name}`,
        merged([
          partOf('input', inputSchema as Schema),
          ...(name === 'apply_bot' ? [await whole('input.spec', 'spec')] : []),
          ...(outputSchema ? [await whole('result', name)] : []),
        ]),
      ]),
    );
    const { resources } = await agent.client.listResources();
    return { ...Object.fromEntries(tools), 'MCP resources': { has: resources.map(({ uri }) => uri) } };
  } finally {
    await agent.close();
  }
}
