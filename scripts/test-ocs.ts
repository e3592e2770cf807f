// Runs the suites that talk to a real OCS. Arguments go to Vitest; `--project matrix` runs the fault matrix instead.
//
// The tests EMPTY the team that the OCS_* settings name. It needs:
// - an API key that may write, owned by OCS_USERNAME, and the feature flag `flag_commcare_connect`;
// - exactly one LLM provider, `Scripted`, of type OpenAI, with the base URL http://127.0.0.1:<SCRIPTED_MODEL_PORT>/v1
//   (for `--project no-provider`, none);
// - a CommCare auth provider `HQ key`, with the username `hq-user` and the key `hq-secret-key`.
//
// Conversations use stand-ins for the model and for Connect's server, on the free ports that you give as
// SCRIPTED_MODEL_PORT and CONNECT_PORT. So OCS must run on this machine, with its Celery worker and beat, and with:
// - DEBUG on, so that it may call loopback URLs;
// - the same COMMCARE_CONNECT_SERVER_ID and COMMCARE_CONNECT_SERVER_SECRET as you give the tests;
// - COMMCARE_CONNECT_SERVER_URL=http://127.0.0.1:<CONNECT_PORT>, also for its worker. Otherwise it calls the public one.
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
