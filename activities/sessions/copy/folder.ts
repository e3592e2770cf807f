import { createHash, randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

export interface BotName {
  team: string;
  key: string;
}

/** The folder of one bot's copy. A team's slug comes from outside, so it is no part of the path. */
export function folderOf(home: string, ocsBaseUrl: string, { team, key }: BotName): string {
  const hash = createHash('sha256').update(`${ocsBaseUrl}\n${team}\n${key}`).digest('hex').slice(0, 12);
  return join(home, 'interviews', `${key.replace(/[^\w-]/g, '_').slice(0, 60)}-${hash}`);
}

/** Gives the path of the copy's file, which only its owner can read. SQLite gives its other files the same mode. */
export async function privateFile(folder: string): Promise<string> {
  const file = join(folder, 'sessions.sqlite');
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await writeFile(file, '', { flag: 'wx', mode: 0o600 }).catch(unless('EEXIST'));
  return file;
}

/** The folder is moved first, so that another process never opens a new file beside the old one's journal. */
export async function removeFolder(folder: string): Promise<void> {
  const [parent, prefix] = [dirname(folder), `${basename(folder)}.removed-`];
  await rename(folder, join(parent, prefix + randomUUID())).catch(unless('ENOENT', 'ENOTDIR'));
  // This also finishes a removal that was cut short.
  const names = (await readdir(parent).catch(unless('ENOENT', 'ENOTDIR'))) ?? [];
  for (const name of names)
    if (name.startsWith(prefix)) await rm(join(parent, name), { recursive: true, force: true, maxRetries: 3 });
}

function unless(...codes: string[]): (error: NodeJS.ErrnoException) => undefined {
  return (error) => {
    if (!codes.includes(error.code ?? '')) throw error;
    return undefined;
  };
}
