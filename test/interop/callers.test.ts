import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openHtdigest, setHtdigestUser } from '../../src/digest/htdigest.js';
import { createVerifier } from '../../src/digest/verifier.js';
import { Secret } from '../../src/secret.js';
import { serve } from '../http/serve.js';
import { installed } from './programs.js';

const run = async (program: string, args: string[]) =>
  (await promisify(execFile)(installed(program), args)).stdout.trim();

const PYTHON = `
import sys, requests
session = requests.Session()
session.trust_env = False
reply = session.post(sys.argv[1], data='form', auth=requests.auth.HTTPDigestAuth(*sys.argv[2:]))
print(reply.text, reply.status_code)`;

const curl = (url, name, password) =>
  run('/usr/bin/curl', [
    '-qsS',
    '--noproxy',
    '*',
    '--digest',
    '-u',
    `${name}:${password}`,
    '-d',
    'form',
    '-w',
    ' %{http_code}',
    url,
  ]);
const requests = (url, name, password) => run('/usr/bin/python3', ['-c', PYTHON, url, name, password]);

const password = new Secret('circle');
const users = { realm: 'botwright', hashes: ['SHA-256', 'MD5'] as const, find: async () => ({ password }) };

/** Requests go to each verifier in turn, as to replicas behind a balancer. */
async function webhook(...verifiers) {
  const server = await serve(async ({ method, url: uri, headers: { authorization } }, response, body) => {
    const verdict = await verifiers[server.seen.length % verifiers.length].verify({ method, uri, authorization });
    if (!verdict.ok) return response.writeHead(401, { 'www-authenticate': verdict.challenges }).end(verdict.reason);
    response.end(`${verdict.username} ${/algorithm="?([\w-]+)/.exec(authorization)[1]} ${body}`);
  });
  return `${server.url}/v1/cohorts?app_id=a%20b,c`;
}

describe.each([
  ['curl', curl, 'SHA-256'],
  ['Python requests', requests, 'MD5'],
])('%s', (_, call, chosen) => {
  test(`offered both, uses ${chosen}; and a wrong password is refused`, async () => {
    const url = await webhook(createVerifier({ users }));
    expect(await call(url, 'hq', 'circle')).toBe(`hq ${chosen} form 200`);
    expect(await call(url, 'hq', 'wrong')).toMatch(/wrong-credentials 401$/);
  });

  test('offered SHA-256 alone, by two replicas', async () => {
    const replica = () => createVerifier({ users, hashes: ['SHA-256'], secret: new Secret('shared') });
    expect(await call(await webhook(replica(), replica()), 'hq', 'circle')).toBe('hq SHA-256 form 200');
  });

  test('against an htdigest file, with a name and password beyond ASCII', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'interop-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    await setHtdigestUser(join(folder, 'users'), 'Jäsøn', new Secret('ƙofa'));
    const url = await webhook(createVerifier({ users: await openHtdigest(join(folder, 'users')) }));
    expect(await call(url, 'Jäsøn', 'ƙofa')).toBe('Jäsøn MD5 form 200');
  });
});
