import { createHash } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { App } from '../app/app.js';
import type { LoadedBots } from '../app/bots.js';
import { type CheckedJob, checkApply } from '../app/checks.js';
import { type CheckedSheet, checkSheet, chooseSpecs } from '../app/onboard.js';
import type { Mistake } from '../problem.js';
import { readSheet, sheetFromRows } from '../sheet/index.js';
import { parseSpecText, readSpecText } from '../spec/files.js';
import { Findings, invalidInput, quote, refusal } from '../spec/findings.js';
import { isObject } from '../spec/plain-json.js';
import { leftOutVia } from '../spec/rules/reports.js';
import { parseDraft } from '../spec/shape.js';
import { bytesOf, jsonOf } from './body.js';
import { cohortsBody, type cohortsQuery, type optionsQuery } from './schemas.js';

/** What the caller sent, which stays the same when a loaded bot's file changes, or a release changes a default. */
type Sent = { sent: unknown };

const envelopeSchema = cohortsBody(z.unknown(), z.unknown(), z.unknown());
type Envelope = z.output<typeof envelopeSchema>;

/** The job gets only the spec, so it cannot repeat the warnings about its text. */
export async function readBot(
  app: App,
  request: FastifyRequest,
  query: z.output<typeof optionsQuery>,
): Promise<CheckedJob & Sent & { parseWarnings: Mistake[] }> {
  const json = jsonOf(request, 'a spec as JSON or YAML');
  const { value: input, warnings } =
    json === undefined ? readSpecText(bytesOf(request)) : { value: json, warnings: [] };
  const fromQuery = parametersOf(request, query);
  const whole = isObject(input) ? { ...input, options: merge(input.options, fromQuery) } : input;
  return { ...(await checkApply(app, whole)), sent: whole, parseWarnings: [...warnings, ...leftOutVia(input)] };
}

export async function readCohorts(
  app: App,
  request: FastifyRequest,
  query: z.output<typeof cohortsQuery>,
  bots: LoadedBots,
  idempotencyKey?: string,
): Promise<CheckedSheet & Sent> {
  const json = jsonOf(request, 'a sheet as CSV, TSV or xlsx, or its rows as JSON');
  const bytes = bytesOf(request);
  // No body is good for both routes, so a signed one cannot be sent on to the other.
  if (isSpec(json ?? yamlOf(bytes)))
    throw refusal({ pointer: '', detail: 'This is a spec.', remedy: `Send it to ${request.server.basePath}/v1/bots.` });
  const body = json === undefined ? undefined : envelopeOf(json);
  const { bot, template, ...fromQuery } = parametersOf(request, query);
  const { specs, loaded } = await chooseSpecs(body, { bot, template }, () => bots.now(), 'serve');
  const sheet = body ? sheetFromRows(body.rows) : await readSheet(bytes);
  const checked = await checkSheet(app, {
    sheet,
    specs,
    loaded,
    options: merge(body?.options, fromQuery),
    idempotencyKey,
  });
  return { ...checked, sent: [json ?? createHash('sha256').update(bytes).digest('hex'), bot, template, fromQuery] };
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
