import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Page, readPage } from './page.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
export const exists = (path: string) => existsSync(join(ROOT, path));

export function filesIn(...folders: string[]): string[] {
  return folders
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => relative(ROOT, join(entry.parentPath, entry.name)))
    .sort();
}

export const PAGES: Page[] = [...readdirSync(ROOT), ...filesIn('docs')]
  .filter((path) => path.endsWith('.md'))
  .map((path) => readPage(path, read(path)));

/** All else that people read or copy, but for recordings, and for this folder's examples of mistakes. */
export const SOURCES = new Map(
  [
    'package.json',
    ...filesIn('src', 'activities', 'workflows', 'scripts', 'bench', 'test', 'examples', 'deploy', '.ci'),
  ]
    .filter((path) => !/^test\/(docs\/|histories\/|.*\.json$)|\.(xlsx|zip|png)$/.test(path))
    .map((path) => [path, read(path)]),
);
