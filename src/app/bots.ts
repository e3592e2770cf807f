import { isDeepStrictEqual } from 'node:util';
import type { Log } from '../log.js';
import { BotwrightError, type Mistake } from '../problem.js';
import { readSpecs, type SpecFile } from '../spec/files.js';
import { quote, refusal, suggest } from '../spec/findings.js';
import { formatMistakes } from '../spec/format.js';
import type { Spec } from '../spec/types.js';

/** Where bots are described: in specs of their own, or in a template and the sheet that they were made from. */
export interface BotFiles {
  paths?: string[];
  template?: string;
  sheet?: string;
}

/** The one way to find bots. A spec that it gives may lack the interviews that sheets added: the bot itself has those. */
export async function readBots(
  { paths = [], template, sheet }: BotFiles,
  { stored = false } = {},
): Promise<SpecFile[]> {
  const own = paths.length > 0 ? await readSpecs(paths, { filledBySheet: true, stored }) : [];
  if (template === undefined && sheet === undefined) return own;
  if (template === undefined || sheet === undefined)
    throw new BotwrightError('invalid-input', 'Give --template with --sheet, the sheet that its bots were made from.');
  const [model, { botsOfTemplate, readSheetFile }] = await Promise.all([
    readTemplate(template, stored),
    import('../sheet/index.js'),
  ]);
  const made = botsOfTemplate(await readSheetFile(sheet), model.spec, stored);
  const keys = new Set(made.map(({ key }) => key));
  const twice = own.find(({ spec }) => keys.has(spec.key) && !isDeepStrictEqual(spec, model.spec));
  if (twice) {
    const detail = `The bot ${quote(twice.spec.key)} has this spec, and is also made from the template.`;
    throw refusal({ file: twice.file, detail, remedy: 'Remove the spec, or its rows in the sheet.' });
  }
  return [...own.filter(({ spec }) => !keys.has(spec.key)), ...made.map((spec) => ({ ...model, spec }))];
}

export async function readTemplate(file: string, stored = false): Promise<SpecFile> {
  const [only, ...more] = await readSpecs([file], { filledBySheet: true, stored });
  if (only && more.length === 0) return only;
  throw new BotwrightError('invalid-input', `A template is one spec, and ${file} holds ${more.length + 1}.`);
}

export function noSuchBot(key: string, specs: Spec[], otherwise = ''): Mistake {
  const keys = specs.map((spec) => spec.key);
  return { detail: `No bot ${quote(key)} was loaded.`, remedy: keys.length > 0 ? suggest(key, keys) : otherwise };
}

export function loadedBot(specs: Spec[], key: string, remedy = ''): Spec {
  const spec = specs.find((each) => each.key === key);
  if (spec) return spec;
  throw new BotwrightError('not-found', `No bot with the key ${quote(key)} is loaded. ${remedy}`.trimEnd());
}

/** Files that take longer than this to read are not read for every page. */
const SLOW_MS = 500;
const REUSE_FACTOR = 10;

/** The bots of a server, whose files may change while it runs. */
export class LoadedBots {
  #last: { specs: Spec[]; reuseUntil: number };
  #reading?: Promise<Spec[]>;

  /** `specs` are those that the files held at the start. With no files, they never change. */
  constructor(
    specs: Spec[],
    private readonly files: BotFiles | undefined,
    private readonly log: Log,
  ) {
    this.#last = { specs, reuseUntil: 0 };
  }

  /** For a request that writes. A mistake in the files is not the caller's, who is told to try again. */
  async now(): Promise<Spec[]> {
    if (!this.files) return this.#last.specs;
    const began = Date.now();
    const bots = await readBots(this.files).catch((cause: unknown) => {
      if (!(cause instanceof BotwrightError)) throw cause;
      const detail = `The server's specs must be mended first. ${formatMistakes(cause.facts.mistakes ?? [])}`;
      throw new BotwrightError('unavailable', detail, { cause });
    });
    const took = Date.now() - began;
    const specs = bots.map(({ spec }) => spec);
    this.#last = { specs, reuseUntil: took > SLOW_MS ? Date.now() + took * REUSE_FACTOR : 0 };
    return specs;
  }

  /** For a request that reads. One file with a mistake does not hide every bot: the last good specs stand in. */
  async recent(): Promise<Spec[]> {
    if (Date.now() < this.#last.reuseUntil) return this.#last.specs;
    this.#reading ??= this.now()
      .catch((error: Error) => {
        this.log.warn(error.message);
        return this.#last.specs;
      })
      .finally(() => {
        this.#reading = undefined;
      });
    return this.#reading;
  }

  async toRead(key: string, remedy?: string): Promise<Spec> {
    return loadedBot(await this.recent(), key, remedy);
  }

  async toChange(key: string, remedy?: string): Promise<Spec> {
    return loadedBot(await this.now(), key, remedy);
  }
}
