// Runs the suites that talk to a real OCS. Arguments go to Vitest; `--project matrix` runs the fault matrix instead.
import { spawnSync } from 'node:child_process';
import { SettingsSource } from '../src/settings/source.js';

const NEEDED = ['OCS_BASE_URL', 'OCS_TEAM_SLUG', 'OCS_USERNAME', 'OCS_PASSWORD', 'OCS_API_TOKEN'];

const { values } = new SettingsSource(process.env, process.cwd());
const missing = NEEDED.filter((name) => !(name in values));
if (missing.length > 0) {
  console.error(`These tests write to a real OCS: give them a team of their own. Not set: ${missing.join(', ')}.`);
  process.exit(2);
}

const ocs = Object.fromEntries(Object.entries(values).filter(([name]) => name.startsWith('OCS_')));
const args = process.argv.slice(2);
const project = args.some((arg) => /^--project(=|$)/.test(arg)) ? [] : ['--project', 'ocs'];
const { status } = spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...project, ...args], {
  env: { ...process.env, ...ocs, BOTWRIGHT_TEST_OCS: '1' },
  stdio: 'inherit',
});
process.exit(status ?? 1);
