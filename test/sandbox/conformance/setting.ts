/** One server and one sign-in for all the conformance tests, and an empty team afterwards. */
import { afterAll, beforeAll, expect } from 'vitest';
import { type Sandbox, startSandbox } from '../../../src/sandbox/index.js';
import { holdings, type Mark, mark, NOTHING, wipe } from '../../support/holdings.js';
import { type Bot, chain, Person } from '../../support/person.js';

export const VALID = { node: {}, edge: [], pipeline: [] };
export const HTMX = { 'hx-request': 'true' };
export const CODE = 'def main(input, **kwargs):\n    return input\n';

export let sandbox: Sandbox | undefined;
export let person: Person;
let since: Mark;
/** `/a/<slug>` */
export let team: string;

beforeAll(async () => {
  if (process.env.BOTWRIGHT_TEST_OCS !== '1') sandbox = await startSandbox({ versionDelayMs: 150 });
  person = await Person.signIn(sandbox?.env ?? process.env);
  team = `/a/${person.setting('OCS_TEAM_SLUG')}`;
  since = await mark(person);
});

afterAll(async () => {
  await wipe(person, { since });
  expect(await holdings(person, { since })).toEqual(NOTHING);
  await sandbox?.close();
}, 300_000);

export const linked = async (action: number) =>
  chain(await person.llmNode('llm', { custom_actions: [`${action}:ping`] }));
export const starting = (pipeline_id: number) => ({ action_type: 'pipeline_start', pipeline_id });
export const timeouts = async (bot: Bot, version?: 'default') =>
  (await person.inspect(bot, version)).events.timeout_triggers;
export const status = async (path: string) => (await person.get(path)).status;
