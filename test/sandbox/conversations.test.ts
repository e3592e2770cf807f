// What only the sandbox has. test/chat holds the conversations that also run on a real OCS.
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { age, CONNECT, type Sandbox, startSandbox } from '../../src/sandbox/index.js';
import { loopbackAddress } from '../../src/sandbox/ocs/loopback.js';
import { addChannel } from '../support/channels.js';
import { chain, node, Person } from '../support/person.js';
import { startReceiver } from '../support/receiver.js';

let sandbox: Sandbox;
let person: Person;
beforeAll(async () => {
  sandbox = await startSandbox({ waitScale: 0.002, versionDelayMs: 0 });
  person = await Person.signIn(sandbox.env);
});
afterAll(() => sandbox.close());

/** A participant of a new bot that is one Code Node, with their Session. */
async function chatWith(lines: string[], prepare?: (id: number) => Promise<unknown>) {
  const bot = await person.createBot('Bot');
  const code = ['def main(input, **kwargs):', ...lines].join('\n    ');
  await person.saveGraph(bot.pipelineId, chain(node('code', 'CodeNode', { code })));
  await prepare?.(bot.id);
  await person.publish(bot);
  await addChannel(person, bot.id, CONNECT, { commcare_connect_bot_name: bot.uuid });
  const participant = sandbox.participant(bot.uuid);
  return { participant, session: sandbox.state.team.sessions.get(await participant.start({})) };
}

test.each([
  ['http://127.0.0.1:8/', '127.0.0.1'],
  ['https://LOCALHOST/', '127.0.0.1'],
  ['http://[::1]/', '::1'],
  ['https://hq.example.org/', undefined],
  ['http://127.0.0.1.example.org/', undefined],
  ['http://127.0.0.1@example.org/', undefined],
  ['http://192.0.2.1/', undefined],
  ['ftp://127.0.0.1/', undefined],
  ['no URL', undefined],
])('a request to %s would go to %s', (url, address) => {
  expect(loopbackAddress(url)).toBe(address);
});

test('a bot is told when its URL is refused, and a busy receiver is tried three times', async () => {
  const receiver = await startReceiver();
  onTestFinished(receiver.close);
  const { participant } = await chatWith([
    'try:',
    '    return http.post(input, json={}, auth="hq KEY")["status_code"]',
    'except http.InvalidURL as error:',
    '    return error',
  ]);
  expect(await participant.say(receiver.url.replace('http', 'ftp'))).toContain('only to loopback');
  receiver.failNext(503, 503, 503);
  expect(await participant.say(receiver.url)).toBe('503');
  expect(receiver.received).toMatchObject(Array(3).fill({ authorization: expect.stringMatching(/^ApiKey /) }));
});

test('a turn that fails keeps the message and an apology, and nothing else', async () => {
  const { participant, session } = await chatWith([
    'set_session_state_key("n", 1)',
    'add_session_tag(input)',
    'return 6 // int(input)',
  ]);
  expect(await participant.say('0')).toMatch(/^Sorry, something went wrong/);
  expect([session.state, session.tags, session.messages.length]).toEqual([{}, [], 3]);
  expect(await participant.say('2')).toBe('3');
  expect(await participant.api('/api/sessions/?tags=2')).toMatchObject({ results: [{ state: { n: 1 }, tags: ['2'] }] });
});

test('of two turns at once, the last to finish wins, and messages that come together are one turn', async () => {
  const { participant, session } = await chatWith([
    'set_session_state_key(input, True)',
    'if input == "slow":',
    `    http.get("${sandbox.url}/")`,
    'return input',
  ]);
  const hook = async () => {
    await participant.phone.write('quick');
    await expect.poll(() => session.state, { timeout: 60_000 }).toEqual({ quick: true });
  };
  sandbox.faults.inject({ route: 'site.home', kind: 'before', hook });
  expect([await participant.say('slow'), await participant.phone.read()]).toEqual(['quick', 'slow']);
  expect(session.state).toEqual({ slow: true });

  await participant.phone.write('one', 'two');
  expect(await participant.phone.read()).toBe('one\n\ntwo');
});

test('with a waitScale, a timeout fires unasked, and only once the participant has written', async () => {
  const ending = (id: number) => person.addTimeout(id, { delay: 3600, action_type: 'end_conversation' });
  const { participant, session } = await chatWith(['return input'], ending);
  age([session], 7_200_000);
  await sandbox.fireTimeouts();
  await participant.say('Hello');
  expect(session.status).toBe('active');
  age([session], 3_600_000);
  await expect.poll(() => session.status, { timeout: 60_000 }).toBe('pending-review');
});
