import { expect, test } from 'vitest';
import { Nonce, strongestChallenge } from '../../src/digest/challenge.js';
import { ha1Of, responseOf, startHash } from '../../src/digest/core.js';
import { parseAuthHeader } from '../../src/digest/header.js';
import { Secret } from '../../src/secret.js';

const rfc2617 = {
  username: 'Mufasa',
  password: 'Circle Of Life',
  realm: 'testrealm@host.com',
  uri: '/dir/index.html',
  nonce: 'dcd98b7102dd2f0e8b11d0f600bfb0c093',
  cnonce: '0a4f113b',
};
const rfc2069 = { ...rfc2617, password: 'CircleOfLife' };
const rfc7616 = {
  ...rfc2617,
  password: 'Circle of Life',
  realm: 'http-auth@example.org',
  nonce: '7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v',
  cnonce: 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ',
};
const doe = {
  username: 'Jäsøn Doe',
  password: 'Secret, or not?',
  realm: 'api@example.org',
  uri: '/doe.json',
  nonce: '5TsQWLVdgBdmrQ0XsxbDODV+57QdFR34I9HAbC/RVvkK',
  cnonce: 'NTg6RKcb9boFIAS3KrFK9BGeh+iDa/sm6jUMp2wds69v',
};

function answer({ username, password, realm, uri, nonce, cnonce }, more: string, method = 'GET', body = '') {
  const challenge = strongestChallenge(`Digest realm="${realm}", nonce="${nonce}", ${more}`);
  const made = new Nonce(challenge, cnonce).answer({ username, password: new Secret(password) }, { method, uri, body });
  return { ...made, params: Object.fromEntries(parseAuthHeader(made.authorization)[0].params) };
}

test.each([
  ['', '1949323746fe6a43ef61f9606e7febea', rfc2069],
  ['qop="auth,auth-int"', '6629fae49393a05397450978507c4ef1', rfc2617],
  ['qop="auth", algorithm=MD5', '8ca523f5e9506fed4657c9700eebdbec', rfc7616],
  ['qop="auth", algorithm=SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1', rfc7616],
  ['qop="auth", algorithm=MD5-sess', 'e783283f46242139c486a698fec7211d', rfc7616],
  ['qop="auth", algorithm=SHA-256-sess', '2fd51b3a77ad75bad6afad6003e818d767133c46d9e2749e7f5232ae1ea3efd7', rfc7616],
  ['qop="auth", algorithm=SHA-512-256', '3798d4131c277846293534c3edc11bd8a5e4cdcbff78b05db9d95eeb1cec68a5', doe],
])('the answer to %j is %s', (more, response, set) => {
  expect(answer(set, more).params.response).toBe(response);
});

test('HA1 and HA2', () => {
  expect(ha1Of('MD5', 'Mufasa', rfc2617.realm, rfc2617.password)).toBe('939e7578ed9e3c518a452acee763bce9');
  expect(ha1Of('MD5', 'eddie', 'test-realm', 'starwars123')).toBe('56bde614dc75372a1ef4323904f3beb7');
  const { proof, params } = answer(rfc2617, '');
  const fromParts = `${proof.ha1}:${rfc2617.nonce}:39aff3a2bab6126f332b942af96d3366`;
  expect(params.response).toBe(startHash('MD5').update(fromParts).digest('hex'));
});

test('userhash uses true SHA-512/256, as erratum 4897 has it', () => {
  expect(answer(doe, 'qop="auth", algorithm=SHA-512-256, charset=UTF-8, userhash=true').params).toMatchObject({
    username: '793263caabb707a56211940d90411ea4a575adeccb7e360aeb624ed06ece9b0b',
    userhash: 'true',
  });
});

test('a name beyond ASCII goes as username*, or in Latin-1 to a server that names no charset', () => {
  expect(answer(doe, 'qop="auth", charset=UTF-8').authorization).toContain("username*=UTF-8''J%C3%A4s%C3%B8n%20Doe,");
  expect(answer(doe, 'qop="auth"').params.username).toBe('Jäsøn Doe');
  expect(answer({ ...doe, username: "ɗan'\n" }, 'qop="auth"').params['username*']).toBe("UTF-8''%C9%97an%27%0A");
});

test('auth-int', () => {
  expect(answer(rfc7616, 'qop="auth-int", algorithm=SHA-256', 'POST', '{"a":1}').params.response).toBe(
    '193d6834c8f5b21e6b707fdd7de62ad0b3514493466cf33958098aa6d3836274',
  );
});

test('rspauth', () => {
  expect(responseOf({ ...answer(rfc7616, 'qop="auth", algorithm=SHA-256').proof, method: '' })).toBe(
    '86d3b25618d41854ca5039a5d7e53ff6355d5134a9b1fb088a78ac3c462195a0',
  );
});
