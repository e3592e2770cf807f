import * as z from 'zod';
import { type Findings, type Path, quote, suggest } from './findings.js';
import { LIMITS } from './limits.js';
import { isObject } from './plain-json.js';
import type { JsonObject } from './types.js';
import { REMEDIES, TEXT_OR } from './values.js';

/** What is left of a value once each faulty part is taken out. */
export type Draft<T> = T extends readonly (infer Item)[]
  ? (Draft<Item> | undefined)[]
  : T extends object
    ? { [Key in keyof T]?: Draft<T[Key]> }
    : T;

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a mapping',
  record: 'a mapping',
};

function kindOf(value: unknown): string {
  if (value === null) return 'empty';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a mapping';
  return typeof value === 'string' ? 'text' : String(value);
}

/** `String` would throw on a mapping with a key named toString. */
function wordOf(value: unknown): string {
  return typeof value === 'string' ? value : quote(value);
}

function nameOf(path: Path): string {
  const last = path.at(-1);
  if (last === undefined) return 'The spec';
  return typeof last === 'number' ? `Item ${last + 1} of ${quote(path.at(-2))}` : quote(last);
}

/** The schema that applies to this value, without its wrappers. */
function core(schema: z.core.$ZodType, value: unknown): z.core.$ZodType {
  const wraps = schema instanceof z.ZodOptional || schema instanceof z.ZodNullable;
  if (wraps || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault) return core(schema.unwrap(), value);
  const [text, longer] = schema instanceof z.ZodUnion ? schema.options : [];
  if (text && longer && TEXT_OR.has(longer)) return fits(longer, value) ? longer : text;
  if (!(schema instanceof z.ZodDiscriminatedUnion) || !isObject(value)) return schema;
  const key = schema.def.discriminator;
  return (
    schema.options.find((option) => option instanceof z.ZodObject && option.shape[key].value === value[key]) ?? schema
  );
}

/** A mapping with none of the fields is text in which YAML found a colon. */
function fits(schema: z.core.$ZodType, value: unknown): boolean {
  if (schema instanceof z.ZodArray) return Array.isArray(value);
  return isObject(value) && (!(schema instanceof z.ZodObject) || Object.keys(value).some((key) => key in schema.shape));
}

function typeRemedy(expected: string, value: unknown): string {
  if (expected === 'string' && isObject(value)) return 'Put it in quotes: YAML reads text with ": " as a mapping.';
  if (expected === 'string') return value === null ? 'Fill it in, or remove it.' : 'Put it in quotes.';
  if (expected === 'array') return 'Start each item on a line of its own with "- ", or put the items in [ ].';
  return `Write ${KINDS[expected] ?? expected} here${typeof value === 'string' ? ', without quotes' : ''}.`;
}

function explain(issue: z.core.$ZodIssue, value: unknown): [detail: string, remedy: string] {
  const unit = Array.isArray(value) ? ' items' : typeof value === 'string' ? ' characters' : '';
  const size = Array.isArray(value) || typeof value === 'string' ? `has ${value.length}${unit}` : `is ${quote(value)}`;
  switch (issue.code) {
    case 'invalid_type':
      return [
        `must be ${KINDS[issue.expected] ?? issue.expected}, but is ${kindOf(value)}`,
        typeRemedy(issue.expected, value),
      ];
    case 'too_small':
      if (unit !== '' && issue.minimum === 1) return ['is empty', 'Fill it in.'];
      return [size, `It needs at least ${issue.minimum}${unit}.`];
    case 'too_big':
      return [size, `Keep it to ${issue.maximum}${unit} at most.`];
    case 'invalid_value':
      return [`cannot be ${quote(value)}`, suggest(wordOf(value), issue.values.map(String))];
    case 'custom':
      return [issue.message, String(issue.params?.remedy)];
    default:
      return [`cannot be ${kindOf(value)}`, 'See docs/reference/spec.md for what it may hold.'];
  }
}

function salvageObject(schema: z.ZodObject, value: JsonObject, path: Path, findings: Findings): unknown {
  const known = Object.keys(schema.shape);
  for (const key of Object.keys(value).filter((name) => !known.includes(name))) {
    findings.refuse([...path, key], `${quote(key)} is not a known field.`, () => suggest(key, known));
  }
  const entries = known.map((key) => [key, salvage(schema.shape[key], value[key], [...path, key], findings)]);
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
}

const lengthSchemas = new WeakMap<z.ZodArray, z.ZodArray>();

/** A list's own checks, without those of its items. */
function lengthOf(list: z.ZodArray): z.ZodArray {
  const schema = lengthSchemas.get(list) ?? list.clone({ ...list.def, element: z.unknown() });
  lengthSchemas.set(list, schema);
  return schema;
}

/** Hands zod only the leaves: it would gather every issue of a whole tree, however many there are. */
function salvage(schema: z.core.$ZodType, value: unknown, path: Path, findings: Findings): unknown {
  if (findings.mistakes.length > LIMITS.mistakes) return undefined;
  const inner = core(schema, value);
  if (inner instanceof z.ZodObject && isObject(value)) return salvageObject(inner, value, path, findings);
  if (inner instanceof z.ZodRecord && isObject(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, salvage(inner.valueType, item, [...path, key], findings)]),
    );
  }
  if (inner instanceof z.ZodArray && Array.isArray(value)) {
    if (parseLeaf(lengthOf(inner), value, path, findings) === undefined) return undefined;
    return value.map((item, index) => salvage(inner.element, item, [...path, index], findings));
  }
  if (inner instanceof z.ZodDiscriminatedUnion && isObject(value)) {
    const key = inner.def.discriminator;
    const choices = inner.options.map((option) => String((option as z.ZodObject).shape[key].value));
    const detail = value[key] === undefined ? 'is missing' : `cannot be ${quote(value[key])}`;
    findings.refuse([...path, key], `${quote(key)} ${detail}.`, suggest(wordOf(value[key] ?? ''), choices));
    return undefined;
  }
  return parseLeaf(value !== undefined && inner instanceof z.ZodString ? inner : schema, value, path, findings);
}

function parseLeaf(schema: z.core.$ZodType, value: unknown, path: Path, findings: Findings): unknown {
  const { data, error } = z.safeParse(schema, value, { jitless: true });
  const issue = error?.issues[0];
  if (!issue) return data;
  if (value === undefined) {
    const meaning = z.globalRegistry.get(schema)?.description;
    findings.refuse(path, `${nameOf(path)} is missing.`, meaning ? `Add it. ${meaning}` : 'Add it.');
  } else {
    const [detail, remedy] = explain(issue, value);
    findings.refuse(path, `${nameOf(path)} ${detail}.`, REMEDIES.get(core(schema, value)) ?? remedy);
  }
  return undefined;
}

/**
 * Parses as much as it can and reports the rest. Zod alone gives nothing back for a faulty value, which would hide the
 * mistakes between fields until every mistake within a field was mended.
 */
export function parseDraft<T extends z.ZodType>(
  schema: T,
  value: unknown,
  path: Path,
  findings: Findings,
): Draft<z.output<T>> | undefined {
  return salvage(schema, value, path, findings) as Draft<z.output<T>> | undefined;
}
