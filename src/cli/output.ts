import type { Mistake, Problem } from '../problem.js';
import { formatMistakes } from '../spec/format.js';
import { EXIT, type ExitStatus } from './exit.js';

/** Control characters but for tab and new line, and those that reorder a line. */
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Text from specs and servers must not move the cursor or recolour a terminal. The escapes are valid in JSON too. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function indent(text: string, by = 2): string {
  return text.trimEnd().replace(/(^|\n)(?=[^\n])/g, `$1${' '.repeat(by)}`);
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

export function problemText({ title, detail, step, errors = [] }: Problem): string {
  const listed = errors.map(({ diff, ...mistake }) =>
    indent([formatMistakes([mistake]), ...(diff ? [indent(diff)] : [])].join('\n')),
  );
  // Some problems spell their mistakes out in `detail`, for readers that show nothing else.
  const repeats = errors.length > 0 && detail === errors.map((each) => each.detail).join(' ');
  return [`${step ? `${step}: ` : ''}${repeats ? `${title}.` : detail}`, ...listed].join('\n');
}

/** All that a command tells: its result on standard output, the rest on standard error, and its exit status. */
export class Output {
  readonly json: boolean;
  status: ExitStatus = EXIT.done;
  /** Hides the configured secrets, once the settings have been read. */
  redact: (text: string) => string = (text) => text;
  #answered = false;

  constructor(json: boolean) {
    this.json = json;
  }

  /** Whether standard error can be drawn on. */
  get live(): boolean {
    return process.stderr.isTTY === true && process.stderr.columns > 0 && process.env.TERM !== 'dumb';
  }

  /** Whether someone can be asked a question. */
  get interactive(): boolean {
    return process.stdin.isTTY === true && process.stderr.isTTY === true;
  }

  /** The command's one result: `document` with `--json`, on one line, and otherwise `text`. */
  result(document: unknown, text: string): void {
    this.#answered = true;
    const shown = this.json ? JSON.stringify(document) : text;
    if (shown) process.stdout.write(`${printable(shown)}\n`);
  }

  say(text: string): void {
    process.stderr.write(`${printable(text)}\n`);
  }

  warn(warnings: Mistake[]): void {
    for (const warning of warnings) this.say(`Warning: ${formatMistakes([warning])}`);
  }

  /** An error that ended the command. Only here can text arrive that the engine has not redacted. */
  problem(problem: Problem): void {
    const safe = { ...problem, detail: this.redact(problem.detail) };
    if (this.json && !this.#answered) this.result(safe, '');
    else this.say(problemText(safe));
  }
}
