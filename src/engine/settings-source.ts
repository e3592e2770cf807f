import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parse } from 'dotenv';
import type { z } from 'zod';
import type { Mistake } from '../problem.js';

export type Environment = Readonly<Record<string, string | undefined>>;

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

  /** Notes a mistake in one setting, with its place if it came from the file. */
  refuse(name: string, fault: string, remedy: string): void {
    const index = this.#fileText
      .split('\n')
      .findLastIndex((line) => /^\s*(?:export\s+)?([\w.-]+)\s*=/.exec(line)?.[1] === name);
    const fromFile = this.#env[name] === undefined && index >= 0;
    this.mistakes.push({
      detail: `${name} ${fault}`,
      remedy,
      ...(fromFile && { file: this.path('.env'), line: index + 1 }),
    });
  }

  /** Notes the settings that the schema refuses and gives the rest, so that later checks still run. */
  parse<T>(schema: z.ZodType<T>, values = this.values): T {
    const result = schema.safeParse(values);
    if (result.success) return result.data;
    const valid = { ...values };
    for (const issue of result.error.issues) {
      const name = String(issue.path[0]);
      this.refuse(name, 'is not valid.', issue.message);
      delete valid[name];
    }
    return schema.parse(valid);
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
