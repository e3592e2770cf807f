import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { planText } from '../../src/cli/plan-report.js';
import { runCommand } from '../support/command.js';
import { type Rig, startRig } from '../support/rig.js';
import { expectHeld, ONBOARD, sheetFolder } from './support.js';

let rig: Rig;
beforeAll(async () => {
  rig = await startRig({ worker: false });
});
afterAll(() => rig.close());

const reportIn = (folder: string) =>
  parse<Record<string, string>>(readFileSync(join(folder, 'report.csv')), { columns: true });

test('a dry run plans every bot and writes nothing; the real run reports each cohort', async () => {
  const cwd = sheetFolder('sheet', 3, (key) => (key === 'sheet-2' ? 'No such key' : ''));
  const run = (...flags: string[]) =>
    runCommand([...ONBOARD, '--report', 'report.csv', ...flags], { env: rig.env, cwd });

  const dry = await run('--dry-run', '--json');
  expect(dry.status).toBe(2);
  expect(dry.json().bots[2].changes).toContainEqual(expect.objectContaining({ resource: 'schedule', name: 'sheet-3' }));
  expect(planText(dry.json().bots[2])).toMatch(/\+question: .*\+ schedule sheet-3\n.*frequency_days/s);
  expect(reportIn(cwd).map(({ status }) => status)).toEqual(['planned', 'blocked', 'planned']);
  expect([...rig.ocs.requests, ...rig.hqProxy.requests].filter(({ writes }) => writes)).toEqual([]);

  const { status, stdout, stderr } = await run();
  expect(status).toBe(1);
  expectHeld(rig, 'sheet', ['sheet-1', 'sheet-3']);
  expect(stdout).toMatch(/sheet-3: succeeded.*sheet-2: failed.*3 bots: 2 succeeded, 1 failed\./s);
  expect(stderr).toContain('\n2/3 done, 0 running, 1 failed\n');
  expect(stderr).not.toMatch(/[^\P{Cc}\n]/u);
  const link = expect.stringMatching(/\/a\/sandbox\/chatbots\/\d+\/$/);
  expect(reportIn(cwd)).toEqual([
    { bot: 'sheet-1', cohort_id: 'sheet-1', status: 'succeeded', link, error: '' },
    {
      bot: 'sheet-2',
      cohort_id: 'sheet-2',
      status: 'failed',
      link: '',
      error: 'The team has no auth provider named "No such key".',
    },
    { bot: 'sheet-3', cohort_id: 'sheet-3', status: 'succeeded', link, error: '' },
  ]);
});

test.each([
  [['--report', './sheet.csv'], /the sheet itself/],
  [['--report', 'missing/report.csv'], /no such folder/],
  [['--report', 'folder'], /not a file/],
  [['--report', 'template.json'], /must be CSV/],
  [['--concurrency', '0'], /from 1 to 100/],
  [['--bots', 'template.json'], /either --bots PATH or --template FILE/],
])('%j is refused before any request', async (flags, expected) => {
  const cwd = sheetFolder('refused', 1);
  mkdirSync(join(cwd, 'folder'));
  const sheet = readFileSync(join(cwd, 'sheet.csv'), 'utf8');
  const before = rig.ocs.requests.length;
  const { status, stderr } = await runCommand([...ONBOARD, ...flags], { env: rig.env, cwd });
  expect([status, rig.ocs.requests.length]).toEqual([2, before]);
  expect(stderr).toMatch(expected);
  expect(readFileSync(join(cwd, 'sheet.csv'), 'utf8')).toBe(sheet);
});

test('a mistake in the last row stops the whole sheet, before any write', async () => {
  const cwd = sheetFolder('late', 2);
  writeFileSync(join(cwd, 'sheet.csv'), '\nlate-3,,late-3,te009,,', { flag: 'a' });
  const before = rig.ocs.requests.length;
  const { status, json } = await runCommand([...ONBOARD, '--json'], { env: rig.env, cwd });
  expect([status, rig.ocs.requests.slice(before).filter(({ writes }) => writes)]).toEqual([2, []]);
  expect(json().errors).toMatchObject([{ row: 6, column: 'next_interview' }]);
});

test('with an HQ key, a domain that the account has not joined blocks its own bot alone', async () => {
  const cwd = sheetFolder('joined', 0);
  const rows = ['joined-1,joined', 'joined-2,outside', 'joined-3,joined'].flatMap((bot) => {
    const [key] = bot.split(',');
    return [`${bot},${key},${key},te001,2`, `${bot},${key},${key},te002,`];
  });
  writeFileSync(
    join(cwd, 'sheet.csv'),
    ['bot,hq_domain,bot_name,cohort_id,next_interview,frequency_days', ...rows].join('\n'),
  );
  rig.hq.state.domain('outside').member = false;
  const env = { ...rig.env, HQ_PASSWORD: '', HQ_API_KEY: rig.hq.apiKey, BOTWRIGHT_MAX_REQUESTS: '1' };
  const statusesOf = async (...flags: string[]) => {
    await runCommand([...ONBOARD, '--report', 'report.csv', '--concurrency', '1', ...flags], { env, cwd });
    return reportIn(cwd).map(({ status }) => status);
  };
  expect(await statusesOf('--dry-run')).toEqual(['planned', 'blocked', 'planned']);
  expect(await statusesOf()).toEqual(['succeeded', 'failed', 'succeeded']);
  expectHeld(rig, 'joined', ['joined-1', 'joined-3']);
});
