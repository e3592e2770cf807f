import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliFixture } from '../support/cli-fixture.js';
import { runCommand } from '../support/command.js';
import { scratchFolder } from '../support/temporal.js';

test("each command tells of a slip in a spec's YAML, and validate shows a cohort file and the questions", async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'bot.yaml'), readFileSync('examples/kano.yaml', 'utf8').replace('How many', 'What # of'));
  writeFileSync(join(cwd, 'cohort.yaml'), 'cohort_id: 08\nschedule: [{ previous: "", next: te001 }]\n');
  const { json } = await runCommand(['validate', '--sheet', 'cohort.yaml', '--bots', '.', '--json'], { cwd });
  expect(json()).toMatchObject({
    bots: [{ questions: { te001: ['What', 'What made a visit hard?'] }, cohorts: [{ id: '08' }] }],
    warnings: [{ file: 'bot.yaml', detail: expect.stringContaining('# of') }],
  });
  for (const command of ['plan', 'apply'])
    expect((await runCommand([command, 'bot.yaml'], { cwd })).stderr).toMatch(/^Warning: bot.yaml:\d+.*# of/);
});

test('onboard writes the schedule of a cohort file to HQ', async () => {
  const { run, cwd, hq } = await cliFixture();
  const schedule = '[{ previous: "", next: te001, frequency_days: 2 }, { previous: te001, next: te002 }]';
  writeFileSync(join(cwd, 'cohort.yaml'), `cohort_id: 08\nhq_downstream_domain: kano\nschedule: ${schedule}\n`);
  expect((await run('onboard cohort.yaml --bots bot.json')).status).toBe(0);
  expect(
    hq.state
      .domain('kano')
      .table()
      .map((row) => [row.cohort_id, row.previous_interview, row.next_interview, row.frequency_days].join())
      .sort(),
  ).toEqual(['08,,te001,2', '08,te001,te002,9999']);
});

test('a spec that only an earlier release took can still remove its bot', async () => {
  const { run, write, holdings } = await cliFixture();
  const empty = await holdings();
  expect((await run('apply bot.json')).status).toBe(0);
  write({ interviews: [{ id: '“te001”', questions: ['Why?'] }], cohorts: [] });
  expect((await run('apply bot.json')).status).toBe(2);
  expect((await run('destroy bot.json --yes')).status).toBe(0);
  expect(await holdings()).toEqual(empty);
});

test('a sign-in that fails names the # that cut its password', async () => {
  const { env } = await cliFixture();
  const { OCS_PASSWORD: _ocs, HQ_PASSWORD: _hq, ...others } = env;
  const cwd = scratchFolder();
  writeFileSync(join(cwd, '.env'), 'OCS_PASSWORD=first#half\nHQ_PASSWORD=second#half\nCONNECT_API_TOKEN=third#half\n');
  writeFileSync(join(cwd, 'bot.yaml'), readFileSync('examples/sokoto.yaml'));
  const { stdout, stderr } = await runCommand(['doctor', 'bot.yaml'], { cwd, env: others });
  expect(stdout).toMatch(/line 1 of .env, a # .*OCS_PASSWORD='...'.*line 2 of .env, a # .*HQ_PASSWORD='...'/s);
  expect(stderr).toContain('a # ends the value of CONNECT_API_TOKEN');
  expect(stdout + stderr).not.toContain('half');
});
