import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { commandsPage } from '../../scripts/reference/commands.js';
import { referencePages } from '../../scripts/reference/pages.js';
import { settingsPage } from '../../scripts/reference/settings.js';
import { specPage } from '../../scripts/reference/spec.js';
import { builtProgram } from '../support/program.js';

test.each(Object.entries(referencePages(await builtProgram())))('%s says what the code says', (path, text) => {
  const stored = readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
  expect(stored, `${path} is stale. Run \`npm run docs\`, and commit what it writes`).toBe(text);
});

const run = () => new Command('run').description('Runs.');
const pageOf = (command: Command) => commandsPage(new Command().addCommand(command));
const holder = z.array(z.union([z.string(), z.object({ inner: z.string().default('a') })])).describe('Holds.');

test.each<[string, () => string]>([
  ['run', () => pageOf(new Command('run'))],
  ['run again', () => pageOf(run().addCommand(new Command('again')))],
  ['run --limit <n>', () => pageOf(run().option('--limit <n>', '', '20'))],
  ['run path', () => pageOf(run().argument('[path]'))],
  ['`holder[].inner`', () => specPage(z.object({ holder }))],
  ['BOTWRIGHT_NEW', () => settingsPage({ Tuning: { BOTWRIGHT_NEW: z.string().prefault('1s') } })],
])('%s needs a description', (name, write) => {
  expect(write).toThrow(`${name} has no description.`);
});
