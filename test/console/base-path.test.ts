import { createHash } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { basePathIn, basePathOf } from '../../src/cli/service.js';
import { loadSettings } from '../../src/settings/index.js';
import { scratchFolder } from '../support/temporal.js';
import { AMINA, bot, HEADER, startConsole, type TestConsole, TOKEN, visitor } from './support.js';

/** It begins like one of the console's own addresses. */
const BASE = '/bots/team';

let site: TestConsole;
let origin: string;
beforeAll(async () => {
  site = await startConsole((hq) => [bot('kano', hq)]);
  const url = await site.serve(site.bots, { basePath: BASE, worker: false });
  origin = new URL(url).origin;
  expect(url).toBe(origin + BASE);
});
afterAll(() => site.close());

test('every redirect, cookie, link, form and static file stays under the base path', async () => {
  const person = visitor(origin);
  expect((await person.get(BASE)).to).toBe(`${BASE}/sign-in`);
  const form = await person.get((await person.get(`${BASE}/jobs?status=failed`)).to);
  const signedIn = await person.post(`${BASE}/sign-in`, { ...form.fields, ...AMINA });
  expect(signedIn.to).toBe(`${BASE}/jobs?status=failed`);
  for (const { headers } of [form, signedIn]) expect(headers.get('set-cookie')).toContain(`Path=${BASE};`);

  const question = 'Is href="/x" a link?';
  const sheet = new File([`${HEADER}\nkano,K1,te009,,T,${question}\n`], 'cohorts.csv');
  const { to } = await person.post(`${BASE}/onboard`, { ...(await person.get(`${BASE}/onboard`)).fields, sheet });
  const review = await person.settled(to);
  expect(review.text).toContain(question);

  const pages = ['', '/bots/kano', '/onboard', '/jobs', '/results', '/results/kano'].map((path) => BASE + path);
  const addresses = [form, review, ...(await Promise.all(pages.map((path) => person.get(path))))]
    .flatMap(({ html }) => html.querySelectorAll('[href], [src], [action]'))
    .map(({ attrs }) => attrs.href ?? attrs.src ?? attrs.action ?? '')
    .filter((address) => !/^(#|http)/.test(address));
  expect(addresses).toEqual(expect.arrayContaining([`${BASE}/`, `${BASE}/bots/kano`, `${BASE}/sign-out`]));
  expect(addresses.filter((address) => !address.startsWith(`${BASE}/`))).toEqual([]);
  const script = await person.get(addresses.find((address) => address.includes('console.js')) ?? '');
  expect(script.headers.get('cache-control')).toContain('immutable');

  const lapsed = await visitor(origin).post(`${BASE}/jobs/x/cancel`, {}, { referer: `${origin}${BASE}/jobs/x` });
  expect(lapsed.to).toBe(`${BASE}/sign-in?next=${encodeURIComponent('/jobs/x?lapsed=1')}`);
});

test("the webhook's Location and OpenAPI document have it, and a health check needs none", async () => {
  const headers = { authorization: `Bearer ${TOKEN}` };
  const started = await fetch(`${origin}${BASE}/v1/bots/kano/reconcile`, { method: 'POST', headers });
  const { id } = (await started.json()) as { id: string };
  expect(started.headers.get('location')).toBe(`${BASE}/v1/jobs/${encodeURIComponent(id)}`);
  expect(await (await fetch(`${origin}${BASE}/openapi.json`)).json()).toMatchObject({
    servers: [{ url: BASE }],
    paths: { '/v1/jobs': {} },
  });
  expect((await fetch(`${origin}/healthz`)).status).toBe(200);
});

test('Digest holds whether or not a proxy takes the base path off, and for no other address', async () => {
  const challenge = (await fetch(`${origin}/v1/jobs`)).headers.get('www-authenticate') ?? '';
  const nonce = /nonce="([^"]+)"/.exec(challenge)?.[1];
  const md5 = (text: string) => createHash('md5').update(text).digest('hex');
  const statuses = [];
  for (const [index, [uri, received]] of [
    [`${BASE}/v1/jobs`, `${BASE}/v1/jobs`],
    [`${BASE}/v1/jobs`, '/v1/jobs'],
    ['/other/v1/jobs', '/v1/jobs'],
  ].entries()) {
    const nc = `0000000${index + 1}`;
    const response = md5(`${md5(`amina:botwright:${AMINA.password}`)}:${nonce}:${nc}:c:auth:${md5(`GET:${uri}`)}`);
    const fields = `realm="botwright", nonce="${nonce}", uri="${uri}", response="${response}", qop=auth, nc=${nc}`;
    const authorization = `Digest username="amina", ${fields}, cnonce="c"`;
    statuses.push((await fetch(origin + received, { headers: { authorization } })).status);
  }
  expect(statuses).toEqual([200, 200, 401]);
});

test('it comes from the flag, or else from the address of the console', () => {
  expect(['botwright/', '/a/b', '/'].map(basePathOf)).toEqual(['/botwright', '/a/b', '']);
  for (const path of ['/a b', '/..', 'https://example.org/a', '/a"'])
    expect(() => basePathOf(path)).toThrow('Give a path');
  const of = (url: string) => basePathIn(loadSettings({ BOTWRIGHT_CONSOLE_URL: url }, scratchFolder()));
  expect([of('https://example.org/botwright/'), of('https://example.org')]).toEqual(['/botwright', '']);
  expect(() => of('https://example.org/a b')).toThrow('BOTWRIGHT_CONSOLE_URL');
});
