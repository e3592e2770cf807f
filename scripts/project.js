// These scripts are plain JavaScript with no dependencies, as they run before anything is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const stampFile = join(root, 'dist', '.stamp');

const INPUTS = ['src', 'workflows', 'activities', 'scripts', 'tsconfig.json', 'package.json', 'package-lock.json'];

/** Runs Node on a script, with its output on standard error, and ends this process if it fails. */
export function node(...args) {
  run(process.execPath, args);
}

/** The same for the npm that started this script, or else the one on the PATH, which on Windows needs a shell. */
export function npm(...args) {
  if (process.env.npm_execpath) node(process.env.npm_execpath, ...args);
  else run(['npm', ...args].join(' '), [], { shell: true });
}

function run(command, args, options) {
  const { status, signal, error } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  if (error) throw error;
  if (signal) process.kill(process.pid, signal);
  if (status !== 0) process.exit(status ?? 1);
}

/** A hash of all that the build reads. Contents, as git does not keep the times of files. */
export function stamp() {
  const hash = createHash('sha256');
  const add = (name) => {
    const path = join(root, name);
    if (statSync(path).isFile()) hash.update(`${name}\0`).update(readFileSync(path));
    else for (const entry of readdirSync(path).sort()) add(join(name, entry));
  };
  for (const name of INPUTS) if (existsSync(join(root, name))) add(name);
  return hash.digest('hex');
}
