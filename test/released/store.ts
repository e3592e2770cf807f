import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { RELEASED } from '../support/released.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

/** The release that is being recorded. */
export const RELEASE: string = version;

/** Jobs and versions say who started them, which would be the account of whoever records. */
export const AS_NOBODY = { BOTWRIGHT_STARTED_BY: 'recorder' };

/** Fails if the file exists, because a release's records are never replaced. */
export function store(name: string, content: string | Uint8Array): void {
  const file = join(RELEASED, RELEASE, name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content, { flag: 'wx' });
}

export function storeJson(name: string, value: unknown): void {
  store(`${name}.json`, `${JSON.stringify(value, null, 2)}\n`);
}
