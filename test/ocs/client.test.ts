import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { listActions, readAction } from '../../src/ocs/actions.js';
import { catalogue } from '../../src/ocs/catalogue.js';
import { createChatbot, listChatbots, pipelineIdOf, publicIdOf, readIdentity } from '../../src/ocs/chatbots.js';
import { createOcs } from '../../src/ocs/client.js';
import { triggerForm } from '../../src/ocs/events.js';
import { inspect } from '../../src/ocs/inspect.js';
import { deletePipeline, readPipeline, standalonePipelines } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { type SandboxOptions, startSandbox } from '../../src/sandbox/index.js';
import { Secret } from '../../src/secret.js';
import { startNextRelease } from '../support/next-release.js';
import { type Bot, Person } from '../support/person.js';

async function start(options: SandboxOptions = {}, changes: Record<string, string | undefined> = {}) {
  const sandbox = await startSandbox({ versionDelayMs: 0, ...options });
  const release = await startNextRelease(sandbox.url);
  const env: Record<string, string | undefined> = { ...sandbox.env, ...changes };
  const ocs = createOcs({
    baseUrl: release.env.OCS_BASE_URL,
    username: sandbox.env.OCS_USERNAME,
    password: new Secret(env.OCS_PASSWORD ?? ''),
    totpSecret: env.OCS_TOTP_SECRET ? new Secret(env.OCS_TOTP_SECRET) : undefined,
    apiToken: () => new Secret(env.OCS_API_TOKEN ?? ''),
  });
  onTestFinished(async () => {
    vi.useRealTimers();
    await ocs.close();
    await release.close();
    await sandbox.close();
  });
  const team = ocs.team('sandbox');
  const read = (slug = 'sandbox') => ocs.team(slug).page('/pipelines/table/');
  const sent = (name: string) => sandbox.requests.filter(({ route }) => route === name).length;
  return { sandbox, release, team, read, sent };
}

const failure = (code: string, said: string) => ({ code, retryable: false, message: expect.stringContaining(said) });
const twenty = <T>(act: (index: number) => Promise<T>) => Array.from({ length: 20 }, (_, index) => act(index));

describe('signing in', () => {
  test('is shared by all requests and teams, and so is the next when it expires', async () => {
    const { sandbox, read, sent } = await start({ teams: ['sandbox', 'other'] });
    await Promise.all(twenty((index) => read(index % 2 ? 'sandbox' : 'other')));
    expect(sent('login.submit')).toBe(1);
    sandbox.faults.inject({ route: 'pipeline.table', kind: 'expired-sign-in' });
    await Promise.all(twenty(() => read()));
    expect(sent('login.submit')).toBe(2);
  });

  test('sends a wrong password once, however many ask, and never says it', async () => {
    const { read, sent } = await start({}, { OCS_PASSWORD: 'not-the-password' });
    const errors = [...(await Promise.all(twenty(() => read().catch((error) => error))))];
    errors.push(await read().catch((error) => error));
    expect(errors).toMatchObject(Array(21).fill(failure('authentication', 'OCS_PASSWORD')));
    expect(errors[0].message).not.toContain('not-the-password');
    expect(sent('login.submit')).toBe(1);
  });

  test('is tried again after a limit on sign-ins', async () => {
    const { sandbox, read } = await start();
    sandbox.faults.inject({ route: 'login.submit', kind: 'status', status: 429, retryAfter: 0 });
    await expect(read()).rejects.toMatchObject({ retryable: true, facts: { outcomeUnknown: false } });
    await read();
  });

  test('takes a redirect to the sign-in page for a missing role, if the sign-in is alive', async () => {
    const { team, sent } = await start({ roles: ['Chatbot Admin', 'Team Admin'] });
    await expect(triggerForm(team, 1, 'timeout')).rejects.toMatchObject(failure('permission', 'Event Admin'));
    expect(sent('login.submit')).toBe(1);
  });

  test('names the setting when the API key is refused', async () => {
    const { team } = await start({}, { OCS_API_TOKEN: 'wrong' });
    await expect(listChatbots(team)).rejects.toMatchObject(failure('authentication', 'OCS_API_TOKEN'));
  });
});

describe('a two-factor account', () => {
  /** Stops the clock, and moves it to the next code whenever one has been sent. */
  function nextCodeAfterEach({ faults }: Awaited<ReturnType<typeof startSandbox>>) {
    vi.useFakeTimers({ toFake: ['Date'] });
    const hook = () => vi.setSystemTime(Date.now() + 30_000);
    faults.inject({ route: 'totp.submit', kind: 'after', times: 'always', hook });
  }

  test('signs in with one code', async () => {
    const { read, sent } = await start({ totp: true });
    await Promise.all(twenty(() => read()));
    expect(sent('totp.submit')).toBe(1);
  });

  test('sends the next code if another process has used this one', async () => {
    const { sandbox, read, sent } = await start({ totp: true });
    nextCodeAfterEach(sandbox);
    await Person.signIn(sandbox.env);
    await read();
    expect([sent('login.submit'), sent('totp.submit')]).toEqual([1, 2]);
  });

  test.each([
    ['no secret', undefined, 0],
    ['a wrong secret', 'JBSWY3DPEHPK3PXP', 2],
  ])('with %s names the setting, and does not try again', async (_, OCS_TOTP_SECRET, codes) => {
    const { sandbox, read, sent } = await start({ totp: true }, { OCS_TOTP_SECRET });
    nextCodeAfterEach(sandbox);
    await expect(read()).rejects.toMatchObject(failure('authentication', 'OCS_TOTP_SECRET'));
    await expect(read()).rejects.toMatchObject(failure('authentication', 'OCS_TOTP_SECRET'));
    expect([sent('login.submit'), sent('totp.submit')]).toEqual([1, codes]);
  });
});

test('a 404 counts as "already gone" only while the account is in the team', async () => {
  const { sandbox, team } = await start();
  await deletePipeline(team, 404);
  sandbox.state.teams.delete('sandbox');
  await expect(deletePipeline(team, 404)).rejects.toMatchObject({ code: 'permission' });
});

test('a table is read to its last page, if OCS caps the size of one', async () => {
  const { team, release, sent } = await start({ crowd: { pipelines: 60 } });
  release.ignoredParams.push('per_page');
  expect(await standalonePipelines(team)).toHaveLength(60);
  expect(sent('pipeline.table')).toBe(3);
});

type Read = (team: Team, bot: Bot) => Promise<unknown>;
const create: Read = (team) => createChatbot(team, { name: 'New', description: '' });

test.each<[string, RegExp, string | RegExp, string, Read]>([
  ['sign-in page', /login/, 'name="login"', 'name="email"', listActions],
  ['chatbot form', /chatbots\/new/, 'name="name"', 'name="title"', create],
  ["chatbot's page", /chatbots/, 'id="chatbot-widget"', '', (team, { id }) => publicIdOf(team, id)],
  ['pipeline editor', /edit/, 'renderPipeline', 'mount', (team, { id }) => pipelineIdOf(team, id)],
  ["chatbot's settings", /settings/, 'voice_response', 'voice', (team, { id }) => readIdentity(team, id)],
  ["chatbot's settings", /settings/, 'name="description"', 'name="about"', (team, { id }) => readIdentity(team, id)],
  ['table /actions/table/', /table/, 'Description', 'About', listActions],
  ['table /pipelines/table/', /table/, 'record-', 'row-', (team) => standalonePipelines(team)],
  ["Custom Action's form", /actions/, 'name="server_url"', 'name="url"', (team) => readAction(team, 1)],
  ['pipeline', /data/, 'edit_revision', 'revision', (team, { pipelineId }) => readPipeline(team, pipelineId)],
  ['/api/v2/chatbots/', /api/, '"versions"', '"releases"', (team) => listChatbots(team)],
  ['/inspect/', /api/, 'timeout_triggers', 'timeouts', (team, { uuid }) => inspect(team, uuid)],
  ['/options/', /api/, /^\{/g, '<html>', (team) => catalogue(team)],
])('a %s that has changed shape (%s %s) is an error that says so', async (what, path, from, to, read) => {
  const { sandbox, team, release } = await start({ crowd: { actions: 1, pipelines: 1 } });
  const bot = await (await Person.signIn(sandbox.env)).createBot('Bot');
  release.rewrites.push([path, from, to]);
  const error = await read(team, bot).catch((thrown) => thrown);
  expect(error).toMatchObject(failure('unexpected-reply', 'has changed shape'));
  expect(error).toMatchObject({ message: expect.stringContaining(what) });
  expect(sandbox.requests.filter(({ writes }) => writes)).toEqual([]);
});
