import { createReadStream } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { checkCohorts, sourceOf } from '../app/cohort-request.js';
import { type CheckedJob, checkUnattended } from '../app/front-end.js';
import type { Mistake } from '../problem.js';
import type { BatchOptions } from '../requests/batch.js';
import { allowedHosts, requireOcs, type Settings } from '../settings/index.js';
import { type Onboarding, readSheet, type Sheet, sheetFromRows } from '../sheet/index.js';
import { type CheckedSpec, checkSpec } from '../spec/check.js';
import { readSpecs, readSpecText, type SpecFile } from '../spec/files.js';
import { invalidInput, quote, refusal, suggest } from '../spec/findings.js';
import { checkHosts } from '../spec/hosts.js';
import { LIMITS } from '../spec/limits.js';
import { isLeftOutVia } from '../spec/rules/reports.js';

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

interface Doubts {
  /** Warnings about the YAML. A job gets only the spec, so it cannot repeat them. */
  doubts: Mistake[];
}

const NO_BOTS = 'Start mcp with --bots.';

/** Turns an agent's arguments into checked specs. It is the only place where they can lead to a file. */
export class Inputs {
  readonly #settings: Settings;
  readonly #botsPath?: string;

  constructor(settings: Settings, botsPath: string | undefined) {
    this.#settings = settings;
    this.#botsPath = botsPath;
  }

  /** Read for each call, as the agent may have just edited them. */
  async #loaded(): Promise<SpecFile[]> {
    return this.#botsPath === undefined ? [] : readSpecs([this.#botsPath], { filledBySheet: true });
  }

  /** Needs no account. */
  async spec(choice: BotChoice): Promise<CheckedSpec & Doubts> {
    const { value, warnings: doubts } = await this.#chosen(choice);
    const checked = checkSpec(value);
    const mistakes = checkHosts(checked.spec, {}, allowedHosts(this.#settings, false) ?? []);
    if (mistakes.length > 0) throw invalidInput('The spec', mistakes);
    return { ...checked, doubts };
  }

  /** Checked as the webhook checks a job. The team is written in, as another worker may have another default. */
  async job(choice: BotChoice, options: unknown = {}): Promise<CheckedJob & Doubts> {
    requireOcs(this.#settings);
    const { spec, warnings, ...read } = await this.spec(choice);
    const doubts = [...read.doubts, ...warnings.filter(isLeftOutVia)];
    const checked = checkUnattended({ ...spec, options }, this.#settings);
    return { ...checked, doubts, spec: { ...checked.spec, team: checked.team } };
  }

  async cohorts({
    bots,
    template,
    options = {},
    ...sheet
  }: SheetChoice): Promise<Onboarding & { options: BatchOptions }> {
    const { team } = requireOcs(this.#settings);
    const namesLoaded = [template ?? bots ?? ''].flat().some((each) => typeof each === 'string');
    const loaded = namesLoaded ? (await this.#loaded()).map(({ spec }) => spec) : [];
    const source = sourceOf({ bots, template }, {}, loaded, 'mcp');
    const checked = await checkCohorts(await this.#sheet(sheet), source, options, this.#settings);
    return { ...checked, specs: checked.specs.map((spec) => ({ team, ...spec })) };
  }

  /** The spec as it was given or loaded, not yet checked as a whole. */
  async #chosen({ spec, bot }: BotChoice): Promise<{ value: unknown; warnings: Mistake[] }> {
    if (spec !== undefined && bot === undefined)
      return typeof spec === 'string' ? readSpecText(spec) : { value: spec, warnings: [] };
    if (spec !== undefined) throw refusal({ detail: 'Both "spec" and "bot" are given.', remedy: 'Give one of them.' });
    const loaded = await this.#loaded();
    const found = loaded.find((file) => file.spec.key === bot);
    if (found) return { value: found.spec, warnings: found.textWarnings ?? [] };
    const keys = loaded.map((file) => file.spec.key);
    const known = keys.length > 0 ? suggest(bot ?? '', keys) : NO_BOTS;
    throw bot === undefined
      ? refusal({ detail: 'No bot is named.', remedy: `Give a spec in "spec", or a key in "bot". ${known}` })
      : refusal({ pointer: '/bot', detail: `No bot ${quote(bot)} was loaded.`, remedy: known });
  }

  async #sheet({ rows, csv, file }: SheetChoice): Promise<Sheet> {
    if ([rows, csv, file].filter((each) => each !== undefined).length !== 1)
      throw refusal({ detail: 'The call must have one sheet.', remedy: 'Give one of "rows", "csv" and "file".' });
    if (rows) return sheetFromRows(rows);
    return file === undefined ? readSheet(Buffer.from(csv ?? '')) : readSheet(await this.#bytesOf(file), file);
  }

  /** One answer for all that is refused, so that it tells nothing of what lies outside. */
  async #bytesOf(file: string): Promise<Uint8Array> {
    const real = (path: string): Promise<string | undefined> => realpath(path).catch(() => undefined);
    const folder = this.#botsPath && (await real(this.#botsPath));
    const path = folder && (await real(resolve(folder, file)));
    const inner = folder && path ? relative(folder, path) : '';
    // By its ending too, since the folder may hold a .env.
    const isSheet = /\.(csv|tsv|xlsx|ya?ml)$/i.test(inner) && inner.split(sep)[0] !== '..' && !isAbsolute(inner);
    if (path && isSheet && (await stat(path)).isFile())
      return buffer(createReadStream(path, { end: LIMITS.sheetBytes }));
    throw refusal({
      pointer: '/file',
      detail: `There is no CSV, TSV, xlsx or YAML file ${quote(file)} in the folder of --bots.`,
      remedy: 'Put it there, or give the sheet in "csv" or "rows".',
    });
  }
}
