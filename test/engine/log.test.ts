import { expect, test } from 'vitest';
import { createLog, redactor } from '../../src/log.js';
import { Secret } from '../../src/secret.js';
import type { LogLevel } from '../../src/settings/index.js';

function capture(values: string[], logLevel?: LogLevel) {
  const lines: string[] = [];
  const secrets = values.map((value) => new Secret(value));
  return { lines, log: createLog({ secrets, logLevel }, 'info', { write: (line) => lines.push(line) }) };
}

test.each(['hunter2', 'a","b\\', 'p@ss wörd(.*', 'two\nlines', '4711'])('%j is hidden all over a line', (value) => {
  const { log, lines } = capture([value]);
  const err = new Error(`refused ${value}`);
  log.child({ bound: value }).error({ err, count: 4711, deep: [{ [value]: JSON.stringify(value) }] }, 'got %s', value);
  const line = JSON.parse(lines[0] ?? '');
  expect(line).toMatchObject({
    level: 'error',
    bound: '[secret]',
    err: { message: 'refused [secret]' },
    count: 4711,
    deep: [{ '[secret]': '"[secret]"' }],
    msg: 'got [secret]',
  });
  expect(line.err.stack).toMatch(/^Error: refused \[secret\]\n/);
});

test('a secret is hidden in a URL and in a form, and when another begins it', () => {
  const redact = redactor([new Secret('p@ss'), new Secret('p@ss word!'), new Secret('')]);
  expect(redact('p@ss word! ?a=p%40ss%20word! b=p%40ss+word%21 p@ss')).toBe('[secret] ?a=[secret] b=[secret] [secret]');
  expect(redactor([])('plain')).toBe('plain');
});

test("the setting's level wins over the command's", () => {
  expect(capture([]).log.level).toBe('info');
  expect(capture([], 'debug').log.level).toBe('debug');
});
