// Installs and builds, skipping whichever is already fresh.
//
// `npm start` runs this and then `exec node … || node …`. Without `exec`, sh would stay between npm and the demo, and
// swallow the signals that npm passes on. What follows `||` is for Windows alone, whose shell has no `exec`.
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { node, npm, root, stamp, stampFile } from './project.js';

const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined);

function isInstalled() {
  const { packages } = JSON.parse(read(join(root, 'package-lock.json')));
  // npm writes this file last, so an interrupted install lacks it.
  const installed = JSON.parse(read(join(root, 'node_modules', '.package-lock.json')) ?? '{}').packages ?? {};
  return Object.entries(packages).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
}

function install() {
  // `npm ci` would empty the folder that the link points to.
  if (lstatSync(join(root, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink()) {
    console.error(
      'node_modules is a link and differs from package-lock.json. Run `npm ci` in the project that owns it.',
    );
    process.exit(1);
  }
  console.error('Installing dependencies…');
  npm('ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
}

// As `prepare`, this runs inside npm's own install, and only builds.
if (process.env.npm_lifecycle_event !== 'prepare' && !isInstalled()) install();
if (read(stampFile) !== stamp()) node(join(root, 'scripts', 'build.js'));
