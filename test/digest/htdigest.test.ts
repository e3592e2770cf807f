import { mkdtemp, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { openHtdigest, setHtdigestUser } from '../../src/digest/htdigest.js';
import { Secret } from '../../src/secret.js';

const password = new Secret('starwars123');
let file: string;
beforeEach(async () => {
  file = join(await mkdtemp(join(tmpdir(), 'htdigest-')), 'users');
});
afterEach(() => rm(dirname(file), { recursive: true }));

test('makes a private file, loses none of several writers, and a store sees the change', async () => {
  expect(await setHtdigestUser(file, 'first', password)).toEqual({
    realm: 'botwright',
    replaced: false,
    role: 'manager',
  });
  const store = await openHtdigest(file);
  const names = ['a', 'b', 'c', 'Jäsøn Doe'];
  await Promise.all(names.map((name) => setHtdigestUser(file, name, password)));
  for (const name of names) expect(await store.find(name, 'MD5')).toHaveProperty('ha1');
  expect(await store.find('d', 'MD5')).toBeUndefined();
  expect((await stat(file)).mode & 0o777).toBe(0o600);
  expect(await readdir(dirname(file))).toEqual(['users']);
});

test("replaces a user in the file's own realm, and keeps the rest", async () => {
  const other = `eddie:elsewhere:${'1'.repeat(32)}`;
  await writeFile(file, `# ours\r\neddie:test-realm:${'0'.repeat(32)}\r\n${other}`);
  expect(await setHtdigestUser(file, 'eddie', password)).toEqual({
    realm: 'test-realm',
    replaced: true,
    role: 'manager',
  });
  expect(await readFile(file, 'utf8')).toBe(`# ours\neddie:test-realm:56bde614dc75372a1ef4323904f3beb7\n${other}\n`);
});

test('a new password keeps the role, a new role keeps the password, and an unknown role is refused', async () => {
  const none = new Secret('');
  await expect(setHtdigestUser(file, 'a', none, 'viewer')).rejects.toThrow('The password may not be empty.');
  await setHtdigestUser(file, 'a', new Secret('first'), 'viewer');
  await setHtdigestUser(file, 'a', password);
  const [users, asViewer] = [await openHtdigest(file), await readFile(file, 'utf8')];
  expect([await users.roleOf('a'), await users.roleOf('b')]).toEqual(['viewer', undefined]);
  await setHtdigestUser(file, 'a', none, 'manager');
  expect([await users.roleOf('a'), await readFile(file, 'utf8')]).toEqual(['manager', asViewer.replace(':viewer', '')]);
  await writeFile(file, asViewer.replace('viewer', 'veiwer'));
  await expect(users.roleOf('a')).rejects.toThrow(/^Line 1 of/);
});

test.each(['', 'a:b', 'a\nb', '#a', ' a'])('refuses the name %j', async (name) => {
  await expect(setHtdigestUser(file, name, password)).rejects.toMatchObject({ code: 'invalid-input' });
});

test('names a missing file or a bad line, and leaves a file of another kind alone', async () => {
  await expect(openHtdigest(file)).rejects.toThrow(/could not be read: ENOENT/);
  await writeFile(file, 'KEY=value\n');
  await expect(setHtdigestUser(file, 'a', password)).rejects.toThrow(/^Line 1 of/);
  expect(await readFile(file, 'utf8')).toBe('KEY=value\n');
});
