import { setImmediate as nextTurn } from 'node:timers/promises';
import { BotwrightError, type Mistake } from '../problem.js';
import { type BatchOptions, checkBatch } from '../requests/batch.js';
import { ocsApiOf } from '../settings/index.js';
import {
  botsNamedIn,
  type Onboarding,
  onboardInSteps,
  type Sheet,
  type SheetBot,
  type SheetSpecs,
} from '../sheet/index.js';
import { inspectSpec } from '../spec/check.js';
import { invalidInput, mistakesOf, quote, refusal, repeats } from '../spec/findings.js';
import { isObject } from '../spec/plain-json.js';
import type { Interview, Spec } from '../spec/types.js';
import type { App } from './app.js';
import { jobOfKey } from './apply.js';
import { noSuchBot } from './bots.js';
import type { Kept } from './kept.js';
import type { OpportunityChecks } from './opportunities.js';
import type { Rewording } from './rewording.js';

export interface SheetRequest {
  sheet: Sheet;
  specs: SheetSpecs;
  /** Those of the specs that a server has loaded, and that did not come with the request. */
  loaded?: Spec[];
  /** Interviews that came whole, as from a form. A row needs only their ids, and they replace the bot's own. */
  interviews?: Interview[];
  options?: unknown;
  /** For a check that no job follows: a bot is read only if the sheet would otherwise be refused. */
  brief?: boolean;
  /** For a plan, or a caller that asks the person itself: what must be accepted is a warning, and needs no `yes`. */
  preview?: boolean;
  /** Of the job that is to follow. */
  idempotencyKey?: string;
}

export type Consequence = Pick<Rewording, 'key' | 'consequence'>;

export interface CheckedSheet extends Onboarding {
  options: BatchOptions;
  /** Those of the warnings that come from reading the bots. */
  kept: Mistake[];
  /** What a person must accept first. These are among the warnings too. */
  rewordings: Rewording[];
  /** Likewise: what a loaded spec would change in a bot, though the sheet does not name it. */
  replacements: Consequence[];
  /** What Connect shows of each bot's cohorts, by its key. What is amiss is among the warnings too. */
  opportunities: Map<string, OpportunityChecks>;
}

const BOTS_A_TURN = 20;
/** A sheet is taken while OCS is down, so a read that it can do without is not waited for. */
const OPTIONAL_READ_MS = 15_000;

/** The specs that a sheet makes, for `planAll` or `applyAll`. What it does not name stays as each bot has it. */
export async function checkSheet(app: App, request: SheetRequest): Promise<CheckedSheet> {
  // A repeat must meet its first job, whatever has become of the bots since.
  if (request.idempotencyKey !== undefined && (await jobOfKey(app, request.idempotencyKey)))
    return checkSheet(app, { ...request, idempotencyKey: undefined, loaded: [], brief: true, preview: true });
  const work = (bots?: Map<string, Kept>): Promise<Onboarding> =>
    inTurns(onboardInSteps(request.sheet, request.specs, bots, request.interviews));
  const named = botsNamedIn(request.sheet, request.specs);
  // A mistake that no bot could mend is told before any request.
  const alone = named.some(({ lacksInterviews }) => lacksInterviews) ? undefined : await work();
  const { bots, kept } = await readKept(app, named, request);
  const { specs, warnings } = (bots.size === 0 && alone) || (await work(bots));
  const lost = [...bots.values()].flatMap(({ mistakes }) => mistakes);
  if (lost.length > 0) throw invalidInput('The sheet', lost);
  const { options } = checkBatch({ specs, options: request.options ?? {} });
  if (!app.attended) {
    const { checkSetUp } = await import('./checks.js');
    await inTurns(checkEach(specs, options, (input) => checkSetUp(app, input)));
  }
  const rewordings = request.brief || request.interviews ? [] : await readRewordings(app, named, bots, specs);
  const replacements = [...bots].flatMap(([key, { consequence }]) => (consequence ? { key, consequence } : []));
  const confirmations = [...rewordings, ...replacements].map(confirmationOf);
  if (confirmations.length > 0 && !options.yes && !request.preview) {
    const remedy = rewordings.length > 0 ? 'Give the new wording another id' : 'Load the newest spec';
    const detail = `${confirmations.join('\n')}\n${remedy}, or use --yes to go on.`;
    throw new BotwrightError('confirmation-needed', detail, { confirmations });
  }
  const { opportunities, concerns } = await readOpportunities(app, request.brief ? [] : specs);
  return {
    specs,
    options,
    kept,
    rewordings,
    replacements,
    opportunities,
    warnings: [...confirmations.map((detail) => ({ detail })), ...warnings, ...kept, ...concerns],
  };
}

function confirmationOf({ key, consequence, wording = '' }: Consequence & Partial<Rewording>): string {
  return `The bot ${quote(key)}: ${consequence} ${wording}`.trimEnd();
}

async function readRewordings(
  app: App,
  named: SheetBot[],
  bots: Map<string, Kept>,
  specs: Spec[],
): Promise<Rewording[]> {
  if (bots.size === 0) return [];
  const [{ rewordingsOf }, { askOfEach }] = await Promise.all([import('./rewording.js'), import('./published.js')]);
  const made = new Map(specs.map((spec) => [spec.key, spec]));
  const found = await askOfEach(app, named, async (bot) => {
    const [own, spec] = [bots.get(bot.spec.key), made.get(bot.spec.key)];
    return own && spec ? rewordingsOf(app, bot, own.interviews, spec) : [];
  });
  return found.flat();
}

async function readOpportunities(
  app: App,
  specs: Spec[],
): Promise<Pick<CheckedSheet, 'opportunities'> & { concerns: Mistake[] }> {
  if (!ocsApiOf(app.settings) || !specs.some(({ connect }) => connect))
    return { opportunities: new Map(), concerns: [] };
  const { concernsOf, opportunitiesOf } = await import('./opportunities.js');
  const opportunities = await opportunitiesOf(app, specs);
  const details = new Set([...opportunities.values()].flatMap(concernsOf));
  return { opportunities, concerns: [...details].map((detail) => ({ detail })) };
}

async function readKept(
  app: App,
  all: SheetBot[],
  { specs, loaded = [], options, brief }: SheetRequest,
): Promise<{ bots: Map<string, Kept>; kept: Mistake[] }> {
  const isLoaded = new Set(loaded);
  const given = 'bots' in specs ? specs.bots.filter((spec) => isLoaded.has(spec)) : [];
  const made = 'template' in specs && isLoaded.has(specs.template) ? all.map(({ spec }) => spec) : [];
  const unseen = new Set([...given, ...made].map(({ key }) => key));
  const named = all.filter(({ spec, lacksInterviews, addsInterviews, otherCohorts }) => {
    const mayRevert = 'template' in specs || unseen.has(spec.key) || addsInterviews || otherCohorts.length > 0;
    // A spec with a mistake names no bot. Working the sheet in tells of it.
    return (lacksInterviews || (mayRevert && !brief)) && inspectSpec(spec, { filledBySheet: true }).spec;
  });
  const bots = new Map<string, Kept>();
  if (named.length === 0 || !ocsApiOf(app.settings)) return { bots, kept: [] };

  const [{ keptOf }, { askOfEach }] = await Promise.all([import('./kept.js'), import('./published.js')]);
  const how = { since: Date.now() - 1, overwrite: isObject(options) && options.overwrite === true };
  const isNeeded = named.some(({ lacksInterviews }) => lacksInterviews);
  // A bot's watch is read too, and starting Temporal must not use up the time for that.
  if (unseen.size > 0) await app.engine();
  try {
    const read = await askOfEach(
      app,
      named,
      (bot) => keptOf(app, bot, { ...how, wording: unseen.has(bot.spec.key) }),
      isNeeded ? undefined : OPTIONAL_READ_MS,
    );
    for (const each of read) if (each) bots.set(each.spec.key, each);
    return { bots, kept: read.flatMap((each) => each?.warnings ?? []) };
  } catch (error) {
    if (isNeeded) throw error;
    const detail = 'The bots could not be read just now, so each is set up as its spec and this sheet say.';
    return { bots, kept: [{ detail }] };
  }
}

/** The specs that a request chooses for its sheet, given whole or as the keys of those that `command` has loaded. */
export async function chooseSpecs(
  body: { bots?: unknown[]; template?: unknown } | undefined,
  query: { bot?: string; template?: string },
  load: () => Promise<Spec[]>,
  command: string,
): Promise<Pick<SheetRequest, 'specs' | 'loaded'>> {
  const namesLoaded = [body?.template ?? body?.bots ?? ''].flat().some((each) => typeof each === 'string');
  const loaded = namesLoaded ? await load() : [];
  const mistakes: Mistake[] = [];
  const resolve = (given: unknown, place: Pick<Mistake, 'pointer' | 'parameter'>): Spec[] => {
    if (typeof given !== 'string') {
      const { spec, mistakes: found } = inspectSpec(given, { filledBySheet: true });
      mistakes.push(...found.map((each) => ({ ...each, pointer: `${place.pointer}${each.pointer ?? ''}` })));
      return spec ? [spec] : [];
    }
    const found = loaded.filter(({ key }) => key === given);
    if (found.length === 0) mistakes.push({ ...place, ...noSuchBot(given, loaded, `Start ${command} with --bots.`) });
    return found;
  };

  const chosen = [body?.bots, body?.template, query.bot, query.template].filter((each) => each !== undefined);
  if (chosen.length > 1)
    throw refusal({ detail: 'The bots are chosen twice.', remedy: 'Give bots or a template, once.' });
  if (chosen.length === 0 && loaded.length === 0) {
    const remedy = `Start ${command} with --bots, or send JSON with the specs under "bots".`;
    throw refusal({ pointer: '/bots', detail: 'The request has no bots, and none were loaded.', remedy });
  }
  const [template] = [
    ...(body?.template === undefined ? [] : resolve(body.template, { pointer: '/template' })),
    ...(query.template === undefined ? [] : resolve(query.template, { parameter: 'template' })),
  ];
  const named = body?.bots?.map((each, index) => resolve(each, { pointer: `/bots/${index}` }));
  for (const { index } of repeats(named?.map(([spec]) => spec?.key) ?? []))
    mistakes.push({ pointer: `/bots/${index}`, detail: 'An earlier bot has this key.', remedy: 'Give each bot once.' });
  const bots = named?.flat() ?? (query.bot === undefined ? loaded : resolve(query.bot, { parameter: 'bot' }));
  if (mistakes.length > 0) throw invalidInput('The request', mistakes);
  return { specs: template ? { template } : { bots }, loaded };
}

/** Each bot's job will run the same check. Mistakes in the options are the same for all, and are told once. */
function* checkEach(
  specs: Spec[],
  { concurrency: _, ...options }: BatchOptions,
  check: (input: unknown) => void,
): Generator<void, void> {
  const mistakes = new Map<string, Mistake>();
  for (const spec of specs) {
    try {
      check({ ...spec, options });
    } catch (error) {
      for (const { pointer = '', ...mistake } of mistakesOf(error)) {
        const told = pointer.startsWith('/options')
          ? { ...mistake, pointer }
          : { ...mistake, detail: `Bot ${quote(spec.key)}, at ${pointer}: ${mistake.detail}` };
        mistakes.set(JSON.stringify(told), told);
      }
    }
    yield;
  }
  if (mistakes.size > 0) throw invalidInput('The request', [...mistakes.values()]);
}

/** Thousands of bots take seconds to check. Other requests, and the worker's heartbeats, must not wait for that. */
async function inTurns<T>(steps: Generator<void, T>): Promise<T> {
  for (let count = 1; ; count++) {
    const step = steps.next();
    if (step.done) return step.value;
    if (count % BOTS_A_TURN === 0) await nextTurn();
  }
}
