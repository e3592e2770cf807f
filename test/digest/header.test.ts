import fc from 'fast-check';
import { expect, test } from 'vitest';
import { strongestChallenge } from '../../src/digest/challenge.js';
import { formatAuthHeader, parseAuthHeader } from '../../src/digest/header.js';

const RUNS = { seed: 7616, numRuns: 2000 };
const read = (header) => parseAuthHeader(header).map(({ scheme, params }) => [scheme, Object.fromEntries(params)]);

test('what is formatted is parsed back, in one header or many', () => {
  const name = fc.stringMatching(/^[a-z][a-z0-9*-]{0,8}$/);
  const text = fc.string({ unit: fc.constantFrom(...'a"\\,= \té/') });
  const value = fc.oneof(text, fc.record({ token: fc.stringMatching(/^[\w.~-]{1,8}$/) }));
  const schemes = fc.array(fc.tuple(name, fc.dictionary(name, value)), { maxLength: 4 });
  fc.assert(
    fc.property(schemes, (all) => {
      const lines = all.map(([scheme, params]) => formatAuthHeader(scheme, params));
      const expected = all.map(([scheme, params]) => [
        scheme,
        Object.fromEntries(Object.entries(params).map(([key, each]) => [key, each.token ?? each])),
      ]);
      expect(read(lines)).toEqual(expected);
      expect(read(lines.join(', '))).toEqual(expected);
    }),
    RUNS,
  );
});

test('junk never throws, and hides no challenge before it or in another header', () => {
  const piece = fc.oneof(
    fc.constantFrom('Digest', ' ', ',', '"', '\\', '=', 'qop', 'auth'),
    fc.string({ unit: 'binary' }),
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const [junk, good] = [pieces.join(''), 'Digest realm="r", nonce="n"'];
      expect(read([junk, good]).at(-1)).toEqual(['digest', { realm: 'r', nonce: 'n' }]);
      expect(read(`${good}, ${junk}`)[0]).toMatchObject(['digest', { realm: 'r', nonce: 'n' }]);
    }),
    RUNS,
  );
});

// At this size a quadratic parser would not finish.
test.each([' ', ',', 'a', '"', '\\', '=', '/', 'a="\\', 'a=b '])('gets through a megabyte of %j', (unit) => {
  const filler = unit.repeat(1_000_000 / unit.length);
  for (const start of ['Digest a', 'Digest qop=a', 'Digest a="']) {
    expect(parseAuthHeader(`${start}${filler}(`)[0].scheme).toBe('digest');
  }
});

test.each([
  [
    'Negotiate YQ==, Basic realm="Digest nonce=1", DIGEST Realm = "r" ,, nonce=a/b+c==',
    { realm: 'r', nonce: 'a/b+c==' },
  ],
  ['Digest realm="r" nonce="n" stale=TRUE', { nonce: 'n', stale: true }],
  ['Digest qop=auth-int,auth, realm="", nonce="n"', { qop: 'auth', realm: '' }],
  ['Digest realm="D", qop="auth", nonce="1.5:AB:c", algorithm="MD5", stale="false"', { stale: false, named: true }],
  ['Digest realm="r", nonce="old", Digest realm="r", nonce="new", qop="auth"', { nonce: 'new' }],
])('takes %s', (header, expected) => {
  expect(strongestChallenge(header)).toMatchObject(expected);
});

test('takes the strongest that it supports, and says so when it supports none', () => {
  const offer = (...names) => names.map((name) => `Digest realm="r", nonce="${name}", qop="auth", algorithm=${name}`);
  expect(strongestChallenge(offer('MD5', 'SHA-3', 'SHA-512-256-sess', 'SHA-256'))?.nonce).toBe('SHA-512-256-sess');
  expect(strongestChallenge(offer('MD5', 'sha-256').join(','))?.nonce).toBe('sha-256');
  expect(() => strongestChallenge(['Basic realm="r"', ...offer('SHA-3')])).toThrow(/not supported \(SHA-3/);
  expect(strongestChallenge('Basic realm="r"')).toBeUndefined();
});
