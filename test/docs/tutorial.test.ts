// Does what the README and the tutorial tell a newcomer to do, with the commands and files taken from their text.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import MarkdownIt from 'markdown-it';
import { expect, onTestFinished, test } from 'vitest';
import { visitor } from '../console/support.js';
import { MAIN } from '../support/command.js';
import { embeddedTemporalEnv, scratchFolder, sharedTemporalEnv } from '../support/temporal.js';

interface Command {
  line: string;
  /** What the page shows it printing. A line that starts with `>` is typed. */
  shown?: string[];
}
type Step = Command | { file: string; text: string };

const KEEPS_RUNNING = /^botwright (sandbox|serve) /;
const PATIENTLY = { timeout: 120_000, interval: 50 };

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const filled = (lines: string[]) => lines.map((line) => line.trimEnd()).filter(Boolean);

/** Every fenced block is commands, or a file that the paragraph before it names. */
function stepsOf(markdown: string): Step[] {
  return new MarkdownIt().parse(markdown, {}).flatMap(({ type, info, content }, index, tokens): Step[] => {
    if (type !== 'fence') return [];
    if (info === 'sh') return filled(content.split('\n')).map((line) => ({ line }));
    if (info === 'console')
      return filled(content.split(/^\$ /m)).map((part) => {
        const [line = '', ...shown] = filled(part.split('\n'));
        return { line, shown };
      });
    const [, file] = /as `([\w.]+)`:$/.exec(tokens[index - 2]?.content ?? '') ?? [];
    if (!file) throw new Error(`The page does not say what to do with this:\n${content}`);
    return [{ file, text: content }];
  });
}

/** A line that is only `…` stands for any lines, and one within a line for any text. Blank lines do not count. */
function patternOf(shown: string[]): RegExp {
  const exact = (line: string) => `${line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('…', '.*')}\n`;
  return new RegExp(`^${shown.map((line) => (line === '…' ? '(?:.*\n)*?' : exact(line))).join('')}$`);
}

/** Follows a page in an empty folder, and gives that folder and what the last command printed. */
async function follow(markdown: string, settings: Record<string, string>) {
  const cwd = scratchFolder();
  const env = { PATH: process.env.PATH, HOME: cwd, NODE: process.execPath, MAIN, ...settings };
  let printed = () => '';
  for (const step of stepsOf(markdown)) {
    if ('file' in step) {
      writeFileSync(join(cwd, step.file), step.text);
      continue;
    }
    const { line, shown } = step;
    const child = spawn('sh', ['-c', `exec 2>&1; ${line.replace(/^botwright /, 'exec "$NODE" "$MAIN" ')}`], {
      cwd,
      env,
    });
    const ended = once(child, 'close');
    onTestFinished(async () => void (await Promise.all([ended, child.kill()])));
    printed = screenOf(child);
    child.stdin.end(shown?.flatMap((each) => /^> (.*)/.exec(each)?.[1] ?? []).join('\n'));

    if (!KEEPS_RUNNING.test(line)) expect((await ended)[0], `${line}\n${printed()}`).toBe(0);
    else if (shown) await expect.poll(printed, PATIENTLY).toMatch(patternOf(shown));
    else await expect.poll(() => readFileSync(join(cwd, '.env'), 'utf8'), PATIENTLY).toContain('OCS_BASE_URL');
    if (shown) expect(printed(), line).toMatch(patternOf(shown));
  }
  return { cwd, printed: printed() };
}

function screenOf({ stdout }: ChildProcess): () => string {
  let text = '';
  stdout?.setEncoding('utf8').on('data', (more: string) => {
    text += more.replace('\ufeff', '');
  });
  return () => `${filled(text.split('\n')).join('\n')}\n`;
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

test('the README leads to a finished interview and its exported answers, with no accounts', async () => {
  const [, section = ''] = /^## A first interview.*?\n(.*?)^## /ms.exec(read('README.md')) ?? [];
  const { cwd } = await follow(section, embeddedTemporalEnv());
  const parts = Object.values(unzipSync(readFileSync(join(cwd, 'answers.xlsx'))));
  expect(parts.map((part) => strFromU8(part)).join('')).toMatch(/amina.*The road was flooded/s);
});

test('the tutorial leads from nothing to an interview whose pay the console shows', async () => {
  const [hq, site] = await freePorts(2);
  const page = read('docs/tutorial.md').replace(/\b880[12]\b/g, (port) => String(port === '8801' ? hq : site));
  const { printed } = await follow(page, sharedTemporalEnv());

  const manager = visitor(`http://127.0.0.1:${site}`);
  await manager.signIn({ token: /this token:\s+(\S+)/.exec(printed)?.[1] ?? '' });
  expect((await manager.settled('/results/kano')).text).toMatch(/c1f3.*Completed.*Accrued.*Read the interview/);
  const sheet = stepsOf(page).flatMap((step) => ('file' in step && step.file === 'cohorts.csv' ? step.text : []));
  expect((await manager.upload(sheet.join('').replace(',7,', ',seven,'))).text).toContain('is not a whole number');
});
