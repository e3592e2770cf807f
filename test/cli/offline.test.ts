import { createHash } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { SENTENCES, WORDS } from '../../src/spec/messages.js';
import { runCommand } from '../support/command.js';
import { modulesOf, WORKER_CODE } from '../support/modules.js';
import { scratchFolder } from '../support/temporal.js';

const fromRoot = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const SAMPLE = fromRoot('examples/kano.yaml');
const STUDY = fromRoot('examples/study.yaml');

test('help lists the commands by task, and loads none of them', async () => {
  const { stdout } = await runCommand(['--help']);
  expect(stdout).toMatch(/^Try it:\n {2}demo .*^Settle a question of pay:\n {2}reconcile /ms);
  expect(stdout).not.toContain('Commands:');
  const loaded = await modulesOf(['--help']);
  expect(loaded).toContainEqual(expect.stringMatching(/cli\/program\.js$/));
  expect(loaded.filter((url) => WORKER_CODE.test(url) || /\/cli\/commands\/|\/zod\//.test(url))).toEqual([]);
});

test.each([[['aply']], [['apply']], [['apply', SAMPLE, '--purne']], [['jobs', '--limit', 'many']]])(
  '%j is bad input, and with --json a problem',
  async (args) => {
    const { status, stderr, json } = await runCommand([...args, '--json']);
    expect([status, stderr, json().type]).toEqual([2, '', 'urn:botwright:problem:invalid-input']);
  },
);

test('validate gives every mistake at once, with file, line and remedy', async () => {
  const cwd = scratchFolder();
  const text = readFileSync(SAMPLE, 'utf8').replace('description:', 'descripton:').replace('after: 24h', 'after: soon');
  writeFileSync(join(cwd, 'bot.yaml'), text);
  const { status, stdout, stderr } = await runCommand(['validate', 'bot.yaml'], { cwd });
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/bot\.yaml:3\b.*"description".*bot\.yaml:32\b.*24h/s);
});

test('validate --messages prints a section that takes the place of a half-translated one', async () => {
  const cwd = scratchFolder();
  const [start] = readFileSync(STUDY, 'utf8').split('\nmessages:');
  writeFileSync(join(cwd, 'bot.yaml'), `${start}\nmessages: { fr: { completed: 'Merci : # fini', yes: [Oui] } }\n`);
  const { stdout } = await runCommand(['validate', 'bot.yaml', '--messages'], { cwd });
  expect(parse(stdout).messages.fr).toEqual({ ...SENTENCES, ...WORDS, completed: 'Merci : # fini', yes: ['Oui'] });
  writeFileSync(join(cwd, 'bot.yaml'), `${start}\n${stdout}`);
  expect((await runCommand(['validate', 'bot.yaml', '--json'], { cwd })).json()).toMatchObject({
    bots: [{ key: 'study', interviews: ['week1'], questions: { week1: { length: 8 } } }],
    warnings: [],
  });
});

test('validate loads no worker code', async () => {
  const loaded = await modulesOf(['validate', SAMPLE, STUDY]);
  expect(loaded).toContainEqual(expect.stringMatching(/validate\.js$/));
  expect(loaded.filter((url) => WORKER_CODE.test(url))).toEqual([]);
});

test('validate --sheet prints the cohorts as understood', async () => {
  const args = ['validate', '--sheet', fromRoot('examples/programme.csv'), '--template', SAMPLE, '--json'];
  const { status, json } = await runCommand(args);
  expect(status).toBe(0);
  expect(json().bots[1]).toMatchObject({
    key: 'gombe',
    interviews: ['te001', 'te002', 'te003', 'te004'],
    cohorts: [{ id: '01GOM', schedule: [{ next_interview: 'te001', frequency_days: 7 }, { next_interview: 'te004' }] }],
  });
});

test('graph draws every interview', async () => {
  const { status, stdout } = await runCommand(['graph', SAMPLE]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^flowchart .*te001.*te002.*te003/s);
});

test('init writes a valid spec and a private .env, and never replaces a file', async () => {
  const cwd = scratchFolder();
  expect((await runCommand(['init'], { cwd })).status).toBe(0);
  expect((await runCommand(['validate', 'bot.yaml'], { cwd })).status).toBe(0);
  expect(statSync(join(cwd, '.env')).mode & 0o777).toBe(0o600);

  writeFileSync(join(cwd, '.env'), 'OCS_TEAM_SLUG=mine\n');
  expect((await runCommand(['init', 'bots/new/other.yaml'], { cwd })).stdout).toBe(
    'Wrote bots/new/other.yaml\nKept .env, which exists\n',
  );
  expect(readFileSync(join(cwd, '.env'), 'utf8')).toBe('OCS_TEAM_SLUG=mine\n');
});

test('apply names every missing setting', async () => {
  const cwd = scratchFolder();
  const { status, stderr } = await runCommand(['apply', SAMPLE], { cwd, env: { BOTWRIGHT_HOME: cwd } });
  expect(status).toBe(2);
  for (const name of ['OCS_BASE_URL', 'OCS_USERNAME', 'OCS_PASSWORD']) expect(stderr).toContain(name);
});

test('passwd adds a user and changes a password, and keeps the other users', async () => {
  const file = join(scratchFolder(), 'users');
  const passwd = async (user: string, password: string) =>
    (await runCommand(['passwd', file, user, '--json'], { input: `${password}\n` })).json().replaced;
  expect([await passwd('hq', 'first'), await passwd('ace', 'other'), await passwd('hq', 'second')]).toEqual([
    false,
    false,
    true,
  ]);
  const md5 = (text: string) => createHash('md5').update(text).digest('hex');
  expect(readFileSync(file, 'utf8').trim().split('\n').sort()).toEqual([
    `ace:botwright:${md5('ace:botwright:other')}`,
    `hq:botwright:${md5('hq:botwright:second')}`,
  ]);
  await runCommand(['passwd', 'ace', '--role', 'viewer'], { input: '', env: { BOTWRIGHT_DIGEST_USERS: file } });
  expect(readFileSync(file, 'utf8')).toContain(`ace:botwright:${md5('ace:botwright:other')}:viewer\n`);
});
