import { type Field, isTaken, type ReportKind, reportFields, reportUrl, type Source } from '../../interview/fields.js';
import type { JsonObject, Report, Spec } from '../../spec/types.js';
import { type Edition, sinceFirstRelease } from './edition.js';
import { promptText } from './text.js';

export interface ReportAction {
  serverUrl: string;
  /** An OpenAPI 3 document with one operation. */
  schema: JsonObject;
  operation: string;
}

export const OPERATIONS = { completion: 'report_completion', expiry: 'report_expiry' } as const;

const SUMMARIES = {
  completion: 'Report that the participant has finished the interview.',
  expiry: 'Report that the participant left the interview unfinished.',
};

/** Longer lists of choices are left to the prompt: hosted OCS caps the action's form at 8 KB. */
const MAX_ENUM_ENCODED_LENGTH = 300;
const MAX_SCHEMA_ENCODED_LENGTH = 5000;

/** The Custom Action behind a report, or nothing if the report is left out or sent by code. */
export function reportAction(spec: Spec, kind: ReportKind): ReportAction | undefined {
  const report = spec[kind];
  if (report?.via !== 'action') return undefined;
  // The query goes in the path's key: declared as parameters, it would be left to the model.
  const { origin, target: path } = reportUrl(report);
  const fields = reportFields(report, kind);
  const strict = document(kind, path, fields, true);
  const schema = encodedLength(strict) <= MAX_SCHEMA_ENCODED_LENGTH ? strict : document(kind, path, fields, false);
  return { serverUrl: origin, schema, operation: OPERATIONS[kind] };
}

function document(kind: ReportKind, path: string, fields: Field[], withEnums: boolean): JsonObject {
  const properties = Object.fromEntries(fields.map(([name, source]) => [name, property(source, withEnums)]));
  // No `required`: OCS makes every property mandatory.
  const content = { 'application/json': { schema: { type: 'object', properties } } };
  const post = {
    operationId: OPERATIONS[kind],
    description: SUMMARIES[kind],
    requestBody: { required: true, content },
    responses: { '200': { description: 'Received' } },
  };
  return { openapi: '3.0.3', info: { title: `Interview ${kind}`, version: '1' }, paths: { [path]: { post } } };
}

function property(source: Source, withEnum: boolean): JsonObject {
  if ('value' in source && typeof source.value === 'boolean') return { type: 'boolean' };
  if ('value' in source && typeof source.value === 'number') {
    return { type: Number.isSafeInteger(source.value) ? 'integer' : 'number' };
  }
  const values = [...new Set(choices(source))];
  const fits = values.length > 0 && values.every(isEnumMember) && encodedLength(values) <= MAX_ENUM_ENCODED_LENGTH;
  return withEnum && fits ? { type: 'string', enum: values } : { type: 'string' };
}

function choices(source: Source): string[] {
  if ('value' in source) return [String(source.value)];
  if ('ask' in source) return source.enum ?? [];
  return 'computed' in source && source.computed === 'validation' ? ['valid', 'invalid'] : [];
}

/** OCS names the members of a Python enum after the values, and Python reserves some names. */
function isEnumMember(value: string): boolean {
  return value !== '' && value !== 'mro' && !value.startsWith('_');
}

function encodedLength(value: JsonObject | string[]): number {
  return new URLSearchParams({ v: JSON.stringify(value) }).toString().length;
}

/** A line of a prompt that tells the model what to send in one field. `otherwise` covers what the spec leaves open. */
export function fieldLine(
  [name, source]: Field,
  otherwise: (source: Exclude<Source, { value: unknown } | { ask: string }>) => string,
): string {
  const label = `- ${quoted(name)}:`;
  if ('value' in source) return `${label} exactly ${quoted(source.value)}`;
  if (!('ask' in source)) return `${label} ${otherwise(source)}`;
  const among = source.enum ? `, one of ${quoted(source.enum)}` : '';
  return `${label} your own answer, from the conversation, to ${quoted(source.ask)}${among}`;
}

/** OCS shows a model the reply's body and not its status, and a 204 has no body. */
export function emptyResultLines(report: Report, edition: Edition): string[] {
  return isTaken(report, 204) ? [] : sinceFirstRelease(edition, 'A call whose result is empty has failed.');
}

function quoted(value: string | number | boolean | string[]): string {
  return promptText(JSON.stringify(value));
}
