/** What cannot be tried on a shared real OCS: its limits, other accounts, and the sandbox's own options. */
import { TOTP } from 'otpauth';
import { expect, onTestFinished, test } from 'vitest';
import { SANDBOX_HEADER, type SandboxOptions, startSandbox } from '../../src/sandbox/index.js';
import { Browser } from '../support/browser.js';
import { holdings, NOTHING, wipe } from '../support/holdings.js';
import { apiSchema, chain, Person } from '../support/person.js';

async function start(options: SandboxOptions = {}) {
  const sandbox = await startSandbox({ versionDelayMs: 0, ...options });
  onTestFinished(sandbox.close);
  return { sandbox, env: sandbox.env, person: await Person.signIn(sandbox.env) };
}

test('it says that it is a sandbox, and carries a decoy widget', async () => {
  const { person } = await start();
  const bot = await person.createBot('Bot');
  const home = await person.get(`chatbots/${bot.id}/`);
  const answers = [
    home,
    await person.get('/accounts/login/'),
    await person.get('/nowhere'),
    await person.get('/api/v2/me/'),
  ];
  expect(answers.map(({ headers }) => headers[SANDBOX_HEADER])).toEqual(
    Array(4).fill('a stand-in, not Open Chat Studio'),
  );
  expect(home.page.querySelector('#sandbox-banner')?.text).toContain('stand-in');
  expect(home.page.querySelectorAll('[chatbot-id]').map((widget) => widget.id)).toEqual([
    'ocs-support-widget',
    'chatbot-widget',
  ]);
});

test('five wrong passwords lock out the right one', async () => {
  const browser = new Browser((await start()).env);
  for (let n = 0; n < 5; n++) expect((await browser.submitPassword('wrong')).errors.form).toMatch(/not correct/);
  expect((await browser.submitPassword()).errors.form).toMatch(/Too many failed/);
});

test('the 31st sign-in of a minute gets 429', async () => {
  const { env } = await start();
  for (let n = 2; n <= 30; n++) await Person.signIn(env);
  expect((await new Browser(env).submitPassword()).status).toBe(429);
});

test('signing in kills the earlier CSRF token', async () => {
  const browser = new Browser((await start()).env);
  const token = (await browser.get('/accounts/login/')).page
    .querySelector('[name=csrfmiddlewaretoken]')
    ?.getAttribute('value');
  (await browser.post('/accounts/login/', { login: 'sandbox@example.org', csrfmiddlewaretoken: token })).must(200);
  await browser.enter();
  expect((await browser.post('chatbots/new/', { name: 'Bot', csrfmiddlewaretoken: token })).status).toBe(403);
});

test('a one-time code works once, and the password alone opens nothing', async () => {
  const sandbox = await startSandbox({ totp: true });
  onTestFinished(sandbox.close);
  const code = new TOTP({ secret: sandbox.env.OCS_TOTP_SECRET }).generate();
  const attempt = async () => {
    const browser = new Browser(sandbox.env);
    const { location } = await browser.submitPassword();
    const before = await browser.get('chatbots/table/');
    const { errors } = await browser.post(location, { code });
    return [before.status, errors, (await browser.get('chatbots/table/')).status];
  };
  expect([await attempt(), await attempt()]).toEqual([
    [302, {}, 200],
    [302, { code: 'Incorrect code.' }, 302],
  ]);
});

test.each([
  ['Chatbot Admin', [200, 404, 403, 302]],
  ['Event Admin', [403, 302, 403, 200]],
  ['Team Admin', [403, 302, 200, 302]],
  ['Super Admin', [200, 404, 200, 200]],
] as const)('%s alone meets 403 or a redirect to sign in elsewhere', async (role, expected) => {
  const { person } = await start({ roles: [role] });
  const paths = ['chatbots/new/', 'pipelines/data/1/', 'actions/new/', 'chatbots/1/events/timeout/new/'];
  expect(await Promise.all(paths.map(async (path) => (await person.get(path)).status))).toEqual(expected);
});

test('teams have keys of their own and do not see each other', async () => {
  const { env, person } = await start({ teams: ['one', 'team-two'], readOnlyKey: true });
  const bot = await person.createBot('Bot');
  const other = await Person.signIn({ ...env, OCS_TEAM_SLUG: 'team-two', OCS_API_TOKEN: env.OCS_API_TOKEN_TEAM_TWO });
  expect(await holdings(other)).toEqual(NOTHING);
  for (const path of [`pipelines/data/${bot.pipelineId}/`, `/api/v2/chatbots/${bot.uuid}/`])
    expect((await other.get(path)).status).toBe(404);
  expect((await person.send('POST', '/api/sessions/', { json: { experiment: bot.uuid } })).status).toBe(403);
});

test('an action on a host that cannot resolve is refused', async () => {
  const { person } = await start();
  const { errors } = await person.post('actions/new/', {
    name: 'A',
    server_url: 'https://HQ.invalid/x',
    api_schema: apiSchema('a'),
  });
  expect([errors, await person.rows('actions')]).toEqual([
    { server_url: 'The server URL is invalid: Unable to validate URL' },
    [],
  ]);
});

test('a crowded team pages by 25', async () => {
  const { person } = await start({ crowd: { chatbots: 500, actions: 1000 } });
  const { page } = await person.get('actions/table/?page=2');
  expect([page.querySelectorAll('tbody tr').length, page.querySelector('.join')?.text]).toEqual([25, '«50 of 1000»']);
  expect((await person.get('/api/v2/chatbots/')).json()).toMatchObject({ count: 500, results: { length: 100 } });
});

test('holdings notice a change, and compare equal once it is undone', async () => {
  const { person } = await start();
  const bot = await person.createBot('Bot');
  const [before, graph] = [await holdings(person), await person.readGraph(bot.pipelineId)];
  await person.saveGraph(bot.pipelineId, chain());
  const version = await person.publish(bot);
  await person.saveGraph(bot.pipelineId, graph);
  expect((await holdings(person)).chatbots).toMatchObject([
    { graph: before.chatbots[0]?.graph, published: { version, graph: { nodes: { length: 2 } } } },
  ]);
  await person.setDefault(bot, 1);
  await person.archiveVersion(bot, version);
  expect(await holdings(person)).toEqual(before);
});

test('holdings, given the sandbox, see a published timeout that outlived its chatbot; wipe leaves none', async () => {
  const { sandbox, person } = await start();
  const [wiped, careless] = [await person.createBot('Wiped'), await person.createBot('Careless')];
  for (const bot of [wiped, careless]) {
    const id = await person.addTimeout(bot);
    await person.publish(bot);
    await person.deleteTrigger(bot, 'timeout', id);
  }
  await person.archiveBot(careless);
  const since = await wipe(person);
  expect(await holdings(person, { sandbox })).toMatchObject({
    ...NOTHING,
    strayTriggers: [{ chatbotId: careless.id, copy: 'published' }],
  });
  expect(await holdings(person, { sandbox, since })).toEqual(NOTHING);
});

test.each([
  ['/api/sessions/', 200],
  ['/api/participants', 404],
])('a participant first made by %s gets %i for a message that names its session', async (first, expected) => {
  const { env, person } = await start();
  const { uuid: experiment } = await person.createBot('Bot');
  await person.send('POST', first, { json: { experiment, identifier: env.OCS_USERNAME, platform: 'api', data: [] } });
  const { id: session } = (await person.send('POST', '/api/sessions/', { json: { experiment } })).json();
  const answer = await person.send('POST', `/channels/api/${experiment}/incoming_message`, {
    json: { message: 'Hi', session },
  });
  expect(answer.status).toBe(expected);
});
