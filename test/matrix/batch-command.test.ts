import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import type { Job } from '../../src/job.js';
import {
  bots,
  cancelReaches,
  chatbotsOf,
  expectHeld,
  hold,
  keysWith,
  ONBOARD,
  sheetFolder,
  statuses,
} from '../batch/support.js';
import { runCommand, startCommand } from '../support/command.js';
import { type Rig, startRig } from '../support/rig.js';
import { some } from '../support/share.js';
import { kano } from '../support/specs.js';
import { embeddedTemporalEnv, scratchFolder } from '../support/temporal.js';

vi.setConfig({ testTimeout: 300_000 });

let rig: Rig;
beforeAll(async () => {
  rig = await startRig({ worker: false });
});
afterEach(() => {
  for (const { faults } of [rig.ocs, rig.hqProxy]) faults.clear();
});
afterAll(() => rig.close());

const keysOf = (prefix: string, count: number) => bots(prefix, count).map(({ key }) => key);

test('killed between a write and its reply, the same command picks the batch up, on the embedded server', async () => {
  const options = { env: { ...rig.env, ...embeddedTemporalEnv() }, cwd: sheetFolder('killed', 6) };
  const args = [...ONBOARD, '--concurrency', '3', '--json'];
  for (const [server, route, nth] of [
    [rig.ocs, 'chatbot.create', 2],
    [rig.hqProxy, 'hq.row.create', 3],
  ] as const) {
    const command = startCommand(args, options);
    server.faults.inject({ kind: 'after', route, nth, hook: async () => void (await command.stop('SIGKILL')) });
    expect((await command.ended).signal).toBe('SIGKILL');
  }
  const { status, stderr, json } = await runCommand(args, options);
  expect(stderr).toContain('Picking up job onboard-6-bots-');
  expect([status, json().counts.succeeded]).toEqual([0, 6]);
  expectHeld(rig, 'killed', keysOf('killed', 6));
});

test('on a terminal it draws a bar, and Ctrl-C undoes the running bots alone', async () => {
  const cwd = sheetFolder('stopped', 5);
  const held = hold(rig, 'version.publish', 2);
  const args = [...ONBOARD, '--concurrency', '2', '--report', 'report.csv'];
  const command = startCommand(args, { env: rig.env, cwd, terminal: true });
  await command.says(/█+░+ 1\/5 done, 2 running, 0 failed, about \d+ (s|min) left/);
  await held.reached(2);
  command.child.stdin.write('\x03');
  const id = /Job (\S+)/.exec(command.output.stdout)?.[1] ?? '';
  const before = await rig.jobs.get(id);
  await cancelReaches(rig, id, keysWith(before, 'running'));
  held.release();
  const { status, stdout } = await command.ended;
  expect(status).toBe(1);
  expect(stdout).toContain('5 bots: 1 succeeded, 4 cancelled.');
  expectHeld(rig, 'stopped', keysWith(before, 'succeeded'));
  expect(readFileSync(join(cwd, 'report.csv'), 'utf8').match(/,cancelled,/g)).toHaveLength(4);
});

test('after SIGTERM, jobs lists the batch and resumes it', async () => {
  const options = { env: rig.env, cwd: sheetFolder('left', 4) };
  const command = startCommand([...ONBOARD, '--concurrency', '1', '--json'], options);
  const stop = async () => {
    command.child.kill('SIGTERM');
    await command.says('Stopping');
  };
  rig.ocs.faults.inject({ kind: 'before', route: 'chatbot.create', nth: 2, hook: stop });
  const { status, json } = await command.ended;
  expect([status, ...statuses(json())]).toEqual([143, 'succeeded', 'running', 'queued', 'queued']);
  expect((await runCommand(['jobs'], options)).stdout).toMatch(new RegExp(`${json().id} +running .* 4 bots`));

  const resumed = await runCommand(['jobs', 'resume', json().id], options);
  expect(resumed.status).toBe(0);
  expect(resumed.stderr).toContain('4/4 done');
  expectHeld(rig, 'left', keysOf('left', 4));
});

test.each(some(['OCS_PASSWORD', 'OCS_API_TOKEN', 'HQ_PASSWORD']))(
  'a wrong %s stops the batch before any bot',
  async (name) => {
    const [signIns, cwd] = [rig.ocs.requests.length, sheetFolder('wrong', 30)];
    const env = { ...rig.env, [name]: 'not-the-right-one' };
    const { status, json } = await runCommand([...ONBOARD, '--json', '--report', 'report.csv'], { env, cwd });
    expect(status).toBe(2);
    expect(json()).toMatchObject({ status: 'failed', counts: { failed: 0, cancelled: 30 } });
    expect(json().error.type).toMatch(/authentication$/);
    expect(rig.ocs.requests.slice(signIns).filter(({ route }) => route === 'login.submit')).toHaveLength(1);
    expect(chatbotsOf(rig, 'wrong')).toEqual([]);
    expect(readFileSync(join(cwd, 'report.csv'), 'utf8').match(/,cancelled,,./g)).toHaveLength(30);
  },
);

test('a later sheet adds its interview with one publish, and leaves the other bots as they are', async () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'bots'));
  for (const spec of bots('grow', 2)) writeFileSync(join(cwd, 'bots', `${spec.key}.json`), JSON.stringify(spec));
  const applied: Job = (await runCommand(['apply', 'bots', '--json'], { env: rig.env, cwd })).json();
  expect(applied).toMatchObject({ id: expect.stringMatching(/^onboard-2-bots-/), counts: { succeeded: 2 } });

  const rows = ['bot;cohort_id;next_interview;frequency_days;questions', 'grow-1;A;te001;2;', 'grow-1;A;te009;;Why?'];
  writeFileSync(join(cwd, 'sheet.csv'), [...rows, 'grow-1;B;te009;;', 'grow-2;C;te002;;'].join('\r\n'));
  const order: string[] = [];
  const note = ({ route }: { route: string }) => void order.push(route);
  for (const { faults } of [rig.ocs, rig.hqProxy])
    faults.inject({ kind: 'after', route: 'any-write', times: 'always', hook: note });
  const args = ['onboard', 'sheet.csv', '--bots', 'bots', '--concurrency', '1', '--json'];
  const onboarded: Job = (await runCommand(args, { env: rig.env, cwd })).json();
  expect(onboarded.bots.map(({ version }) => version)).toEqual([3, 2]);
  expect(order).toEqual(['pipeline.save', 'version.publish', ...Array(4).fill('hq.row.create')]);
  const served = chatbotsOf(rig, 'grow').filter(({ versions }) =>
    JSON.stringify(versions.at(-1)).includes('interview-te009'),
  );
  expect(served.map(({ name }) => name)).toEqual(['grow-1']);

  order.length = 0;
  expect((await runCommand(args, { env: rig.env, cwd })).status).toBe(0);
  expect(order).toEqual([]);
});

test('apply asks once about all the bots that need a confirmation', async () => {
  const cwd = scratchFolder();
  const write = (after: string) => {
    const specs = bots('asked', 2, { expiry: { ...kano().expiry, via: 'code', after } });
    for (const spec of specs) writeFileSync(join(cwd, `${spec.key}.json`), JSON.stringify(spec));
  };
  write('24h');
  expect((await runCommand(['apply', '.'], { env: rig.env, cwd })).status).toBe(0);
  write('12h');
  const command = startCommand(['apply', '.'], { env: rig.env, cwd, terminal: true });
  await command.says('Go on with 2 bots?');
  command.child.stdin.write('y\n');
  const { status, stdout } = await command.ended;
  expect(status).toBe(0);
  expect(stdout).toContain('2 bots: 2 succeeded.');
  expect(chatbotsOf(rig, 'asked').map(({ versions }) => versions.length)).toEqual([3, 3]);
});
