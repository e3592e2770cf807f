import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Command, Option } from 'commander';
import { expect, test } from 'vitest';
import { RELEASED, readRecord, recordsIn } from '../support/released.js';
import { breaksOf, partOf, partsOfCommand, type Schema, type Surface } from './facts.js';
import { readSurface } from './surface.js';

const TSC = fileURLToPath(new URL('../../node_modules/typescript/bin/tsc', import.meta.url));

test('all that a release offered is still there, and needs no more than it did', async () => {
  const records = recordsIn('surface').map((name) => ({ name, surface: readRecord<Surface>(name) }));
  expect(records).not.toEqual([]);
  const today = await readSurface(records.flatMap(({ surface }) => surface.settings?.has ?? []));
  const breaks = records.flatMap(({ name, surface }) => breaksOf(surface, today).map((each) => `${name}: ${each}`));
  expect(breaks).toEqual([]);
});

test("a program that was written for a release's library still compiles", async () => {
  const errors = await new Promise((resolve) =>
    execFile(process.execPath, [TSC, '--pretty', 'false'], { cwd: RELEASED }, (error, stdout) =>
      resolve(error ? stdout || error.message : ''),
    ),
  );
  expect(errors).toBe('');
});

const text = { type: 'string' };
const object = (properties: Record<string, Schema>, ...required: string[]) => ({
  type: 'object',
  properties,
  required,
});
const fields = { id: text, via: { enum: ['code', 'action'] }, rows: { type: 'array', items: object({ a: text }) } };
const changed = (changes: Record<string, Schema>, ...required: string[]) =>
  object({ ...fields, ...changes }, ...required);

test.each<[string, Schema, string[]]>([
  ['an optional field', changed({ more: object({ inner: text }, 'inner') }), []],
  ['another form of a field', changed({ id: { anyOf: [text, object({ label: text }, 'label')] } }), []],
  ['any text for a choice', changed({ via: text }), []],
  ['a required field', changed({ more: text }, 'more'), ['now needs input.more']],
  [
    'a required field in a list',
    changed({ rows: { type: 'array', items: object({ a: text }, 'a') } }),
    ['now needs input.rows[].a'],
  ],
  ['another type', changed({ id: { type: 'number' } }), ['has lost input.id: string']],
  ['fewer choices', changed({ via: { const: 'code' } }), ['has lost input.via = "action"']],
  ['a field less', object({ via: fields.via, rows: fields.rows }), ['has lost input.id', 'has lost input.id: string']],
])('the comparison judges %s', (_, schema, breaks) => {
  const [then, now] = [{ tool: partOf('input', changed({})) }, { tool: partOf('input', schema) }];
  expect(breaksOf(then, now)).toEqual(breaks.map((each) => `tool ${each}`));
  expect(breaksOf(then, {})).toEqual(['tool is gone']);
});

const run = (argument = '[path...]', flag = new Option('--to <version>')) =>
  new Command('run').usage('[options]').argument(argument).addOption(flag);

test.each<[string, Command, string[]]>([
  ['another flag', run().option('--yes'), []],
  ['a value that may be left out', run(undefined, new Option('--to [version]')), []],
  [
    'a flag that becomes required',
    run(undefined, new Option('--to <version>').makeOptionMandatory()),
    ['now needs --to'],
  ],
  ['a new flag that is required', run().requiredOption('--reason <text>'), ['now needs --reason']],
  ['an argument that becomes required', run('<path...>'), ['now needs argument 1']],
  ['an argument that no longer repeats', run('[path]'), ['has lost argument 1 repeats']],
  [
    'a value that becomes a choice',
    run(undefined, new Option('--to <version>').choices(['1'])),
    ['has lost --to: string'],
  ],
])('the comparison of commands judges %s', (_, command, breaks) => {
  expect(breaksOf(partsOfCommand(run()), partsOfCommand(command))).toEqual(breaks.map((each) => `run ${each}`));
});
