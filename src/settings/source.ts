import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parse } from 'dotenv';
import type { z } from 'zod';
import type { Mistake } from '../problem.js';
import { Secret } from '../secret.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Other programs may share the file. */
const OURS = /^(OCS|HQ|CONNECT|TEMPORAL|BOTWRIGHT)_|_PROXY$/i;

/** The environment laid over `.env`, and the mistakes found in them so far. */
export class SettingsSource {
  readonly values: Readonly<Record<string, string>>;
  readonly mistakes: Mistake[] = [];
  readonly #env: Environment;
  readonly #cwd: string;
  readonly #fileText: string;

  constructor(env: Environment, cwd: string) {
    this.#env = env;
    this.#cwd = cwd;
    this.#fileText = this.#readFile();
    // Empty values go last, so that `NAME=` in the environment unsets what the file says.
    const values: Record<string, string> = parse(this.#fileText);
    for (const [name, value] of Object.entries(env)) if (value !== undefined) values[name] = value;
    this.values = Object.fromEntries(Object.entries(values).filter(([, value]) => value.trim() !== ''));
  }

  path(relative: string): string {
    return resolve(this.#cwd, relative);
  }

  /** If a # ends the setting's value in `.env`, says so. It may start a comment, so this is no mistake by itself. */
  cutByHash(name: string): string | undefined {
    if (!this.#unquoted(name).includes('#')) return undefined;
    const place = `On line ${this.#lineOf(name) + 1} of .env`;
    return `${place}, a # ends the value of ${name}. If the # is part of it, add quotes: ${name}='...'.`;
  }

  /** A # with no space before it is hardly a comment. No sign-in would show that a secret for a bot was cut. */
  warnings(): Mistake[] {
    return Object.keys(parse(this.#fileText))
      .filter((name) => OURS.test(name) && this.#isCutMidWord(name))
      .map((name) => ({ detail: this.cutByHash(name) ?? '' }));
  }

  /** Notes a mistake in one setting, with its place if it came from the file. */
  refuse(name: string, fault: string, remedy: string): void {
    const index = this.#lineOf(name);
    this.mistakes.push({
      detail: `${name} ${fault}`,
      remedy: [remedy, this.#isCutMidWord(name) && this.cutByHash(name)].filter(Boolean).join(' '),
      ...(index >= 0 && { file: this.path('.env'), line: index + 1 }),
    });
  }

  /** Notes the settings that the schema refuses and gives the rest, so that later checks still run. */
  parse<T>(schema: z.ZodType<T>, values = this.values): T {
    const result = schema.safeParse(values);
    if (result.success) return this.#withHints(result.data);
    const valid = { ...values };
    for (const issue of result.error.issues) {
      const name = String(issue.path[0]);
      this.refuse(name, 'is not valid.', issue.message);
      delete valid[name];
    }
    return schema.parse(valid);
  }

  /** Gives each secret that a # has cut short the words for the error that a server's refusal will bring. */
  #withHints<T>(settings: T): T {
    const hinted = Object.entries(settings as object).map(([name, value]: [string, unknown]) => [
      name,
      value instanceof Secret ? new Secret(value.reveal(), this.cutByHash(name)) : value,
    ]);
    return Object.fromEntries(hinted) as T;
  }

  #isCutMidWord(name: string): boolean {
    return /^([^#]*[^\s#])?#/.test(this.#unquoted(name));
  }

  /** What follows the = of a setting in `.env`, or nothing if that is in quotes. */
  #unquoted(name: string): string {
    const typed = this.#fileText.split('\n')[this.#lineOf(name)]?.replace(/^[^=]*=/, '') ?? '';
    return /^(["'`]).*\1\s*(#.*)?$/.test(typed.trim()) ? '' : typed;
  }

  /** The index of the line that gives a setting, or -1 if it does not come from the file. */
  #lineOf(name: string): number {
    if (this.#env[name] !== undefined) return -1;
    return this.#fileText
      .split('\n')
      .findLastIndex((line) => /^\s*(?:export\s+)?([\w.-]+)\s*=/.exec(line)?.[1] === name);
  }

  #readFile(): string {
    const file = this.path('.env');
    try {
      const bytes = readFileSync(file);
      // Windows PowerShell writes UTF-16. The decoder drops the byte order mark.
      return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // A folder named .env is a Python environment.
      if (code !== 'ENOENT' && code !== 'EISDIR') {
        this.mistakes.push({ detail: `The file cannot be read (${code}).`, remedy: 'Make it readable.', file });
      }
      return '';
    }
  }
}
