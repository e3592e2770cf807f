// A replay does not notice a payload's field that was renamed, so the compiler compares each release's with today's.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';

const TSC = fileURLToPath(new URL('../../node_modules/typescript/bin/tsc', import.meta.url));
let errors: string[];
const isOfAltered = (error: string) => error.startsWith('altered.ts');

beforeAll(() => {
  const cwd = fileURLToPath(new URL('payloads', import.meta.url));
  const { stdout, stderr } = spawnSync(process.execPath, [TSC, '--pretty', 'false'], { cwd, encoding: 'utf8' });
  errors = (stdout + stderr).split(/\n(?! )/).filter(Boolean);
});

test("today's code reads every payload that a release stored", () => {
  expect(errors.filter((error) => !isOfAltered(error))).toEqual([]);
});

test('a field that is renamed, removed, retyped or newly required is a break, and a new optional one is not', () => {
  const breaks = [
    'survey.todo.more is required',
    'ledger.blanks is required',
    'ledger.anyJob is gone',
    'ledger.triggers[].starts is gone',
    'ledger.triggers[].when.delay is gone',
    'ledger.job no longer takes',
    'readBack is gone',
  ];
  expect(errors.filter(isOfAltered)).toEqual(breaks.map((text) => expect.stringContaining(text)));
});
