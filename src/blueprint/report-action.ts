import { reportFields as releasedFields } from '../interview/released/parts.js';
import {
  type Field,
  type FieldSource,
  OPERATIONS,
  type ReportKind,
  reportFields,
  reportUrl,
} from '../interview/report.js';
import { usesCode } from '../spec/questions.js';
import type { JsonObject, Report, Spec } from '../spec/types.js';

export interface ReportAction {
  serverUrl: string;
  /** An OpenAPI 3 document with one operation. */
  schema: JsonObject;
  operation: string;
}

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
  const fields = fieldsSent(spec, report, kind);
  const strict = document(kind, path, fields, true);
  const schema = encodedLength(strict) <= MAX_SCHEMA_ENCODED_LENGTH ? strict : document(kind, path, fields, false);
  return { serverUrl: origin, schema, operation: OPERATIONS[kind] };
}

/** A report's fields, as the release that builds the bot sends them. */
export function fieldsSent(spec: Spec, report: Report, kind: ReportKind): Field[] {
  return spec.built_by ? releasedFields(report, kind) : reportFields(report, kind, usesCode(spec));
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

function property(source: FieldSource, withEnum: boolean): JsonObject {
  if ('value' in source && typeof source.value === 'boolean') return { type: 'boolean' };
  if ('value' in source && typeof source.value === 'number') {
    return { type: Number.isSafeInteger(source.value) ? 'integer' : 'number' };
  }
  const values = [...new Set(choices(source))];
  const fits = values.length > 0 && values.every(isEnumMember) && encodedLength(values) <= MAX_ENUM_ENCODED_LENGTH;
  return withEnum && fits ? { type: 'string', enum: values } : { type: 'string' };
}

function choices(source: FieldSource): string[] {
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
