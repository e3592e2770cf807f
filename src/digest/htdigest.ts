import { randomUUID } from 'node:crypto';
import { readFile, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { lock } from 'proper-lockfile';
import { BotwrightError } from '../problem.js';
import { Secret } from '../secret.js';
import { ha1Of, toBytes } from './core.js';
import { ROLES, type Role, type Users } from './users.js';

const DEFAULT_REALM = 'botwright';

interface Line {
  text: string;
  /** Missing on a blank line or a comment. */
  user?: { name: string; realm: string; ha1: string; role: Role };
}

/**
 * The users in a file of Apache's htdigest format, where a line may end in `:viewer`. It is read for each look-up, so a
 * change needs no restart.
 */
export async function openHtdigest(file: string): Promise<Users> {
  const realm = realmOf(await readLines(file));
  const userOf = async (name: string): Promise<Line['user']> =>
    (await readLines(file)).find(({ user }) => user?.name === name && user.realm === realm)?.user;
  return {
    realm,
    hashes: ['MD5'],
    async find(username, hash) {
      const user = await userOf(username);
      return user && hash === 'MD5' ? { ha1: new Secret(user.ha1) } : undefined;
    },
    roleOf: async (username) => (await userOf(username))?.role,
  };
}

/**
 * Adds or changes a user, and keeps every other line. A reader sees the old file or the new. With no role, a user keeps
 * the one that it has. With a role and an empty password, it keeps its password.
 */
export async function setHtdigestUser(
  file: string,
  username: string,
  password: Secret,
  newRole?: Role,
): Promise<{ realm: string; replaced: boolean; role: Role }> {
  if (!/^[^#:\s\p{Cc}]([^:\p{Cc}\p{Zl}\p{Zp}]*)$/u.test(username)) {
    const rule = 'may not be empty, start with a space or #, or hold a colon or a control character';
    throw new BotwrightError('invalid-input', `A Digest user's name ${rule}.`);
  }
  // A rename would replace a symbolic link instead of the file behind it.
  const target = await realpath(file).catch(() => file);
  const draft = `${target}.${randomUUID()}.tmp`;
  let unlock: (() => Promise<void>) | undefined;
  try {
    unlock = await lock(target, { realpath: false, retries: { retries: 30, minTimeout: 10, maxTimeout: 100 } });
    const lines = await readLines(target, true);
    const realm = realmOf(lines);
    const kept = lines.filter(({ user }) => !(user?.name === username && user.realm === realm)).map(({ text }) => text);
    // In its old place, since the first line can decide the file's realm.
    const place = lines.findIndex(({ user }) => user?.name === username && user.realm === realm);
    const old = lines[place]?.user;
    const ha1 = password.reveal() ? ha1Of('MD5', username, toBytes(realm), password.reveal()) : newRole && old?.ha1;
    if (!ha1) throw new BotwrightError('invalid-input', 'The password may not be empty.');
    const role = newRole ?? old?.role ?? 'manager';
    // A release from before roles refuses a viewer's line, and so cannot take it for a manager's.
    const entry = [username, realm, ha1, ...(role === 'manager' ? [] : [role])].join(':');
    kept.splice(place < 0 ? kept.length : place, 0, entry);
    await writeFile(draft, `${kept.join('\n')}\n`, { mode: 0o600, flag: 'wx', flush: true });
    await rename(draft, target);
    return { realm, replaced: place >= 0, role };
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
    const [, name, realm, ha1, named = 'manager'] =
      /^([^:]+):([^:\p{Cc}]*):([0-9a-fA-F]{32})(?::(\w+))?\s*$/u.exec(text) ?? [];
    const role = ROLES.find((each) => each === named);
    if (name && realm !== undefined && ha1 && role) return { text, user: { name, realm, ha1, role } };
    throw new BotwrightError(
      'invalid-settings',
      `Line ${index + 1} of ${file} is not name:realm:MD5 hash, with or without :viewer.`,
    );
  });
}

function fileError(verb: string, file: string, cause: unknown): BotwrightError {
  const why = cause instanceof Error ? cause.message : String(cause);
  return new BotwrightError('invalid-settings', `The Digest users file ${file} could not be ${verb}: ${why}`, {
    cause,
  });
}
