import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { type CheckedJob, checkUnattended } from '../engine/front-end.js';
import type { Settings } from '../engine/settings.js';
import type { Mistake } from '../problem.js';
import { type BatchOptions, checkBatch } from '../spec/batch.js';
import { inspectSpec } from '../spec/check.js';
import { parseSpecText } from '../spec/files.js';
import { Findings, invalidInput, mistakesOf, quote, refusal, repeats, suggest } from '../spec/findings.js';
import { isObject } from '../spec/plain-json.js';
import { parseDraft } from '../spec/shape.js';
import { type OnboardingSource, onboardInSteps, readSheet, sheetFromRows } from '../spec/sheet/index.js';
import type { Spec } from '../spec/types.js';
import { bytesOf, jsonOf } from './body.js';
import { cohortsBody, type cohortsQuery, type optionsQuery } from './schemas.js';

interface Submitted {
  /** What the caller sent, which stays the same when a loaded bot's file changes, or a release changes a default. */
  sent: unknown;
}

export interface CheckedCohorts extends Submitted {
  specs: Spec[];
  options: BatchOptions;
}

const BOTS_A_TURN = 20;

const envelopeSchema = cohortsBody(z.unknown(), z.unknown(), z.unknown());
type Envelope = z.output<typeof envelopeSchema>;

export function readBot(
  request: FastifyRequest,
  query: z.output<typeof optionsQuery>,
  settings: Settings,
): CheckedJob & Submitted {
  const json = jsonOf(request, 'a spec as JSON or YAML');
  const input = json === undefined ? parseSpecText(bytesOf(request)) : json;
  const fromQuery = parametersOf(request, query);
  const whole = isObject(input) ? { ...input, options: merge(input.options, fromQuery) } : input;
  return { ...checkUnattended(whole, settings), sent: whole };
}

export async function readCohorts(
  request: FastifyRequest,
  query: z.output<typeof cohortsQuery>,
  settings: Settings,
  loaded: Spec[],
): Promise<CheckedCohorts> {
  const json = jsonOf(request, 'a sheet as CSV, TSV or xlsx, or its rows as JSON');
  const bytes = bytesOf(request);
  // No body is good for both routes, so a signed one cannot be sent on to the other.
  if (isSpec(json ?? yamlOf(bytes)))
    throw refusal({ pointer: '', detail: 'This is a spec.', remedy: 'Send it to /v1/bots.' });
  const body = json === undefined ? undefined : envelopeOf(json);
  const { bot, template, ...fromQuery } = parametersOf(request, query);
  const source = sourceOf(body, { bot, template }, loaded);
  const sheet = body ? sheetFromRows(body.rows) : await readSheet(bytes);
  const { specs } = await inTurns(onboardInSteps(sheet, source));
  const { options } = checkBatch({ specs, options: merge(body?.options, fromQuery) });
  await inTurns(checkEach(specs, options, settings));
  return { specs, options, sent: [json ?? createHash('sha256').update(bytes).digest('hex'), bot, template, fromQuery] };
}

/** Thousands of bots take seconds to check. Other requests, and the worker's heartbeats, must not wait for that. */
async function inTurns<T>(steps: Generator<void, T>): Promise<T> {
  for (let count = 1; ; count++) {
    const step = steps.next();
    if (step.done) return step.value;
    if (count % BOTS_A_TURN === 0) await nextTurn();
  }
}

function parametersOf<Q extends { app_id?: string }>({ signed }: FastifyRequest, query: Q): Omit<Q, 'app_id'> {
  const { app_id: _fromHq, ...given } = query;
  const [parameter] = Object.keys(given);
  if (!signed || parameter === undefined) return given;
  const detail = `A signature does not cover the query, so a signed request cannot give ${quote(parameter)} there.`;
  throw refusal({ parameter, detail, remedy: 'Put it in the body, as JSON or YAML.' });
}

/** Options that are no mapping are passed on as they are, for the job's check to explain. */
function merge(fromBody: unknown, fromQuery: object): unknown {
  const given = fromBody ?? {};
  if (!isObject(given)) return given;
  const [parameter] = Object.entries(fromQuery).find(([name, value]) => (given[name] ?? value) !== value) ?? [];
  if (parameter === undefined) return { ...given, ...fromQuery };
  const detail = `The query and the body disagree on ${quote(parameter)}.`;
  throw refusal({ parameter, pointer: `/options/${parameter}`, detail, remedy: 'Give it once.' });
}

function isSpec(value: unknown): boolean {
  return isObject(value) && 'key' in value && 'name' in value;
}

function yamlOf(bytes: Buffer): unknown {
  try {
    // Only a first look, which spares most sheets from being parsed twice. UTF-16 has zeros between the letters.
    return /k\0?e\0?y\0?["'\s\0]*:/.test(bytes.toString('latin1')) ? parseSpecText(bytes) : undefined;
  } catch {
    return undefined;
  }
}

function envelopeOf(json: unknown): Envelope {
  if (!isObject(json))
    throw refusal({ pointer: '', detail: 'The body is not a JSON object.', remedy: 'Send {"rows": [...]}.' });
  const findings = new Findings();
  parseDraft(envelopeSchema, structuredClone(json), [], findings);
  if (findings.mistakes.length > 0) throw invalidInput('The request', findings.mistakes);
  return envelopeSchema.parse(json);
}

function sourceOf(
  body: Envelope | undefined,
  query: { bot?: string; template?: string },
  loaded: Spec[],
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
        : 'Start serve with --bots.';
    if (found.length === 0) mistakes.push({ ...place, detail: `No bot ${quote(given)} was loaded.`, remedy });
    return found;
  };

  const chosen = [body?.bots, body?.template, query.bot, query.template].filter((each) => each !== undefined);
  if (chosen.length > 1)
    throw refusal({ detail: 'The bots are chosen twice.', remedy: 'Give bots or a template, once.' });
  if (chosen.length === 0 && loaded.length === 0) {
    const remedy = 'Start serve with --bots, or send JSON with the specs under "bots".';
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
