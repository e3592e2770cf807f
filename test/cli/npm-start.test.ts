import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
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

test('set-up.js installs what is stale, also when npm did not start it', () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'scripts'));
  mkdirSync(join(cwd, 'part'));
  for (const name of ['set-up.js', 'project.js'])
    copyFileSync(new URL(`../../scripts/${name}`, import.meta.url), join(cwd, 'scripts', name));
  // A dependency in a folder needs no registry.
  const [root, part] = [{ dependencies: { part: 'file:part' } }, { name: 'part', version: '1.0.0' }];
  const packages = { '': root, 'node_modules/part': { resolved: 'part', link: true }, part };
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ type: 'module', ...root }));
  writeFileSync(join(cwd, 'package-lock.json'), JSON.stringify({ lockfileVersion: 3, packages }));
  writeFileSync(join(cwd, 'part/package.json'), JSON.stringify(part));
  writeFileSync(join(cwd, 'scripts/build.js'), "console.log('built');");
  const env = { PATH: process.env.PATH, HOME: cwd, npm_config_update_notifier: 'false' };
  const { status, stderr } = spawnSync(process.execPath, ['scripts/set-up.js'], { cwd, env, encoding: 'utf8' });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/Installing.*built/s)]);
  expect(existsSync(join(cwd, 'node_modules/part/package.json'))).toBe(true);
});
