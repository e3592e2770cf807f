// Checks examples of YAML, JSON and CSV with the code that would read them.
import { isDeepStrictEqual } from 'node:util';
import { parse as parseCsv } from 'csv-parse/sync';
import { parse } from 'yaml';
import type * as z from 'zod';
import { BotwrightError, type Mistake } from '../../src/problem.js';
import { jobSchema, problemSchema } from '../../src/requests/job-schema.js';
import { onboardSpecs, readSheet, type Sheet, sheetFromRows } from '../../src/sheet/index.js';
import { checkJobInput, checkSpec } from '../../src/spec/check.js';
import { isObject } from '../../src/spec/plain-json.js';
import { interviewSchema, reportSchema, specSchema } from '../../src/spec/schema.js';
import { parseYaml } from '../../src/spec/yaml/parse.js';
import { commandFaults } from './command-lines.js';
import { read } from './project.js';

const interview = (id: string) => ({ id, questions: ['How was your week?'] });
const report = { url: 'https://hq.example.org/a/kano/report/', auth: 'HQ key' };
/** What a fragment is laid over. */
const BASE = {
  key: 'kano',
  name: 'Kano Interviews',
  hq_domain: 'kano',
  interviews: ['te001', 'te002', 'te003', 'week1'].map(interview),
  completion: report,
  expiry: report,
};

const inInterview = (fields: object) => ({ interviews: [{ ...interview('te001'), ...fields }] });
const hasFieldsOf = (value: unknown, { shape }: z.ZodObject) =>
  isObject(value) && Object.keys(value).every((key) => key in shape);

/** Where in a spec a fragment belongs, and what puts it there. */
function placeOf(value: unknown): [path: (string | number)[], put: (fragment: never) => object] {
  if (Array.isArray(value) && value[0]?.questions) return [['interviews'], (interviews) => ({ interviews })];
  if (Array.isArray(value)) return [['interviews', 0, 'questions'], (questions) => inInterview({ questions })];
  if (!hasFieldsOf(value, specSchema) && hasFieldsOf(value, interviewSchema)) return [['interviews', 0], inInterview];
  if (hasFieldsOf(value, reportSchema))
    return [['completion'], (fields: object) => ({ completion: { ...report, ...fields } })];
  return [[], (fields) => fields];
}

const details = (mistakes: Mistake[]) => mistakes.map(({ detail }) => detail);

/** What a check says, or else what it throws. */
export async function faultsOf(check: () => string[] | Promise<string[]>): Promise<string[]> {
  try {
    return await check();
  } catch (error) {
    return error instanceof BotwrightError && error.facts.mistakes ? details(error.facts.mistakes) : [String(error)];
  }
}

/** For an example that may be meant in several ways. */
async function fewest(...checks: (() => string[])[]): Promise<string[]> {
  return (await Promise.all(checks.map(faultsOf))).sort((a, b) => a.length - b.length)[0] ?? [];
}

export async function yamlFaults(text: string): Promise<string[]> {
  const plain: unknown = parse(text);
  if (isObject(plain) && 'cohort_id' in plain) return sheetFaults(await readSheet(Buffer.from(text)));
  const [path, put] = placeOf(plain);
  const [{ value, mistakes, warnings } = { mistakes: [], warnings: [] }] = parseYaml(text, path) as ReturnType<
    typeof parseYaml
  >;
  if (mistakes.length + warnings.length > 0) return details([...mistakes, ...warnings]);
  const fields = withFiles(put(value as never));
  const over = (base: object) => () => checkJobInput({ ...base, ...fields }) && [];
  return 'key' in fields ? faultsOf(over({})) : fewest(over({ ...BASE, conducted_by: 'code' }), over(BASE));
}

/** Puts in what a spec's file would name. An OpenAPI document must be one of the examples. */
function withFiles(fields: object): object {
  return JSON.parse(JSON.stringify(fields), (key, value) => {
    if (key === 'schema' && typeof value === 'string') return parse(read(`examples/${value}`));
    return key === 'background' && value?.file ? 'Guidelines.' : value;
  });
}

export async function jsonFaults(text: string): Promise<string[]> {
  const value = JSON.parse(text);
  if (value.rows) return sheetFaults(sheetFromRows(value.rows));
  if (value.key && value.name) return checkJobInput(value) && [];
  if (value.mcpServers) {
    const servers: { command: string; args: string[] }[] = Object.values(value.mcpServers);
    return servers.flatMap(({ command, args }) => commandFaults([command, ...args], true));
  }
  const schema = value.status && value.bots ? jobSchema : value.type?.startsWith('urn:') ? problemSchema : undefined;
  if (!schema) return [];
  const { data, error } = schema.safeParse(value);
  if (error) return error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
  return isDeepStrictEqual(data, value) ? [] : ['it has a field that its schema lacks'];
}

/** A file that Botwright writes about participants need only be well formed. Any other is a sheet. */
export async function csvFaults(text: string): Promise<string[]> {
  if (/^.*\bparticipant_id\b/.test(text)) return parseCsv(text) && [];
  return sheetFaults(await readSheet(Buffer.from(text)));
}

async function sheetFaults(sheet: Sheet): Promise<string[]> {
  const { spec } = checkSpec({ ...BASE, conducted_by: 'code' });
  const keys = new Set(sheet.rows.map(({ cells }) => cells.bot?.text ?? spec.key));
  const bots = [...keys].map((key) => ({ ...spec, key }));
  const faults = await fewest(
    () => onboardSpecs(sheet, { bots }) && [],
    () => onboardSpecs(sheet, { template: spec }) && [],
  );
  return [...details(sheet.warnings), ...faults];
}
