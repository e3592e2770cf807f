import { expect, test } from 'vitest';
import { cliFixture } from '../support/cli-fixture.js';
import { runCommand } from '../support/command.js';
import { embeddedTemporalEnv } from '../support/temporal.js';

test('a bot is checked, planned, applied, verified and destroyed, through pipes', async () => {
  const { run, holdings, writes, ocs, env } = await cliFixture();
  const empty = await holdings();
  const doctor = await run('doctor bot.json --json');
  expect([doctor.status, doctor.json().ok, await holdings()]).toEqual([0, true, empty]);
  expect(doctor.json().checks).toContainEqual(expect.objectContaining({ name: 'API key', status: 'ok' }));
  // Its one write, which tries the key, is to a Session that does not exist.
  expect(ocs.requests.filter((request) => request.writes)).toMatchObject([{ status: 404 }]);
  const plan = await run('plan bot.json --check');
  expect([plan.status, writes()]).toEqual([1, 1]);
  expect(plan.stdout).toMatch(/\+ chatbot Kano Interviews.*\+question: How many households/s);
  expect(plan.stdout).not.toContain('prompt:');

  ocs.faults.inject({ route: 'action.create', kind: 'status', status: 503, retryAfter: 2 });
  const applied = await run('apply bot.json --json', { env: { BOTWRIGHT_LOG_LEVEL: 'trace' } });
  const [bot] = (await holdings()).chatbots;
  expect(applied.status).toBe(0);
  expect(applied.json()).toMatchObject({
    status: 'succeeded',
    bots: [{ key: 'kano', chatbot_id: bot?.id, public_id: bot?.uuid, version: bot?.published?.version }],
  });
  expect(applied.stderr).toMatch(/^retry +Add .*503.*^done +Publish/ms);
  expect(applied.stderr).not.toMatch(/[^\P{Cc}\n]/u);
  for (const name of ['OCS_PASSWORD', 'OCS_API_TOKEN', 'HQ_PASSWORD'])
    expect([doctor, applied].flatMap(({ stdout, stderr }) => stdout + stderr).join()).not.toContain(env[name]);

  const written = writes();
  const statuses = [];
  for (const line of ['plan bot.json --check', 'verify bot.json', 'destroy bot.json'])
    statuses.push((await run(line)).status);
  expect([statuses, writes()]).toEqual([[0, 0, 2], written]);
  expect((await run('destroy bot.json --yes')).status).toBe(0);
  expect(await holdings()).toEqual(empty);
  expect((await run('verify bot.json')).status).toBe(1);
});

test('doctor takes a read-only key with no account, and says what it cannot do', async () => {
  const { status, stdout } = await (await cliFixture({ readOnlyKey: true })).run('doctor', {
    env: { OCS_USERNAME: '', OCS_PASSWORD: '' },
  });
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/Only an API key.*^warning API key: .*cannot chat.*Allow Write Access/ms),
  ]);
});

test('an unknown auth provider is bad input, with its line and what exists', async () => {
  const { run, write, writes } = await cliFixture();
  write({ completion: { url: 'https://hq.example.org/done/', auth: 'HQ kye' } });
  const { status, stdout } = await run('apply bot.json');
  expect([status, writes()]).toEqual([2, 0]);
  expect(stdout).toMatch(/nothing was written.*bot\.json:\d+.*"HQ key"/s);
});

test('the demo publishes one bot, undoes another, onboards a sheet and delivers lost reports', async () => {
  const { status, stderr, json } = await runCommand(['demo', '--json'], { env: embeddedTemporalEnv() });
  expect(status).toBe(0);
  expect(stderr).toContain('a stand-in, not Open Chat Studio');
  const { jobs, holdings } = json();
  expect(jobs).toMatchObject([
    { status: 'succeeded' },
    { status: 'failed' },
    { counts: { succeeded: 3 } },
    { bots: [{ reports: { completions: 1, expiries: 1 } }] },
    { status: 'succeeded' },
    { status: 'succeeded' },
  ]);
  expect(stderr).toMatch(
    /p8,.*Payment: missing.*p7,.*Payment: over_limit.*p6,.*Payment: twice.*p5,.*Payment: accrued/s,
  );
  expect(stderr).toMatch(/> about 12 homes\s+How many kilometres away was the farthest of those 12 homes\?/);
  expect(stderr).toMatch(/HQ holds 1 report\..*HQ holds 3 reports.*HQ holds 1 report from the model/s);
  expect(Object.values<number[]>(holdings.before).map((ids) => ids.length)).toEqual([2, 4, 2, 2]);
  expect(holdings.after).toEqual(holdings.before);
});
