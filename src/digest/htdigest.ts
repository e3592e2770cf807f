import { randomUUID } from 'node:crypto';
import { readFile, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { lock } from 'proper-lockfile';
import { BotwrightError } from '../problem.js';
import { Secret } from '../secret.js';
import { ha1Of, toBytes } from './core.js';
import type { UserStore } from './users.js';

const DEFAULT_REALM = 'botwright';

interface Line {
  text: string;
  /** Missing on a blank line or a comment. */
  user?: { name: string; realm: string; ha1: string };
}

/** The users in a file of Apache's htdigest format. It is read for each look-up, so a change needs no restart. */
export async function openHtdigest(file: string): Promise<UserStore> {
  const realm = realmOf(await readLines(file));
  return {
    realm,
    hashes: ['MD5'],
    async find(username, hash) {
      const found = (await readLines(file)).find(({ user }) => user?.name === username && user.realm === realm);
      return found?.user && hash === 'MD5' ? { ha1: new Secret(found.user.ha1) } : undefined;
    },
  };
}

/** Adds a user or replaces its password, and keeps every other line. A reader sees the old file or the new. */
export async function setHtdigestUser(
  file: string,
  username: string,
  password: Secret,
): Promise<{ realm: string; replaced: boolean }> {
  if (!/^[^#:\s\p{Cc}]([^:\p{Cc}\p{Zl}\p{Zp}]*)$/u.test(username)) {
    const rule = 'may not be empty, start with a space or #, or hold a colon or a control character';
    throw new BotwrightError('invalid-input', `A Digest user's name ${rule}.`);
  }
  if (password.reveal() === '') throw new BotwrightError('invalid-input', 'The password may not be empty.');
  // A rename would replace a symbolic link instead of the file behind it.
  const target = await realpath(file).catch(() => file);
  const draft = `${target}.${randomUUID()}.tmp`;
  let unlock: (() => Promise<void>) | undefined;
  try {
    unlock = await lock(target, { realpath: false, retries: { retries: 30, minTimeout: 10, maxTimeout: 100 } });
    const lines = await readLines(target, true);
    const realm = realmOf(lines);
    const kept = lines.filter(({ user }) => !(user?.name === username && user.realm === realm)).map(({ text }) => text);
    const entry = `${username}:${realm}:${ha1Of('MD5', username, toBytes(realm), password.reveal())}`;
    // In its old place, since the first line can decide the file's realm.
    const place = lines.findIndex(({ user }) => user?.name === username && user.realm === realm);
    kept.splice(place < 0 ? kept.length : place, 0, entry);
    await writeFile(draft, `${kept.join('\n')}\n`, { mode: 0o600, flag: 'wx', flush: true });
    await rename(draft, target);
    return { realm, replaced: place >= 0 };
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw error instanceof BotwrightError ? error : fileError('written', file, error);
  } finally {
    await unlock?.();
  }
}

function realmOf(lines: Line[]): string {
  const realms = lines.flatMap(({ user }) => user?.realm ?? []);
  return realms.includes(DEFAULT_REALM) ? DEFAULT_REALM : (realms[0] ?? DEFAULT_REALM);
}

async function readLines(file: string, mayBeAbsent = false): Promise<Line[]> {
  const content = await readFile(file, 'utf8').catch((error: NodeJS.ErrnoException) => {
    if (mayBeAbsent && error.code === 'ENOENT') return '';
    throw fileError('read', file, error);
  });
  const texts = content.replace(/^\uFEFF/, '').split(/\r?\n/);
  if (texts.at(-1) === '') texts.pop();
  return texts.map((text, index) => {
    if (/^\s*(#|$)/.test(text)) return { text };
    const [, name, realm, ha1] = /^([^:]+):([^:\p{Cc}]*):([0-9a-fA-F]{32})\s*$/u.exec(text) ?? [];
    if (name && realm !== undefined && ha1) return { text, user: { name, realm, ha1 } };
    throw new BotwrightError('invalid-settings', `Line ${index + 1} of ${file} is not name:realm:MD5 hash.`);
  });
}

function fileError(verb: string, file: string, cause: unknown): BotwrightError {
  const why = cause instanceof Error ? cause.message : String(cause);
  return new BotwrightError('invalid-settings', `The Digest users file ${file} could not be ${verb}: ${why}`, {
    cause,
  });
}
