import { Agent, request } from 'undici';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { withConsole } from '../../src/cli/console.js';
import { digestInterceptor } from '../../src/digest/interceptor.js';
import { Secret } from '../../src/secret.js';
import { AMINA, bot, startConsole, type TestConsole, TOKEN, VIEWER, visitor } from './support.js';

const OPEN = [
  ...['/healthz', '/readyz', '/openapi.json', '/sign-in'].map((path) => `GET ${path}`),
  ...['console.css', 'console.js', 'icon.svg'].map((name) => `GET /assets/${name}`),
  'POST /sign-in',
];
const files = (name: string) => [`${name}.csv`, `${name}.xlsx`];
/** Add a route only if it changes nothing, and gives no answer or transcript. */
const FOR_VIEWERS = [
  ...['/metrics', '/v1/jobs', '/v1/jobs/:id', '/v1/watches'],
  ...['results', 'due', 'held', 'watch', 'history'].map((end) => `/v1/bots/:key/${end}`),
  ...['/bots/:key/history', '/bots/:key/history/:version'],
  ...['/', '/*', '/bots', '/bots/:key', '/bots/:key/try', '/jobs', '/jobs/:id', ...files('/jobs/:id/report')],
  ...[
    '/results',
    ...files('/results'),
    '/results/:key',
    ...files('/results/:key/interviews'),
    '/results/:key/owed',
    '/results/:key/held',
  ],
]
  .map((path) => `GET ${path}`)
  .concat('POST /bots/:key/try', 'POST /sign-out');

let site: TestConsole;
let url: string;
const routes: { method: string; path: string; isPage: boolean }[] = [];
beforeAll(async () => {
  site = await startConsole((hq) => [bot('kano', hq)]);
  url = await site.serve(undefined, {
    worker: false,
    async mount(server, shared) {
      server.get('/v1/added-later', () => 'secret');
      await withConsole({})?.(server, shared);
      // The router's own list, so that no route can be left out.
      const above: string[] = [];
      const tree = server.printRoutes({ commonPrefix: false });
      for (const [, indent = '', part = '', methods = ''] of tree.matchAll(/^(.*?)[├└]── (\S+) \(([A-Z, ]+)\)/gm)) {
        above.splice(indent.length / 4, Number.POSITIVE_INFINITY, part === '*' && indent === '' ? '/*' : part);
        const path = above.join('').replace(/\(.*?\)/g, '');
        const isPage = !/^\/(v1\/|metrics)/.test(path);
        for (const method of methods.split(', ')) routes.push({ method, path, isPage });
      }
    },
  });
});
afterAll(() => site.close());

const address = (path: string) => path.replace(':version', '2').replace(/:\w+|\*/g, 'a'.repeat(32));
const nameOf = ({ method, path }: (typeof routes)[number]) => `${method.replace('HEAD', 'GET')} ${path}`;

/** The routes that do not refuse this user. */
async function usableBy(user: typeof AMINA) {
  const person = visitor(url);
  await person.signIn(user);
  const { fields } = await person.get('/jobs');
  const dispatcher = new Agent().compose(
    digestInterceptor({ origin: url, username: user.name, password: new Secret(user.password) }),
  );
  const usable = new Set<string>();
  const guarded = routes.filter((route) => !OPEN.includes(nameOf(route)));
  for (const route of guarded.sort((a, b) => Number(a.path === '/sign-out') - Number(b.path === '/sign-out'))) {
    const { method, path, isPage } = route;
    const body = method === 'POST' ? new URLSearchParams(fields) : undefined;
    const status = isPage
      ? (await person.get(address(path), { method, body, headers: { accept: 'text/html' } })).status
      : await request(url + address(path), { method, dispatcher }).then(({ statusCode, body }) =>
          body.dump().then(() => statusCode),
        );
    expect(status, nameOf(route)).not.toBe(401);
    if (status !== 403) usable.add(nameOf(route));
  }
  await dispatcher.close();
  return [...usable].sort();
}

test('a viewer can use only the routes that are listed, and a user with no role all of them', async () => {
  const all = [...new Set(routes.map(nameOf))];
  expect(all).toEqual(expect.arrayContaining([...OPEN, 'GET /v1/added-later', 'GET /results/:key/transcripts.csv']));
  expect(await usableBy(VIEWER)).toEqual(FOR_VIEWERS.toSorted());
  expect(await usableBy(AMINA)).toEqual(all.filter((name) => !OPEN.includes(name)).sort());
});

test('a stranger can use only the open routes', async () => {
  for (const route of routes.filter((each) => !OPEN.includes(nameOf(each)))) {
    const { status, to } = await visitor(url).get(address(route.path), {
      method: route.method,
      headers: { accept: 'text/html' },
    });
    expect([nameOf(route), status, to.split('?')[0]]).toEqual([
      nameOf(route),
      ...(route.isPage ? [303, '/sign-in'] : [401, '']),
    ]);
  }
});

test("the token is a manager's, and a new role holds at once for someone who is signed in", async () => {
  const [musa, person, byToken] = [{ name: 'musa', password: 'first' }, visitor(url), visitor(url)];
  await byToken.signIn({ token: TOKEN });
  expect((await byToken.get('/onboard')).status).toBe(200);
  await site.setPassword(musa.name, musa.password);
  await person.signIn(musa);
  for (const [role, status] of [
    ['viewer', 403],
    ['manager', 200],
  ] as const) {
    await site.setPassword(musa.name, '', role);
    expect((await person.get('/onboard')).status).toBe(status);
  }
});
