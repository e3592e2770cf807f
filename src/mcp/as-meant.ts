import { isObject } from '../spec/plain-json.js';
import type { Portable } from './listed.js';

/**
 * Arguments as a client meant them. Some send null for all that they leave out, and some send every value as text.
 * Text is read as JSON only where the schema takes no text, and what the schema leaves open, such as a spec, is not
 * touched. Whatever still does not fit is left for the check to refuse.
 */
export function asMeant(schema: Portable, given: unknown): unknown {
  const branches = schema.anyOf ?? [schema];
  const fitting = (value: unknown): Portable | undefined => branches.find(({ type }) => fits(type, value));
  const readings = typeof given === 'string' ? [jsonIn(given)] : Number.isSafeInteger(given) ? [String(given)] : [];
  const value = [given, ...readings].find(fitting) ?? given;
  const { items, properties = {}, required = [], additionalProperties } = fitting(value) ?? {};
  if (Array.isArray(value)) return items ? value.map((item) => asMeant(items, item)) : value;
  if (!isObject(value)) return value;
  const entries = Object.entries(value).flatMap(([name, inner]) => {
    const own = Object.hasOwn(properties, name) ? properties[name] : additionalProperties;
    if (!own) return [[name, inner]];
    return !required.includes(name) && meansNothing(own, inner) ? [] : [[name, asMeant(own, inner)]];
  });
  return Object.fromEntries(entries);
}

function fits(type: string | undefined, value: unknown): boolean {
  if (type === 'array') return Array.isArray(value);
  if (type === 'object') return isObject(value);
  return typeof value === (type === 'integer' ? 'number' : type);
}

function meansNothing(schema: Portable, value: unknown): boolean {
  const takesText = (schema.anyOf ?? [schema]).some((each) => each.type === 'string' && !each.enum);
  return value === null || (!takesText && (value === '' || value === 'null'));
}

function jsonIn(text: string): unknown {
  try {
    // Python writes these with a capital.
    return JSON.parse(/^(True|False)$/.test(text) ? text.toLowerCase() : text);
  } catch {
    return undefined;
  }
}
