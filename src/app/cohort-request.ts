import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Mistake } from '../problem.js';
import { type BatchOptions, checkBatch } from '../requests/batch.js';
import type { Settings } from '../settings/index.js';
import { type Onboarding, type OnboardingSource, onboardInSteps, type Sheet } from '../sheet/index.js';
import { inspectSpec } from '../spec/check.js';
import { invalidInput, mistakesOf, quote, refusal, repeats, suggest } from '../spec/findings.js';
import type { Spec } from '../spec/types.js';
import { checkUnattended } from './front-end.js';

const BOTS_A_TURN = 20;

/** The specs that a sheet makes, checked as the jobs of a batch that nobody attends will check them. */
export async function checkCohorts(
  sheet: Sheet,
  source: OnboardingSource,
  given: unknown,
  settings: Settings,
): Promise<Onboarding & { options: BatchOptions }> {
  const { specs, warnings } = await inTurns(onboardInSteps(sheet, source));
  const { options } = checkBatch({ specs, options: given });
  await inTurns(checkEach(specs, options, settings));
  return { specs, warnings, options };
}

/** The specs that a request chooses for its sheet, given whole or as the keys of those that `command` has loaded. */
export function sourceOf(
  body: { bots?: unknown[]; template?: unknown } | undefined,
  query: { bot?: string; template?: string },
  loaded: Spec[],
  command: string,
): OnboardingSource {
  const mistakes: Mistake[] = [];
  const resolve = (given: unknown, place: Pick<Mistake, 'pointer' | 'parameter'>): Spec[] => {
    if (typeof given !== 'string') {
      const { spec, mistakes: found } = inspectSpec(given, { filledBySheet: true });
      mistakes.push(...found.map((each) => ({ ...each, pointer: `${place.pointer}${each.pointer ?? ''}` })));
      return spec ? [spec] : [];
    }
    const found = loaded.filter(({ key }) => key === given);
    const remedy =
      loaded.length > 0
        ? suggest(
            given,
            loaded.map(({ key }) => key),
          )
        : `Start ${command} with --bots.`;
    if (found.length === 0) mistakes.push({ ...place, detail: `No bot ${quote(given)} was loaded.`, remedy });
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
  return template ? { template } : { bots };
}

/** Each bot's job will run the same check. Mistakes in the options are the same for all, and are told once. */
function* checkEach(
  specs: Spec[],
  { concurrency: _, ...options }: BatchOptions,
  settings: Settings,
): Generator<void, void> {
  const mistakes = new Map<string, Mistake>();
  for (const spec of specs) {
    try {
      checkUnattended({ ...spec, options }, settings);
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
