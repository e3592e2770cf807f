import { realpath, stat } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { App } from '../app/app.js';
import { type BotFiles, noSuchBot, readBots } from '../app/bots.js';
import { type CheckedJob, checkApply } from '../app/checks.js';
import { type FormOptions, type Imported, importForm } from '../app/import.js';
import { type CheckedSheet, checkSheet, chooseSpecs, type SheetRequest } from '../app/onboard.js';
import { sourceOf } from '../app/origin.js';
import type { Mistake } from '../problem.js';
import { allowedHosts, requireOcs } from '../settings/index.js';
import { readSheet, readSheetFile, type Sheet, sheetFromRows } from '../sheet/index.js';
import { type CheckedSpec, checkSpec } from '../spec/check.js';
import { readSpecText } from '../spec/files.js';
import { invalidInput, quote, refusal } from '../spec/findings.js';
import { checkHosts } from '../spec/hosts.js';
import { isLeftOutVia } from '../spec/rules/reports.js';
import type { Spec } from '../spec/types.js';

export interface BotChoice {
  spec?: unknown;
  bot?: string;
}

export interface SheetChoice {
  rows?: unknown[];
  csv?: string;
  file?: string;
  bots?: unknown[];
  template?: unknown;
  options?: unknown;
}

/** Warnings about the YAML, and the name of its file. A job gets only the spec, so it knows neither. */
type Parsed<T> = T & { parseWarnings: Mistake[]; source?: string };

/** No key begins with a brace, so text that does is a spec that a client has sent as JSON text. */
function specOrKey(given: unknown): unknown {
  return typeof given === 'string' && given.trimStart().startsWith('{') ? readSpecText(given).value : given;
}

/**
 * Turns an agent's arguments into checked specs. It is the only place where they can lead to a file. The files are
 * read for each call, as the agent may have just edited them.
 */
export class Inputs {
  constructor(
    private readonly app: App,
    private readonly files: BotFiles,
  ) {}

  /** For a question about a bot that exists, whose spec may leave its interviews to sheets. */
  async bot(choice: BotChoice): Promise<Spec> {
    return checkSpec((await this.#chosen(choice)).value, { filledBySheet: true }).spec;
  }

  /** Needs no account. */
  async spec(choice: BotChoice, filledBySheet = false): Promise<Parsed<CheckedSpec>> {
    const { value, warnings: parseWarnings, file } = await this.#chosen(choice);
    const checked = checkSpec(value, { filledBySheet });
    const mistakes = checkHosts(checked.spec, {}, allowedHosts(this.app.settings, false) ?? []);
    if (mistakes.length > 0) throw invalidInput('The spec', mistakes);
    return { ...checked, parseWarnings, source: sourceOf(file) };
  }

  /** The team is written in, as another worker may have another default. */
  async job(choice: BotChoice, options: unknown = {}): Promise<Parsed<CheckedJob>> {
    requireOcs(this.app.settings);
    const { spec, warnings, ...read } = await this.spec(choice, true);
    const parseWarnings = [...read.parseWarnings, ...warnings.filter(isLeftOutVia)];
    const checked = await checkApply(this.app, { ...spec, options });
    return { ...checked, parseWarnings, source: read.source, spec: { ...checked.spec, team: checked.team } };
  }

  /** `sent` is what the agent gave, which unlike the specs does not change with the bots. */
  async cohorts(
    choice: SheetChoice,
    how: Pick<SheetRequest, 'preview' | 'idempotencyKey'>,
  ): Promise<CheckedSheet & { sent: unknown }> {
    const { bots, template, options } = choice;
    const { team } = requireOcs(this.app.settings);
    const load = async (): Promise<Spec[]> => (await readBots(this.files)).map(({ spec }) => spec);
    const chosen = await chooseSpecs({ bots: bots?.map(specOrKey), template: specOrKey(template) }, {}, load, 'mcp');
    const sheet = await this.#sheet(choice);
    const checked = await checkSheet(this.app, { ...chosen, sheet, options, ...how });
    return { ...checked, sent: [choice, sheet], specs: checked.specs.map((spec) => ({ team, ...spec })) };
  }

  async form(file: string, options: FormOptions): Promise<Imported> {
    return importForm(await this.#pathOf(file), { ...options, file });
  }

  /** The spec as it was given or loaded, not yet checked as a whole. */
  async #chosen({ spec, bot }: BotChoice): Promise<{ value: unknown; warnings: Mistake[]; file?: string }> {
    if (spec !== undefined && bot === undefined)
      return typeof spec === 'string' ? readSpecText(spec) : { value: spec, warnings: [] };
    if (spec !== undefined) throw refusal({ detail: 'Both "spec" and "bot" are given.', remedy: 'Give one of them.' });
    const loaded = await readBots(this.files);
    const found = loaded.find((file) => file.spec.key === bot);
    if (found) return { value: found.spec, warnings: found.textWarnings ?? [], file: found.file };
    const unknown = noSuchBot(
      bot ?? '',
      loaded.map((file) => file.spec),
      'Start mcp with --bots.',
    );
    throw bot === undefined
      ? refusal({ detail: 'No bot is named.', remedy: `Give a spec in "spec", or a key in "bot". ${unknown.remedy}` })
      : refusal({ pointer: '/bot', ...unknown });
  }

  async #sheet({ rows, csv, file }: SheetChoice): Promise<Sheet> {
    if ([rows, csv, file].filter((each) => each !== undefined).length !== 1)
      throw refusal({ detail: 'The call must have one sheet.', remedy: 'Give one of "rows", "csv" and "file".' });
    if (rows) return sheetFromRows(rows);
    return file === undefined ? readSheet(Buffer.from(csv ?? '')) : readSheetFile(await this.#pathOf(file), file);
  }

  /** One answer for all that is refused, so that it tells nothing of what lies outside. */
  async #pathOf(file: string): Promise<string> {
    const real = (path: string): Promise<string | undefined> => realpath(path).catch(() => undefined);
    const [botsPath] = this.files.paths ?? [];
    const folder = botsPath && (await real(botsPath));
    const path = folder && (await real(resolve(folder, file)));
    const inner = folder && path ? relative(folder, path) : '';
    // By its ending too, since the folder may hold a .env.
    const isSheet = /\.(csv|tsv|xlsx|ya?ml)$/i.test(inner) && inner.split(sep)[0] !== '..' && !isAbsolute(inner);
    if (path && isSheet && (await stat(path)).isFile()) return path;
    throw refusal({
      pointer: '/file',
      detail: `There is no CSV, TSV, xlsx or YAML file ${quote(file)} in the folder of --bots.`,
      remedy: 'Put it there. A sheet of cohorts can also be given in "csv" or "rows".',
    });
  }
}
