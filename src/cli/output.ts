import { BotwrightError, type Mistake, type Problem } from '../problem.js';
import { formatMistakes } from '../spec/format.js';
import { EXIT, type ExitStatus } from './exit.js';
import { coloured } from './terminal/colour.js';

/** Control characters but for tab and new line, and those that reorder a line. */
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Text from specs and servers must not move the cursor or recolour a terminal. The escapes are valid in JSON too. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function indent(text: string, by = 2): string {
  return text.trimEnd().replace(/(^|\n)(?=[^\n])/g, `$1${' '.repeat(by)}`);
}

export function problemText({ title, detail, step, errors = [] }: Problem): string {
  const listed = errors.map(({ diff, ...mistake }) =>
    indent([formatMistakes([mistake]), ...(diff ? [indent(diff)] : [])].join('\n')),
  );
  return [`${step ? `${step}: ` : ''}${withoutMistakes(detail, errors) || `${title}.`}`, ...listed].join('\n');
}

/** Some problems end by spelling their mistakes out, for readers that show nothing but the detail. */
function withoutMistakes(detail: string, mistakes: Mistake[]): string {
  const plain = mistakes.map((each) => each.detail);
  const named = mistakes.map(({ pointer, detail }) =>
    pointer ? `${pointer.slice(1).replaceAll('/', '.')}: ${detail}` : detail,
  );
  const ending = [named, plain, [...new Set(plain)]]
    .map((each) => each.join(' '))
    .find((each) => detail.endsWith(each));
  return detail.slice(0, detail.length - (ending?.length ?? 0)).trimEnd();
}

/** All that a command tells: its result on standard output, the rest on standard error, and its exit status. */
export class Output {
  readonly json: boolean;
  status: ExitStatus = EXIT.done;
  /** Hides the configured secrets, once the settings have been read. */
  redact: (text: string) => string = (text) => text;
  #answered = false;
  #isPassing = false;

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
    this.passing('');
    const shown = this.json ? printable(JSON.stringify(document)) : coloured(printable(text), process.stdout);
    if (shown) process.stdout.write(`${shown}\n`);
  }

  /** On a terminal: a line that the next thing said takes the place of. */
  passing(text: string): void {
    if (text || this.#isPassing)
      process.stderr.write(`\r\x1b[K${printable(text).slice(0, process.stderr.columns - 1)}`);
    this.#isPassing = text !== '';
  }

  /** A result that is too large to hold. A reader that has gone, such as `head`, ends it. */
  async stream(pieces: AsyncIterable<string | Uint8Array>): Promise<void> {
    this.passing('');
    this.#answered = true;
    // In a file, every character must stay as it was typed.
    const isEscaped = this.json || process.stdout.isTTY;
    for await (const piece of pieces) {
      const shown = isEscaped && typeof piece === 'string' ? printable(piece) : piece;
      const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
        process.stdout.write(shown, done),
      );
      if (error?.code === 'EPIPE') return;
      if (error) throw new BotwrightError('refused', `The output could not be written (${error.code}).`);
    }
  }

  say(text: string): void {
    this.passing('');
    process.stderr.write(`${coloured(printable(text), process.stderr)}\n`);
  }

  warn(warnings: Mistake[]): void {
    for (const warning of warnings) this.say(`Warning: ${formatMistakes([warning])}`);
  }

  /** A job's results are redacted by its worker, but what a command reads for itself is not. */
  redacted(problem: Problem): Problem {
    const hide = (name: string, each: unknown): unknown =>
      typeof each === 'string' && name !== 'type' ? this.redact(each) : each;
    return JSON.parse(JSON.stringify(problem), hide);
  }

  /** An error that ended the command. */
  problem(problem: Problem): void {
    const safe = this.redacted(problem);
    if (this.json && !this.#answered) this.result(safe, '');
    else this.say(problemText(safe));
  }
}
