import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/temporal.js';

test.each([0, 1])('npm start runs the demo once, and passes on its status %i', (status) => {
  const { scripts } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ scripts: { start: scripts.start } }));
  mkdirSync(join(cwd, 'dist/src/cli'), { recursive: true });
  writeFileSync(join(cwd, 'dist/src/cli/main.js'), `console.log(process.argv[2]); process.exitCode = ${status};`);
  const run = spawnSync('npm', ['start', '--silent', '--no-update-notifier'], { cwd, encoding: 'utf8' });
  expect([run.stdout, run.status]).toEqual(['demo\n', status]);
});
