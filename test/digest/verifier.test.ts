import { expect, test } from 'vitest';
import { Nonce, strongestChallenge } from '../../src/digest/challenge.js';
import { createVerifier } from '../../src/digest/verifier.js';
import { Secret } from '../../src/secret.js';

const users = {
  realm: 'botwright',
  hashes: ['MD5', 'SHA-256', 'SHA-512-256'] as const,
  find: async (name) => (['hq', 'Jäsøn'].includes(name) ? { password: new Secret('right') } : undefined),
};
const target = { method: 'POST', uri: '/v1/bots?a=1' };

/** Gives the next request on one nonce at each call. */
function caller(verifier, username = 'hq', password = 'right') {
  const nonce = new Nonce(strongestChallenge(verifier.challenges()));
  const account = { username, password: new Secret(password) };
  return () => ({ ...target, authorization: nonce.answer(account, { ...target, body: '' }).authorization });
}

test('offers SHA-256 then MD5, but only what the store can check', async () => {
  const offered = async (store) => {
    const verdict = await createVerifier({ users: store }).verify({ ...target, authorization: undefined });
    return verdict.challenges.map((each) => /algorithm=([^,]+)/.exec(each)[1]);
  };
  expect(await offered(users)).toEqual(['SHA-256', 'MD5']);
  expect(await offered({ ...users, hashes: ['MD5'] })).toEqual(['MD5']);
  expect(() => createVerifier({ users: { ...users, hashes: ['MD5'] }, hashes: ['SHA-256'] })).toThrow(
    /only be checked/,
  );
});

test('knows its users, and no others', async () => {
  const verifier = createVerifier({ users });
  expect(await verifier.verify(caller(verifier, 'Jäsøn')())).toEqual({ ok: true, username: 'Jäsøn' });
  expect(await verifier.verify(caller(verifier, 'hq', 'wrong')())).toMatchObject({ reason: 'wrong-credentials' });
  expect(await verifier.verify(caller(verifier, 'nobody')())).toMatchObject({ reason: 'wrong-credentials' });
});

test('an answer holds for one method and uri, query included', async () => {
  const verifier = createVerifier({ users });
  const request = caller(verifier)();
  expect(await verifier.verify({ ...request, uri: '/v1/bots?a=2' })).toMatchObject({ reason: 'wrong-uri' });
  expect(await verifier.verify({ ...request, method: 'PUT' })).toMatchObject({ reason: 'wrong-credentials' });
});

test.each([
  [/qop=auth, /, ''],
  [/nc=\d+/, 'nc=1'],
  [/SHA-256/, 'SHA-512-256'],
  [/SHA-256/, 'SHA-256-sess'],
  [/botwright/, 'other'],
  [/$/, ', username="other"'],
  [/$/, ", username*=UTF-8''hq"],
  [/username="hq"/, "username*=UTF-8''%ff"],
])('refuses %s changed to %j', async (from, to) => {
  const verifier = createVerifier({ users });
  const authorization = caller(verifier)().authorization.replace(from, to);
  expect(await verifier.verify({ ...target, authorization })).toMatchObject({ reason: 'malformed' });
});

test('takes counts out of order, each once', async () => {
  const verifier = createVerifier({ users });
  const next = caller(verifier);
  const [one, two, three] = [next(), next(), next()];
  const verdicts = await Promise.all([three, one, one, two, three].map((each) => verifier.verify(each)));
  expect(verdicts.map(({ reason }) => reason)).toEqual([undefined, undefined, 'replayed', undefined, 'replayed']);
});

test('what it has had to forget is stale, never new', async () => {
  let time = 0;
  const verifier = createVerifier({ users, maxNonces: 2, now: () => ++time });
  const [first, second, next] = [caller(verifier)(), caller(verifier)(), caller(verifier)];
  const many = Array.from({ length: 1100 }, next);
  for (const each of [first, second, many[0], many[1099]]) expect((await verifier.verify(each)).ok).toBe(true);
  expect(await verifier.verify(first)).toMatchObject({ reason: 'stale' });
  expect(await verifier.verify(many[0])).toMatchObject({ reason: 'stale' });
  expect(await verifier.verify(second)).toMatchObject({ reason: 'replayed' });
});

test('an old nonce is stale, but only to the right password', async () => {
  let time = 0;
  const verifier = createVerifier({ users, maxAgeMs: 1000, now: () => time });
  const [right, wrong] = [caller(verifier)(), caller(verifier, 'hq', 'wrong')()];
  time = 1001;
  expect(strongestChallenge((await verifier.verify(right)).challenges).stale).toBe(true);
  expect(strongestChallenge((await verifier.verify(wrong)).challenges).stale).toBe(false);
});

test('a nonce holds wherever the secret is shared', async () => {
  const replica = (secret) => createVerifier({ users, secret: new Secret(secret) });
  const request = caller(replica('shared'))();
  expect((await replica('shared').verify(request)).ok).toBe(true);
  expect((await replica('another').verify(request)).ok).toBe(false);
});
