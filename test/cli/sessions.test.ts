import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../mcp/support.js';
import { botOf, fieldOn, LONG } from '../sessions/field.js';
import { cliFixture } from '../support/cli-fixture.js';
import type { Rig } from '../support/rig.js';

/** A published bot in `bot.json`, with participants who never replied. */
async function withSilent(...names: string[]) {
  const cli = await cliFixture();
  const field = fieldOn(cli as unknown as Rig);
  const spec = {
    key: 'kano',
    name: 'Kano',
    interviews: [{ id: 'a', questions: ['Why?'] }],
    completion: field.report('completion'),
    expiry: field.report('expiry'),
    channels: [{ platform: 'commcare_connect', bot_name: 'Kano' }],
  };
  writeFileSync(join(cli.cwd, 'bot.json'), JSON.stringify(spec));
  writeFileSync(join(cli.cwd, 'absent.json'), JSON.stringify({ ...spec, key: 'absent', name: 'Absent', channels: [] }));
  const bot = botOf(field.rig, (await cli.run('apply bot.json --json')).json().bots[0].chatbot_id, spec);
  for (const name of names) (await bot.worker(name).start()).wait(LONG);
  return { ...cli, stored: field.stored, field };
}

test('results, reconcile and watch, through pipes', async () => {
  const { run, cwd, writes, stored } = await withSilent('p1', 'p2');
  const written = writes();
  const noTemporal = { env: { TEMPORAL_ADDRESS: '127.0.0.1:1' } };
  const one = await run('results bot.json --participant P2 --report pay.csv', noTemporal);
  expect(one.stdout).toMatch(
    /^ +p2, a of cohort 08TRS: expired \(Not earned\)\n +The time ran out.*not reached HQ yet\.\n +http.*\/view\/$/m,
  );
  expect(parse(readFileSync(join(cwd, 'pay.csv')), { columns: true })).toMatchObject([
    { bot: 'kano', participant_id: 'p2', outcome: 'expired', reported: 'false', owed: 'expiry' },
  ]);
  const both = await run('results absent.json bot.json --json');
  expect([both.status, both.json().bots]).toMatchObject([1, [{ counts: [{ owed: 2 }] }, { key: 'absent', error: {} }]]);
  expect((await run('reconcile bot.json --dry-run', noTemporal)).stdout).toContain('kano: 2 expiries to send');
  const refused = [await run('reconcile bot.json'), await run('reconcile bot.json --yes --grace soon')];
  expect([refused.map(({ status }) => status), writes(), stored()]).toEqual([[2, 2], written, []]);

  const sent = await run('reconcile absent.json bot.json --yes');
  expect(sent.stdout).toMatch(/^absent: failed.*^kano: sent 2 expiries$/ms);
  expect(stored()).toEqual(['expiry a p1', 'expiry a p2']);

  // On a task queue that no worker has ever asked for work.
  const idle = { env: { TEMPORAL_TASK_QUEUE: `idle-${Date.now()}` } };
  const watched = await run('watch bot.json', idle);
  expect([watched.status, watched.stdout, watched.stderr]).toEqual([
    0,
    expect.stringContaining('kano: watched every 15m'),
    expect.stringContaining('No Temporal worker is running'),
  ]);
  expect((await run('watch bot.json --stop --json', idle)).json()).toEqual({ bots: [{ key: 'kano', stopped: true }] });
});

test('review and held, through pipes, and a decision over MCP', async () => {
  const { run, cwd, env, field, stored } = await withSilent('p1', 'p2');
  const review = 'review bot.json --participant p1 --interview a --reason Unfair';
  const unasked = await run(`${review} --approve`);
  expect([unasked.status, unasked.stderr, stored()]).toEqual([2, expect.stringContaining('one completion'), []]);
  field.storeThen(500);
  const approved = await run(`${review} --approve --by Amina --yes --json`);
  expect([approved.status, approved.json()]).toMatchObject([
    1,
    { effect: 'send', interview: { review: { by: 'Amina' }, uncertain: true }, job: { status: 'failed' } },
  ]);
  const marked = await run('held bot.json --participant p1 --participant p2 --mark-received --yes');
  expect([marked.status, marked.stdout]).toEqual([0, expect.stringContaining('1 marked as received')]);
  const late = await run(`${review} --reject --yes`, { env: { BOTWRIGHT_STARTED_BY: 'Sani' } });
  expect([late.status, late.stdout]).toEqual([
    1,
    expect.stringMatching(/Sani rejected its pay.*Reason: Unfair.*It is too late/s),
  ]);

  field.answer();
  const agent = await connect(env, ['--bots', join(cwd, 'bot.json')]);
  onTestFinished(agent.close);
  const decision = { bot: 'kano', participant: 'p2', interview: 'a', decision: 'approved', reason: 'Ill', by: 'Bello' };
  expect(await agent.ok('review_interview', decision)).toMatchObject({ effect: 'send', job: { status: 'succeeded' } });
  expect(stored()).toEqual(['completion a p1', 'completion a p2']);
});

test('a command that is killed as HQ takes a report repeats that one, and loses none', async () => {
  const { start, run, hqProxy, stored } = await withSilent('p1', 'p2', 'p3');
  const first = start('reconcile bot.json --yes');
  const kill = hqProxy.faults.inject({
    route: 'hq.report.create',
    kind: 'after',
    nth: 2,
    hook: () => first.stop('SIGKILL'),
  });
  await kill.hit;
  await first.ended;
  const second = await run('reconcile bot.json --yes');
  expect([second.status, second.stderr]).toEqual([0, expect.stringContaining('Picking up job')]);
  expect(stored()).toEqual(['p1', 'p2', 'p2', 'p3'].map((name) => `expiry a ${name}`));
});

test('on a terminal it shows what it will send, and sends it only after a yes', async () => {
  const { start, stored } = await withSilent('p1');
  for (const [answer, status, reports] of [
    ['n', 1, []],
    ['y', 0, ['expiry a p1']],
  ] as const) {
    const command = start('reconcile bot.json', { terminal: true });
    await command.says(/expiry +p1 +08TRS.*Send all this/s);
    command.child.stdin.write(`${answer}\r`);
    expect([(await command.ended).status, stored()]).toEqual([status, reports]);
  }
});

test('plan warns of a report that leaves `via` out', async () => {
  const { run, write } = await cliFixture();
  write({ completion: { url: 'https://hq.example.org/done/' } });
  expect((await run('plan bot.json')).stderr).toMatch(/Warning: bot\.json:\d+.*"completion" has no "via"/s);
});
