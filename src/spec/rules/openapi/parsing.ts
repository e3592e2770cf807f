import { type Findings, type Path, quote, repeats } from '../../findings.js';
import { listOperations, type Operation } from '../../openapi.js';
import { isObject } from '../../plain-json.js';
import type { Json, JsonObject } from '../../types.js';
import { follow, references, targetOf } from './lint.js';
import { MODELS } from './model.js';

// OCS's parser tries to drop each field that has the wrong type. It raises, and OCS answers 500, where that fails: in a
// list, under a field that may be a `$ref`, and for a required field. What it drops and gets over is not refused here.

const TYPES: readonly unknown[] = ['string', 'integer', 'number', 'boolean', 'array', 'object', 'null'];
const LONGEST_ID = 255;

/** Pydantic converts where it can, so "5" is a number and "yes" is true. */
const isFlag = (value: Json): boolean =>
  typeof value !== 'object' && /^(true|false|t|f|yes|no|y|n|on|off|0|1)$/i.test(String(value));
const numberOf = (value: Json): number => (typeof value === 'object' || value === '' ? Number.NaN : Number(value));

const LEAVES: Record<string, [what: string, holds: (value: Json) => boolean]> = {
  any: ['anything', () => true],
  text: ['text', (value) => typeof value === 'string'],
  flag: ['true or false', isFlag],
  number: ['a number', (value) => !Number.isNaN(numberOf(value))],
  positive: ['a number above 0', (value) => numberOf(value) > 0],
  count: ['a whole number', (value) => Number.isInteger(numberOf(value)) && numberOf(value) >= 0],
  choices: ['a list of one value or more', (value) => Array.isArray(value) && value.length > 0],
  location: [
    'query, path, header or cookie',
    (value) => /^(query|path|header|cookie)$/.test(quote(value).slice(1, -1)),
  ],
  type: [`one of ${TYPES.join(', ')}`, (value) => [value].flat().every((each) => TYPES.includes(each))],
};

type Refuse = (at: Path, detail: string, remedy: string) => void;

function remedyFor(at: Path, value: Json, what: string): string {
  if (at.at(-1) === 'required' && isFlag(value))
    return 'Remove it here. To require a property, list it beside "properties", as in required: [name].';
  if (at.at(-2) === 'properties') return 'Describe the property with a mapping, such as { type: string }.';
  if (at.at(-2) === 'responses') return 'Describe the response with a mapping, such as { description: OK }.';
  return `Write ${what} here${what === 'text' ? ', in quotes' : ''}, or remove it.`;
}

/** `fatal`: a fault in this value makes the parser raise. `sealed`: so does any fault within it. */
function walk(value: Json, type: string, at: Path, refuse: Refuse, { fatal = false, sealed = false }): void {
  const wrong = (what: string): void => {
    if (!fatal && !sealed) return;
    const name = typeof at.at(-1) === 'number' ? `an item of ${quote(at.at(-2))}` : quote(at.at(-1));
    refuse(at, `${name} must be ${what}, but is ${quote(value)}`, remedyFor(at, value, what));
  };
  const [, inner = '', wrapper] = /^(.*?)(\[\]|\{\}|\|ref|\|flag)?$/.exec(type) ?? [];
  const model = MODELS[type];
  if (wrapper === '|ref' || wrapper === '|flag') {
    const isOther = wrapper === '|flag' ? isFlag(value) : isObject(value) && typeof value.$ref === 'string';
    if (!isOther) walk(value, inner, at, refuse, { sealed: true });
  } else if (wrapper === '[]') {
    if (!Array.isArray(value)) wrong('a list');
    else
      for (const [index, item] of value.entries()) walk(item, inner, [...at, index], refuse, { fatal: true, sealed });
  } else if (!wrapper && !model) {
    const [what = '', holds] = LEAVES[type] ?? [];
    if (!holds?.(value)) wrong(what);
  } else if (!isObject(value)) wrong('a mapping');
  else if (!model) for (const [key, item] of Object.entries(value)) walk(item, inner, [...at, key], refuse, { sealed });
  else {
    for (const [field, fieldType] of Object.entries(model)) {
      const key = field.replace(/[!=]$/, '');
      const item = value[key];
      const isRequired = field.endsWith('!');
      if (item === undefined && isRequired)
        refuse(at, `${quote(at.at(-1))} has no ${quote(key)}`, `Add ${quote(key)}.`);
      if (item === undefined || (item === null && key === field)) continue;
      walk(item, fieldType, [...at, key], refuse, { fatal: isRequired, sealed });
    }
  }
}

function componentOf(document: JsonObject, section: string, reference: Json | undefined): Json | undefined {
  const parts = follow(document, follow(document, document.components)[section]);
  const name = String(reference).split('/').at(-1) ?? '';
  return Object.hasOwn(parts, name) ? parts[name] : undefined;
}

/** What OCS reads of each operation when it saves. It finds a `$ref` by its last word alone, under `components`. */
function lintInputs(document: JsonObject, { path, method, definition }: Operation, refuse: Refuse): void {
  const reach = (value: Json | undefined, section: string, at: Path): JsonObject => {
    if (!isObject(value) || !('$ref' in value)) return isObject(value) ? value : {};
    const target = componentOf(document, section, value.$ref);
    if (isObject(target)) return target;
    const remedy = `Move what it points at to components.${section}, or write it out in place.`;
    refuse([...at, '$ref'], `it looks for ${quote(value.$ref)} only under components.${section}`, remedy);
    return {};
  };
  if (definition.parameters !== undefined && !Array.isArray(definition.parameters) && !isEmpty(definition.parameters)) {
    const remedy = 'Start each parameter with "- name:", or remove "parameters".';
    refuse(['paths', path, method, 'parameters'], '"parameters" must be a list', remedy);
  }
  for (const [index, item] of (Array.isArray(definition.parameters) ? definition.parameters : []).entries()) {
    const at = ['paths', path, method, 'parameters', index];
    const parameter = reach(item, 'parameters', at);
    if (parameter.name === '') refuse(at, 'a parameter has an empty name', 'Name it.');
    if (parameter.in === 'cookie') continue;
    const choices = reach(parameter.schema, 'schemas', at).enum;
    const odd = Array.isArray(choices) ? choices.find(isReservedChoice) : undefined;
    if (odd !== undefined) refuse(at, `the enum holds ${quote(odd)}`, 'Remove that value.');
  }
  const at = ['paths', path, method, 'requestBody'];
  const { content } = reach(definition.requestBody, 'requestBodies', at);
  const body = reach(follow(document, follow(document, content)['application/json']).schema, 'schemas', at);
  for (const [name, property] of Object.entries(
    body.type === 'object' && isObject(body.properties) ? body.properties : {},
  )) {
    if (hasUnusableType(follow(document, property)))
      refuse(at, `the property ${quote(name)} has no single type`, 'Give it one "type".');
  }
  // A set is iterated as it grows, and ends even where a schema refers to itself.
  const schemas = new Set([body]);
  for (const schema of schemas) {
    const properties = schema.type === 'object' && isObject(schema.properties) ? Object.values(schema.properties) : [];
    for (const property of properties) schemas.add(reach(property, 'schemas', at));
    if (schema === body || schema.type !== 'array') continue;
    const items = reach(schema.items, 'schemas', at);
    if (items === schema.items) schemas.add(items);
  }
}

function isEmpty(value: Json): boolean {
  return value === '' || (isObject(value) && Object.keys(value).length === 0);
}

/** Where a property has no type of its own, OCS takes that of its one branch that is not null. */
function hasUnusableType(schema: JsonObject): boolean {
  if ('type' in schema) return schema.type === null;
  return [schema.anyOf, schema.oneOf].some((branches) => {
    const [only, other] = (Array.isArray(branches) ? branches.filter(isObject) : []).filter(
      ({ type }) => type !== 'null',
    );
    return branches === null || (only?.type !== undefined && !other && typeof only.type !== 'string');
  });
}

/** Python's enums keep these names for themselves. */
function isReservedChoice(value: Json): boolean {
  return typeof value === 'string' && /^(|mro|_[^_](.*[^_])?_)$/.test(value);
}

/** A linked operation is parsed again with each `$ref` written out, where the parser can no longer drop a field. */
function lintLinked(document: JsonObject, { path, method, definition }: Operation, refuse: Refuse): void {
  const inputs = { parameters: definition.parameters ?? null, requestBody: definition.requestBody ?? null };
  const parts = new Map<Json, Path>([[inputs, ['paths', path, method]]]);
  for (const [reference] of references(inputs, [])) {
    const target = targetOf(document, reference);
    const at = String(reference).split('/').slice(1);
    if (target) parts.set(target, at);
    if (target && at[1] === 'schemas') walk(target, 'Schema', at, refuse, { sealed: true });
  }
  for (const [part, at] of parts) {
    if (!isObject(part)) continue;
    for (const { type, enum: choices } of schemasIn(part)) {
      const [twice] =
        type === 'string' && Array.isArray(choices) ? repeats(choices.map((c) => (c ? String(c) : undefined))) : [];
      if (twice && Array.isArray(choices))
        refuse(at, `an enum lists ${quote(choices[twice.index])} twice`, 'Remove one.');
    }
  }
}

function* schemasIn(value: Json): Generator<JsonObject> {
  if (isObject(value)) yield value;
  if (typeof value === 'object' && value !== null) for (const item of Object.values(value)) yield* schemasIn(item);
}

/** What OCS's parser raises on, though it may look like OpenAPI to a person. `linked` holds ids of operations. */
export function lintParsing(document: JsonObject, linked: Set<string>, path: Path, findings: Findings): void {
  const told = new Set<string>();
  const refuse: Refuse = (at, detail, remedy) => {
    const key = [...at, detail].join('\n');
    if (!told.has(key))
      findings.refuseUnlessStored([...path, ...at], `OCS cannot read this document: ${detail}.`, remedy);
    told.add(key);
  };
  walk(document, 'Document', [], refuse, {});
  for (const operation of listOperations(document)) {
    lintInputs(document, operation, refuse);
    if (linked.has(operation.id)) lintLinked(document, operation, refuse);
    if (operation.id.length <= LONGEST_ID) continue;
    refuse(
      ['paths', operation.path, operation.method],
      `an id has over ${LONGEST_ID} characters`,
      'Give it a short operationId.',
    );
  }
}
