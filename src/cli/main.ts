#!/usr/bin/env node
import { CommanderError } from 'commander';
import { BotwrightError, problemOf } from '../problem.js';
import { EXIT, exit, exitOfProblem } from './exit.js';
import { Output } from './output.js';
import { createProgram } from './program.js';

async function run(args: string[], out: Output): Promise<void> {
  const asked = args.find((arg) => arg !== 'help' && !arg.startsWith('-'));
  const program = await createProgram(out, (name) => name === asked);
  await program.parseAsync(args, { from: 'user' });
}

function report(error: unknown, out: Output): void {
  if (error instanceof CommanderError) {
    out.status = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
    const detail = error.code === 'commander.help' ? 'No command was given.' : error.message.replace(/^error: /, '');
    if (out.json && error.exitCode !== 0) out.problem(problemOf(new BotwrightError('invalid-input', detail)));
    return;
  }
  const problem = problemOf(error);
  out.problem(problem);
  out.status = exitOfProblem(problem);
}

const args = process.argv.slice(2);
const out = new Output(args.slice(0, args.includes('--') ? args.indexOf('--') : undefined).includes('--json'));
// A reader that has gone, such as `head`, must not stop a job midway.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
process.once('uncaughtException', (error) => {
  report(error, out);
  void exit(out.status);
});
await run(args, out).catch((error: unknown) => report(error, out));
await exit(out.status);
