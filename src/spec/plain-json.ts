import { type Findings, type Path, quote } from './findings.js';
import { LIMITS, megabytes } from './limits.js';
import type { Json, JsonObject } from './types.js';

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** PostgreSQL, and so OCS, refuses NUL and half a surrogate pair. */
const UNSTORABLE = /[\0\p{Cs}]/u;

export const SPLIT_THE_BOT = 'Shorten the text, or split the interviews or cohorts among several bots.';

/** Where `null` is a value. Anywhere else it means that the field is left out. */
function keepsNull([section, second, third]: Path): boolean {
  if (section === 'completion' || section === 'expiry') return second === 'fields' && third !== undefined;
  return (section === 'actions' && third === 'schema') || (section === 'nodes' && third === 'params');
}

/**
 * Copies the input as plain JSON, or gives undefined as soon as it is past a limit. All later checks may therefore
 * recurse freely, even if the input had a cycle.
 */
export function plainJson(input: unknown, findings: Findings): Json | undefined {
  let room: number = LIMITS.specBytes;
  let stopped = false;

  function stop(path: Path, detail: string, remedy: string): null {
    if (!stopped) findings.refuse(path, detail, remedy);
    stopped = true;
    return null;
  }

  function text(value: string, path: Path): string {
    room -= value.length;
    if (UNSTORABLE.test(value)) {
      const detail = `${quote(value)} holds a NUL or half of a surrogate pair, which OCS cannot store.`;
      findings.refuse(path, detail, 'Type the text again, and save it as UTF-8.');
    }
    return value;
  }

  function object(value: object, path: Path): JsonObject {
    const result: JsonObject = {};
    for (const [key, item] of Object.entries(value)) {
      if (stopped) break;
      const at = [...path, key];
      if (item === undefined || (item === null && !keepsNull(at))) continue;
      if (key === '__proto__') findings.refuse(at, '"__proto__" cannot be a name.', 'Choose another name.');
      else result[text(key, path)] = copy(item, at);
    }
    return result;
  }

  function copy(value: unknown, path: Path): Json {
    room -= 2;
    if (room < 0) return stop([], `The spec is larger than ${megabytes(LIMITS.specBytes)} as JSON.`, SPLIT_THE_BOT);
    if (path.length > LIMITS.depth) {
      return stop(path.slice(0, 4), `This is nested more than ${LIMITS.depth} levels deep.`, 'Flatten it.');
    }
    if (typeof value === 'string') return text(value, path);
    if (value === null || value === undefined) return null;
    if (typeof value === 'boolean') return value;
    // Adding zero turns -0, which JSON cannot hold, into 0.
    if (typeof value === 'number' && Number.isFinite(value)) return value + 0;
    if (Array.isArray(value)) return value.map((item, index) => (stopped ? null : copy(item, [...path, index])));
    if (Object.prototype.toString.call(value) === '[object Object]') return object(value, path);
    findings.refuse(path, 'This is not a value that JSON can hold.', 'Write it as text, in quotes.');
    return '?';
  }

  const result = copy(input, []);
  return stopped ? undefined : result;
}
