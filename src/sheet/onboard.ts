import type { Mistake } from '../problem.js';
import { inspectSpec } from '../spec/check.js';
import { invalidInput, pathOf, quote, suggest } from '../spec/findings.js';
import { jsonBytes, LIMITS, megabytes } from '../spec/limits.js';
import type { ProviderOwners } from '../spec/rules/auth-providers.js';
import { claimProviders } from '../spec/rules/auth-providers.js';
import { claimChannels } from '../spec/rules/channels.js';
import type { Interview, Spec } from '../spec/types.js';
import { type BotRows, baseOf, buildBot, checkWithoutBot, empty, groupBy, lackingIn } from './bot.js';
import { CellReader } from './cells.js';
import { botOfCohort, withCohortFiles } from './cohort-bot.js';
import { BOT_COLUMNS } from './columns.js';
import { tooLarge } from './size.js';
import { type BotColumn, columnAt } from './template.js';
import type { Sheet, SheetRow } from './types.js';

/** Specs that were checked with `filledBySheet`: one for each bot, or one that all bots are made from. */
export type SheetSpecs = { bots: Spec[] } | { template: Spec };

export interface Onboarding {
  /** One checked spec for each bot that the sheet names, in the order of their keys. */
  specs: Spec[];
  warnings: Mistake[];
}

/** A bot that a sheet names, and what the sheet leaves unsaid of it. */
export interface SheetBot {
  /** Without the sheet's cohorts and interviews. */
  spec: Spec;
  /** Of its first row. */
  place: SheetRow['place'];
  /** Whether a row names an interview that the spec lacks. */
  addsInterviews: boolean;
  /** Whether an interview is scheduled that neither the spec nor the sheet defines. */
  lacksInterviews: boolean;
  /** The ids of the spec's cohorts that the sheet does not have. */
  otherCohorts: string[];
  /** The sheet's cohorts, each with the interviews, in capitals, to which its rows give words. */
  worded: Map<string, string[]>;
  /** For a template's bot: the columns that its rows leave empty. */
  leftToTemplate?: BotColumn[];
}

/** What bots that exist already have, by key. `spec` stands in for the one that was given. */
export type OnBots = ReadonlyMap<string, { spec: Pick<Spec, 'interviews' | 'cohorts'>; interviews: Interview[] }>;

export function botsNamedIn(sheet: Sheet, given: SheetSpecs, cells: CellReader = new CellReader(sheet)): SheetBot[] {
  return botsOf(sheet, given, cells).map((bot) => {
    const { base: spec, values } = baseOf(bot, cells);
    const idsOf = (rows: SheetRow[]): string[] =>
      rows.flatMap((row) => row.cells.next_interview?.text.toUpperCase() ?? []);
    const inSpec = new Set(spec.interviews.map(({ id }) => id.toUpperCase()));
    const inSheet = new Set(idsOf(bot.rows.filter((row) => row.cells.questions)));
    const added = idsOf(bot.rows).filter((id) => !inSpec.has(id));
    const others = spec.cohorts.filter(({ id }) => !bot.cohorts.has(id));
    return {
      spec,
      place: bot.rows[0].place,
      addsInterviews: added.length > 0,
      lacksInterviews: [...added, ...lackingIn({ ...spec, cohorts: others })].some((id) => !inSheet.has(id)),
      otherCohorts: others.map(({ id }) => id),
      worded: new Map([...bot.cohorts].map(([id, rows]) => [id, idsOf(rows.filter(givesWords))])),
      leftToTemplate: bot.isTemplate ? BOT_COLUMNS.filter((column) => !values[column]) : undefined,
    };
  });
}

function givesWords({ cells: { questions, title, background } }: SheetRow): boolean {
  return Boolean(questions ?? title ?? background);
}

/** The spec of each bot that a sheet makes of a template. Later sheets may change its interviews and cohorts, so it has none of this one's. */
export function botsOfTemplate(sheet: Sheet, template: Spec, stored = false): Spec[] {
  const cells = new CellReader(sheet);
  const specs = botsNamedIn(sheet, { template }, cells).flatMap((bot) => {
    const { spec, mistakes } = inspectSpec(bot.spec, { filledBySheet: true, stored });
    for (const { pointer = '', detail, remedy } of mistakes)
      cells.mistakes.push({ ...bot.place, column: columnAt(pathOf(pointer)) ?? 'bot', detail, remedy });
    return spec ?? [];
  });
  if (cells.mistakes.length > 0) throw invalidInput('The sheet', cells.mistakes);
  return specs;
}

/** Works a sheet's cohorts and interviews into the specs of its bots. Throws all its mistakes at once. */
export function onboardSpecs(sheet: Sheet, given: SheetSpecs): Onboarding {
  const steps = onboardInSteps(sheet, given);
  for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
}

/** The same, with a pause after each bot, for a caller that has other work. `whole` replace those of the bots. */
export function* onboardInSteps(
  sheet: Sheet,
  given: SheetSpecs,
  onBots: OnBots = new Map(),
  whole: Interview[] = [],
): Generator<void, Onboarding> {
  const cells = new CellReader(sheet);
  const specs: Spec[] = [];
  const owners = new Map<string, Owner>();
  const channels = new Map<string, string>();
  const providers: ProviderOwners = new Map();
  let bytes = 0;
  for (const bot of botsOf(sheet, given, cells)) {
    if (cells.isFull) break;
    const own = onBots.get(bot.key);
    const { interviews, cohorts } = own?.spec ?? bot.base;
    const { spec, unchecked } = buildBot(
      { ...bot, base: { ...bot.base, interviews, cohorts } },
      [...whole, ...(own?.interviews ?? []).filter(({ id }) => !whole.some((each) => each.id === id))],
      cells,
    );
    if (spec) specs.push(spec);
    for (const { pointer = '', detail, remedy } of spec
      ? [...claimChannels(spec, channels), ...claimProviders(spec, providers)]
      : []) {
      const column = columnAt(pathOf(pointer)) ?? 'bot';
      cells.refuse(bot.rows[0], column, detail, bot.isTemplate ? `${remedy} The column for it is ${column}.` : remedy);
    }
    claimCohorts(bot, unchecked, owners, cells);
    bytes += jsonBytes(spec ?? unchecked);
    if (bytes > LIMITS.batchBytes) throw tooLarge(`makes more than ${megabytes(LIMITS.batchBytes)} of specs`);
    yield;
  }
  if (cells.mistakes.length === 0) return { specs, warnings: cells.warnings };
  // A row that lacks its bot or its cohort has not been read so far.
  for (const row of sheet.rows) cells.days(row);
  const order = (a: Mistake, b: Mistake): number =>
    (a.sheet ?? '').localeCompare(b.sheet ?? '') || (a.row ?? a.line ?? 0) - (b.row ?? b.line ?? 0);
  const refused = invalidInput('The sheet', cells.mistakes.sort(order));
  refused.facts.warnings = cells.warnings;
  throw refused;
}

function botsOf(sheet: Sheet, given: SheetSpecs, cells: CellReader): BotRows[] {
  const template = 'template' in given ? given.template : undefined;
  const bases = new Map(('bots' in given ? given.bots : [given.template]).map((spec) => [spec.key, spec]));
  const keys = [...bases.keys()];
  // With a template, an empty cell among named bots is a slip, not a wish for one more bot.
  const hasOneBot = keys.length === 1 && !(template && sheet.rows.some((row) => row.cells.bot));

  const specs = [...bases.values()];
  const keyOf = (row: SheetRow): string | undefined => {
    const named = cells.id(row, 'bot', (key) => bases.has(key))?.toLowerCase();
    if (named === undefined && row.target && !template) return botOfCohort(row, specs, cells);
    return named ?? (hasOneBot ? keys[0] : empty(row, 'bot', cells));
  };
  if (!hasOneBot && sheet.rows[0] && sheet.rows.every(({ headers, target }) => headers.bot === undefined && !target)) {
    const detail = `The sheet has no column "bot", and there are ${keys.length} bots to choose from.`;
    cells.refuse(sheet.rows[0], 'bot', detail, "Add the column, with each row's bot by its key.");
    return [];
  }
  const groups = groupBy(sheet.rows, keyOf);
  if (groups.size > LIMITS.sheetBots) throw tooLarge(`names more than ${LIMITS.sheetBots} bots`);

  return [...groups].flatMap(([key, rows]) => {
    const cohorts = groupBy(rows, (row) => cells.id(row, 'cohort_id') ?? empty(row, 'cohort_id', cells));
    const base = template ?? bases.get(key);
    const isTemplate = template !== undefined;
    if (base) return [{ key, base: withCohortFiles(base, rows, isTemplate, cells), isTemplate, rows, cohorts }];
    if (cells.isFull) return [];
    const detail = `No spec has the key ${quote(key)}, so the interviews of its rows could not be checked.`;
    cells.refuse(rows[0], 'bot', detail, suggest(key, keys));
    checkWithoutBot(cohorts, cells);
    return [];
  });
}

interface Owner {
  key: string;
  /** Undefined for a cohort that only the spec holds. */
  row: SheetRow | undefined;
}

/** HQ's table has no column for the bot, so two bots with one cohort in a domain would overwrite each other's rows. */
function claimCohorts(bot: BotRows, spec: Spec, owners: Map<string, Owner>, cells: CellReader): void {
  if (spec.hq_domain === undefined) return;
  for (const id of new Set([...bot.cohorts.keys(), ...spec.cohorts.map((cohort) => cohort.id)])) {
    const claim = `${spec.hq_domain}\n${id.toUpperCase()}`;
    const row = bot.cohorts.get(id)?.[0];
    const owner = owners.get(claim) ?? { key: bot.key, row };
    owners.set(claim, owner);
    if (owner.key === bot.key) continue;
    const detail = `The cohort ${quote(id)} is under both ${quote(owner.key)} and ${quote(bot.key)}, which share the HQ domain ${quote(spec.hq_domain)}.`;
    cells.refuse(row ?? owner.row ?? bot.rows[0], 'cohort_id', detail, 'Give one of the two cohorts another id.');
  }
}
