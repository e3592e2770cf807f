import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { BotwrightError } from '../../problem.js';
import { type Output, printable } from '../output.js';

/** One line from the terminal. Ctrl-C and Ctrl-D give undefined. */
export function ask(question: string, { hidden = false } = {}): Promise<string | undefined> {
  const output = hidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : process.stderr;
  const reader = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  if (hidden) process.stderr.write(printable(question));
  return new Promise((resolve) => {
    let answer: string | undefined;
    reader.question(printable(question), (line) => {
      answer = line;
      reader.close();
    });
    reader.once('close', () => {
      if (hidden || answer === undefined) process.stderr.write('\n');
      resolve(answer);
    });
  });
}

export async function confirm(question: string): Promise<boolean> {
  return /^y(es)?$/i.test((await ask(`${question} [y/N] `))?.trim() ?? '');
}

/** Ends the command unless the answer is yes. `done` is what will then not be done, such as "sent". */
export async function requireYes(question: string, done: string): Promise<void> {
  if (!(await confirm(question))) throw new BotwrightError('cancelled', `Nothing was ${done}.`);
}

/** It is asked for even when there is nothing to do, so that a script learns of --yes before the day that it matters. */
export function requireTerminal({ interactive }: Output, done: string): void {
  const detail = `Nothing was ${done}, as there is no terminal to ask in. Use --yes to go on.`;
  if (!interactive) throw new BotwrightError('confirmation-needed', detail);
}
