import { createHash } from 'node:crypto';
import { Pool } from 'undici';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Nonce, strongestChallenge } from '../../src/digest/challenge.js';
import { digestInterceptor } from '../../src/digest/interceptor.js';
import { Secret } from '../../src/secret.js';
import { client } from '../http/serve.js';
import { runServer } from './programs.js';

const digest = { username: 'mufasa', password: new Secret('circle') };
const hash = (name, text) => createHash(name).update(text).digest('hex');

/** A client that also keeps each round trip as it was on the wire. */
function watched(origin: string, account = digest) {
  const wire: { authorization: string; replyHeaders: string }[] = [];
  const watch = (dispatch) => (request, handler) =>
    dispatch(request, {
      ...Object.fromEntries(
        ['onRequestStart', 'onResponseData', 'onResponseEnd', 'onResponseError'].map((name) => [
          name,
          handler[name].bind(handler),
        ]),
      ),
      onResponseStart(controller, status, headers) {
        wire.push({ authorization: request.headers.authorization ?? '', replyHeaders: JSON.stringify(headers) });
        handler.onResponseStart(controller, status, headers);
      },
    });
  const pool = new Pool(origin).compose(watch, digestInterceptor({ ...account, origin }));
  onTestFinished(() => pool.destroy());
  const get = async (path = '/page.txt?a=b,c%20d') => {
    const reply = await pool.request({ origin, path, method: 'GET' });
    await reply.body.dump();
    return reply.statusCode;
  };
  return { get, wire };
}

describe('Apache', () => {
  const apache = (directives: string) =>
    runServer('/usr/sbin/apache2', (folder, port) => ({
      args: ['-f', `${folder}/conf`, '-DFOREGROUND'],
      files: {
        'page.txt': 'in',
        users: `mufasa:den:${hash('md5', 'mufasa:den:circle')}\n`,
        conf: `
          ${['mpm_event', 'authn_core', 'authn_file', 'authz_core', 'authz_user', 'auth_digest']
            .map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`)
            .join('\n')}
          ServerRoot ${folder}
          DefaultRuntimeDir ${folder}
          DocumentRoot ${folder}
          PidFile pid
          ErrorLog log
          ServerName localhost
          Listen 127.0.0.1:${port}
          User nobody
          Group nogroup
          AuthDigestShmemSize 1M
          <Location />
            AuthType Digest
            AuthName den
            AuthUserFile ${folder}/users
            Require valid-user
            ${directives}
          </Location>
        `,
      },
    }));

  test('with counts checked: 1,000 requests, 16 at a time, each with its rspauth', async () => {
    const { get, wire } = watched(await apache('AuthDigestNcCheck On'));
    let left = 1000;
    const work = async () => {
      while (left-- > 0) expect(await get()).toBe(200);
    };
    await Promise.all(Array.from({ length: 16 }, work));
    console.info(`Apache: ${wire.length} round trips for 1000 requests`);
    expect(wire.length).toBeLessThanOrEqual(1050);
    expect(wire.filter(({ replyHeaders }) => replyHeaders.includes('rspauth'))).toHaveLength(1000);
  });

  test('the count check is on: an answer sent again is refused', async () => {
    const url = await apache('AuthDigestNcCheck On');
    const { get, wire } = watched(url);
    expect(await get('/page.txt')).toBe(200);
    expect((await fetch(`${url}/page.txt`, { headers: { authorization: wire[1].authorization } })).status).toBe(401);
  });

  test('one-time nonces follow nextnonce', async () => {
    const { get, wire } = watched(await apache('AuthDigestNonceLifetime 0'));
    for (let n = 0; n < 5; n += 1) expect(await get()).toBe(200);
    expect(wire).toHaveLength(6);
    expect(wire[1].replyHeaders).toContain('nextnonce');
  });

  test('a stale nonce is replaced', async () => {
    const { get, wire } = watched(await apache('AuthDigestNonceLifetime 1'));
    expect(await get()).toBe(200);
    await new Promise((done) => setTimeout(done, 2100));
    expect(await get()).toBe(200);
    expect(wire.some(({ replyHeaders }) => replyHeaders.includes('stale=true'))).toBe(true);
  });

  test('a wrong password is answered once', async () => {
    const { get, wire } = watched(await apache('AuthDigestNcCheck On'), { ...digest, password: new Secret('wrong') });
    const results = await Promise.allSettled(Array.from({ length: 16 }, () => get()));
    for (const result of results) expect(result).toMatchObject({ reason: { code: 'authentication' } });
    expect(wire.filter(({ authorization }) => authorization)).toHaveLength(1);
  });
});

describe('lighttpd', () => {
  const lighttpd = (algorithm: string, users: string, backend = 'plain', userhash = 'disable') =>
    runServer('/usr/sbin/lighttpd', (folder, port) => ({
      args: ['-D', '-f', `${folder}/conf`],
      files: {
        'page.txt': 'in',
        users: `${users}\n`,
        conf: `
          server.modules = ("mod_auth", "mod_authn_file")
          server.document-root = "${folder}"
          server.bind = "127.0.0.1"
          server.port = ${port}
          auth.backend = "${backend}"
          auth.backend.${backend}.userfile = "${folder}/users"
          auth.require = ("/" => ("method" => "digest", "realm" => "den", "require" => "valid-user",
            "algorithm" => "${algorithm}", "userhash" => "${userhash}"))
        `,
      },
    }));

  test.each([
    ['MD5', 'MD5'],
    ['SHA-256', 'SHA-256'],
    ['SHA-512-256', 'SHA-512-256'],
    ['MD5|SHA-256|SHA-512-256', 'SHA-512-256'],
  ])('offered %s, uses %s', async (offered, used) => {
    const { get, wire } = watched(await lighttpd(offered, 'mufasa:circle'));
    expect([await get(), await get()]).toEqual([200, 200]);
    expect(wire).toHaveLength(3);
    expect(wire[2].authorization).toContain(`algorithm=${used},`);
  });

  // lighttpd takes these forms but never asks for them, so its challenge is reworded on the way.
  test.each([
    ['MD5', /algorithm=MD5/, 'algorithm=MD5-sess'],
    ['SHA-256', /algorithm=SHA-256/, 'algorithm=SHA-256-sess'],
    ['SHA-512-256', /algorithm=SHA-512-256/, 'algorithm=SHA-512-256-sess'],
    ['MD5', /qop="auth"/, 'x=y'],
  ])('%s with %s turned into %s', async (algorithm, from, to) => {
    const url = `${await lighttpd(algorithm, 'mufasa:circle')}/page.txt`;
    const offered = (await fetch(url)).headers.get('www-authenticate');
    expect(offered).toMatch(from);
    const nonce = new Nonce(strongestChallenge(offered.replace(from, to)));
    for (let n = 0; n < 2; n += 1) {
      const { authorization } = nonce.answer(digest, { method: 'GET', uri: '/page.txt', body: '' });
      expect((await fetch(url, { headers: { authorization } })).status).toBe(200);
    }
  });

  test('username*', async () => {
    const { get, wire } = watched(await lighttpd('SHA-256', 'Jäsøn:circle'), { ...digest, username: 'Jäsøn' });
    expect(await get()).toBe(200);
    expect(wire[1].authorization).toContain('username*=');
  });

  test('userhash', async () => {
    const user = `mufasa:den:${hash('sha256', 'mufasa:den:circle')}:${hash('sha256', 'mufasa:den')}`;
    const { get, wire } = watched(await lighttpd('SHA-256', user, 'htdigest', 'enable'));
    expect(await get()).toBe(200);
    expect(wire[1].authorization).not.toContain('mufasa');
  });
});

test('httpbin: auth and auth-int, with a body too', async () => {
  const url = await runServer('/usr/bin/python3', (_, port) => ({
    args: ['-c', `from httpbin import app; app.run('127.0.0.1', ${port})`],
  }));
  for (const algorithm of ['MD5', 'SHA-256']) {
    for (const [qop, body] of [['auth'], ['auth-int'], ['auth-int', '{"a":"é"}']]) {
      const path = `/digest-auth/${qop}/mufasa/circle/${algorithm}`;
      const reply = await client(url, { digest }).send({ method: 'GET', path, body });
      expect(JSON.parse(reply.text), `${path} ${body}`).toEqual({ authenticated: true, user: 'mufasa' });
    }
  }
});
