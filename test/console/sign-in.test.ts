import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { AMINA, bot, HEADER, startConsole, type TestConsole, TOKEN, visitor } from './support.js';

const UPLOAD = `/onboard/${'a'.repeat(32)}`;
const ROLLBACK = '/bots/kano/history/2/rollback';
const PAGES = [
  ...['/', '/bots/kano', '/onboard', '/onboard/cohorts.xlsx', '/onboard/cohorts.csv', UPLOAD],
  ...['/bots/kano/history', '/bots/kano/history/2', ROLLBACK],
  ...['/jobs', '/jobs/x', '/jobs/x/report.csv'],
  ...['answers', 'answers.xlsx', 'answers-long.csv', 'transcripts.csv', 'interviews/x'].map(
    (end) => `/results/kano/${end}`,
  ),
  ...['/results', '/results.csv', '/results/kano', '/results/kano/interviews.csv', '/results/kano/owed'],
  '/results/kano/held',
];
const CHANGES = [
  '/onboard',
  UPLOAD,
  ROLLBACK,
  '/jobs/x/cancel',
  '/jobs/x/resume',
  ...['owed', 'held', 'review'].map((end) => `/results/kano/${end}`),
  '/sign-out',
];

let site: TestConsole;
beforeAll(async () => {
  site = await startConsole((hq) => [bot('kano', hq)]);
});
afterEach(() => void vi.useRealTimers());
afterAll(() => site.close());

async function signedIn(fields = AMINA) {
  const person = visitor(site.url);
  expect(await person.signIn(fields)).toMatchObject({ status: 303, to: '/' });
  return person;
}

test('only the sign-in page and its assets are open', async () => {
  const stranger = visitor(site.url);
  const replies = [...PAGES.map((path) => stranger.get(path)), ...CHANGES.map((path) => stranger.post(path, {}))];
  for (const { path, status, to, bytes } of await Promise.all(replies))
    expect([path, status, to.split('?')[0], bytes.length]).toEqual([path, 303, '/sign-in', 0]);

  const { status, html, headers } = await stranger.get('/sign-in');
  expect([status, headers.get('cache-control')]).toEqual([200, 'no-store']);
  expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; (?!.*(unsafe|\*|https?:))/);
  const assets = html.querySelectorAll('link, script').map((tag) => tag.attrs.href ?? tag.attrs.src ?? '');
  expect(assets).toHaveLength(3);
  for (const path of assets) expect((await stranger.get(path)).headers.get('cache-control')).toContain('immutable');
});

test("a session opens none of the API's routes, which answer as they did", async () => {
  const person = await signedIn();
  for (const path of ['/v1/jobs', '/metrics', '/nothing']) {
    const { status, headers } = await person.get(path);
    expect([status, headers.get('content-security-policy')]).toEqual([401, null]);
  }
  const { paths } = JSON.parse((await person.get('/openapi.json')).bytes.toString());
  expect(Object.keys(paths).filter((path) => !path.startsWith('/v1/'))).toEqual(['/healthz', '/readyz', '/metrics']);
});

test('a name and its password sign in, and so does the token, and nothing else', async () => {
  const cookie = (await visitor(site.url).signIn()).headers.get('set-cookie');
  expect(cookie).toMatch(/^botwright_session=[^;]+; Max-Age=43200; Path=\/; HttpOnly; SameSite=Lax$/);
  const overTls = await visitor(site.url).signIn({ token: TOKEN }, { origin: 'https://console.example.org' });
  expect(overTls.headers.get('set-cookie')).toMatch(/^botwright_session=.*; Secure/);
  for (const wrong of [{ ...AMINA, password: TOKEN }, { ...AMINA, name: 'musa' }, { token: '' }, { name: '' }]) {
    const person = visitor(site.url);
    expect([(await person.signIn(wrong)).status, (await person.get('/jobs')).status]).toEqual([403, 303]);
  }
});

test.each([
  ['/results?participant=a%20b', '/results?participant=a%20b'],
  ['//example.org/', '/'],
  ['/\\example.org/', '/'],
  ['/\t/example.org/', '/'],
  ['https://example.org/', '/'],
])('after signing in, %j leads to %j', async (next, to) => {
  expect((await visitor(site.url).signIn({ ...AMINA, next })).to).toBe(to);
});

test('a session holds in another process, and ends with its time, its password or a sign-out', async () => {
  const musa = { name: 'musa', password: 'first' };
  await site.setPassword(musa.name, musa.password);
  const person = await signedIn(musa);
  const elsewhere = visitor(await site.serve(), person.cookies);
  const status = async () => (await elsewhere.get('/onboard')).status;
  expect(await status()).toBe(200);

  const real = person.cookies.get('botwright_session') ?? '';
  const forged = Buffer.from(JSON.stringify([AMINA.name, Date.now() + 1e6, 'x'])).toString('base64url');
  person.cookies.set('botwright_session', `${forged}.${real.split('.')[1]}`);
  expect(await status()).toBe(303);
  person.cookies.set('botwright_session', real);

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 12 * 3_600_000 + 1000 });
  expect(await status()).toBe(303);
  vi.useRealTimers();
  expect(await status()).toBe(200);
  await site.setPassword(musa.name, 'second');
  expect(await status()).toBe(303);

  await person.signIn({ ...musa, password: 'second' });
  const copy = visitor(site.url, new Map(person.cookies));
  await elsewhere.post('/sign-out', (await person.get('/onboard')).fields);
  expect([await status(), (await copy.get('/onboard')).status]).toEqual([303, 303]);
});

test('every change needs the token of its own session, from a page of this site', async () => {
  const [person, other] = [await signedIn(), await signedIn()];
  const [own, theirs] = [(await person.get('/onboard')).fields, (await other.get('/onboard')).fields];
  const sheet = new File([`${HEADER}\nkano,A,te001`], 'a.csv');
  for (const path of [...CHANGES, '/sign-in']) {
    const replies = [
      await person.post(path, { ...AMINA, sheet }),
      await person.post(path, { ...AMINA, ...theirs, sheet }),
      await person.post(path, { ...AMINA, ...own, sheet }, { 'sec-fetch-site': 'same-site' }),
    ];
    expect([path, ...replies.map(({ status }) => status)]).toEqual([path, 403, 403, 403]);
  }
  expect((await person.post('/onboard', { ...own, sheet })).to).toMatch(/^\/onboard\/\w{32}$/);
});

test('five wrong passwords, even at once, make that name wait, and no other', async () => {
  const person = visitor(await site.serve());
  const { fields } = await person.get('/sign-in');
  const guesses = Array.from({ length: 8 }, () => person.post('/sign-in', { ...fields, ...AMINA, password: 'no' }));
  expect((await Promise.all(guesses)).map(({ status }) => status).sort()).toEqual([
    403, 403, 403, 403, 403, 429, 429, 429,
  ]);
  expect(await person.signIn()).toMatchObject({ status: 429, text: expect.stringContaining('Wait 15 minutes') });
  expect((await person.signIn({ token: TOKEN })).status).toBe(303);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 15 * 60_000 + 1000 });
  expect((await person.signIn()).status).toBe(303);
});

test("the server's own limits hold for pages, and are told on one", async () => {
  const person = visitor(await site.serve(undefined, { limits: { requestsPerMinute: 4 } }), (await signedIn()).cookies);
  const { fields } = await person.get('/onboard');
  const large = await person.post('/onboard', { ...fields, sheet: new File([Buffer.alloc(10_100_000)], 'a.csv') });
  expect(large).toMatchObject({ status: 413, text: expect.stringContaining('That file is too large') });
  expect(await person.post('/onboard', fields)).toMatchObject({
    status: 400,
    text: expect.stringContaining('Choose a file'),
  });
  expect(await person.get('/bots/nobody')).toMatchObject({
    status: 404,
    text: expect.stringContaining('No bot with the key "nobody"'),
  });
  expect(await person.get('/jobs')).toMatchObject({ status: 429, text: expect.stringContaining('Wait a minute') });
});
