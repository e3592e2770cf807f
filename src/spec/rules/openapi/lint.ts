import { type Findings, type Path, quote, repeats } from '../../findings.js';
import { listOperations, METHODS, type Operation } from '../../openapi.js';
import { isObject } from '../../plain-json.js';
import type { Json, JsonObject } from '../../types.js';
import { staysOnHost } from '../../url.js';

const SCALARS: readonly unknown[] = ['string', 'integer', 'number', 'boolean'];
const LOCATIONS: readonly unknown[] = ['query', 'path', 'header', 'cookie'];
const ONE_TYPE = 'Give it one "type": string, integer, number, boolean, array or object.';

/** OCS turns each property into a field of a Pydantic model, which keeps these names for itself. */
export function isUsableProperty(name: string): boolean {
  return !/^(_|model_(config|fields|dump|validate))/.test(name);
}

export function targetOf(document: JsonObject, reference: Json | undefined): JsonObject | undefined {
  if (typeof reference !== 'string' || !reference.startsWith('#/')) return undefined;
  let target: Json | undefined = document;
  for (const key of reference.split('/').slice(1)) {
    target = isObject(target) && Object.hasOwn(target, key) ? target[key] : undefined;
  }
  return isObject(target) ? target : undefined;
}

/** What a value stands for. Empty if it is a broken reference, which is reported apart. */
export function follow(document: JsonObject, value: Json | undefined): JsonObject {
  if (!isObject(value)) return {};
  return '$ref' in value ? (targetOf(document, value.$ref) ?? {}) : value;
}

export function* references(value: Json | undefined, path: Path): Generator<[Json | undefined, Path]> {
  if (typeof value !== 'object' || value === null) return;
  if (isObject(value) && '$ref' in value) yield [value.$ref, [...path, '$ref']];
  else for (const [key, item] of Object.entries(value)) yield* references(item, [...path, key]);
}

function parametersOf(document: JsonObject, { definition }: Operation): JsonObject[] {
  return Array.isArray(definition.parameters) ? definition.parameters.map((item) => follow(document, item)) : [];
}

/** What breaks the saving or publishing of an action, whichever operations are linked. */
export function lintDocument(document: JsonObject, path: Path, findings: Findings): void {
  const refuse = (at: Path, detail: string, remedy: string): void => findings.refuse([...path, ...at], detail, remedy);
  if (typeof document.openapi !== 'string' || !/^3\.\d/.test(document.openapi)) {
    refuse(
      ['openapi'],
      'This is not an OpenAPI 3 document.',
      'Start it with openapi: "3.1.0". Convert Swagger 2 first.',
    );
  }
  for (const key of ['title', 'version']) {
    if (isObject(document.info) && typeof document.info[key] === 'string') continue;
    refuse(['info', key], `The document needs "info.${key}", as text.`, 'Add it, in quotes.');
  }
  for (const [reference, at] of references(document, [])) {
    if (targetOf(document, reference)) continue;
    refuse(
      at,
      `OCS cannot follow the reference ${quote(reference)}.`,
      'Point it at a part of this document, as #/components/...',
    );
  }
  for (const [route, item] of Object.entries(isObject(document.paths) ? document.paths : {})) {
    if (!staysOnHost(route)) {
      refuse(['paths', route], `${quote(route)} is not a path on the action's server.`, 'Start it with one slash.');
    }
    if (!isObject(item)) refuse(['paths', route], 'The path has no operations.', 'Add one, or remove the path.');
    for (const [key, value] of Object.entries(isObject(item) ? item : {})) {
      if (METHODS.includes(key) && isObject(value)) continue;
      const detail = `OCS cannot publish a document whose path holds ${quote(key)}, which is not an operation.`;
      refuse(
        ['paths', route, key],
        detail,
        'Move it into each operation of the path, or remove it. Methods are lower case.',
      );
    }
  }
  const operations = listOperations(document);
  if (operations.length === 0) refuse(['paths'], 'The document has no operations.', 'Add one under "paths".');
  for (const { index } of repeats(operations.map(({ id }) => id))) {
    const { id, path: route, method } = operations[index] as Operation;
    const remedy = 'Give each its own operationId. OCS reads - . and / as _.';
    refuse(['paths', route, method, 'operationId'], `Two operations have the id ${quote(id)}.`, remedy);
  }
  for (const operation of operations) {
    const at = ['paths', operation.path, operation.method];
    for (const [index, parameter] of parametersOf(document, operation).entries()) {
      const fault = parameterFault(document, parameter);
      if (fault)
        refuse([...at, 'parameters', index], `OCS cannot read the parameter ${quote(parameter.name ?? '')}.`, fault);
    }
    if (operation.definition.requestBody === undefined) continue;
    const content = follow(document, follow(document, operation.definition.requestBody).content);
    const json = content['application/json'];
    if (Object.keys(content).length === 0 || (json !== undefined && !(isObject(json) && isObject(json.schema)))) {
      refuse([...at, 'requestBody'], 'The request body has no schema.', 'Add content, application/json and schema.');
    }
  }
}

function parameterFault(document: JsonObject, parameter: JsonObject): string | undefined {
  if (typeof parameter.name !== 'string' || !LOCATIONS.includes(parameter.in)) {
    return 'Give it a "name", and "in": query, path, header or cookie.';
  }
  if (parameter.in === 'cookie') return parameter.required ? 'A cookie cannot be required.' : undefined;
  if (parameter.content !== undefined) return 'Describe it with "schema", not "content".';
  if (parameter.schema === undefined) return undefined;
  const { type, items } = follow(document, parameter.schema);
  if (SCALARS.includes(type) || (type === 'array' && isObject(items))) return undefined;
  return 'Give it one "type": string, integer, number, boolean, or array with "items".';
}

/** OCS reads the body of every operation when it saves an action, and fails on a property with a list of types. */
export function lintUnlinked(document: JsonObject, operation: Operation, path: Path, findings: Findings): void {
  const { content } = follow(document, operation.definition.requestBody);
  const body = follow(document, follow(document, follow(document, content)['application/json']).schema);
  // A set is iterated as it grows, and ends even where a schema refers to itself.
  const schemas = new Set([body]);
  for (const { type, properties, items } of schemas) {
    if (Array.isArray(type)) {
      const at = [...path, 'paths', operation.path, operation.method, 'requestBody'];
      findings.refuse(at, `In ${quote(operation.id)}, a schema has no single type.`, ONE_TYPE);
      return;
    }
    const parts = [...Object.values(isObject(properties) ? properties : {}), items].filter(isObject);
    for (const part of parts) schemas.add(follow(document, part));
  }
}

/** What breaks in conversation, when OCS turns a linked operation into a tool. */
export function lintTool(document: JsonObject, operation: Operation, path: Path, findings: Findings): void {
  const { id, definition } = operation;
  const refuse = (at: Path, detail: string, remedy: string): void =>
    findings.refuse([...path, 'paths', operation.path, operation.method, ...at], `In ${quote(id)}, ${detail}.`, remedy);

  function lintName(name: string, at: Path): void {
    if (!isUsableProperty(name))
      refuse(at, `OCS cannot use the name ${quote(name)}`, 'Do not start it with _ or model_.');
  }

  function lintSchema(value: Json | undefined, at: Path, isBody = false): void {
    if (isObject(value) && '$ref' in value) return;
    const schema = isObject(value) ? value : {};
    const combiner = ['allOf', 'anyOf', 'oneOf'].find((key) => Array.isArray(schema[key]) && schema[key].length > 0);
    // OCS looks only at the "type" of the body itself.
    if (!isBody && ['if', 'not', 'else'].some((key) => key in schema)) {
      refuse(at, 'a schema uses if, not or else, which OCS cannot turn into a tool', 'Remove it.');
    } else if (!isBody && combiner) {
      const branches = schema[combiner] as Json[];
      if (branches.length === 1) lintSchema(branches[0], [...at, combiner, 0]);
      else refuse([...at, combiner], `${combiner} has several branches, which OCS cannot turn into a tool`, ONE_TYPE);
    } else if (schema.type === 'object') {
      for (const [name, property] of Object.entries(isObject(schema.properties) ? schema.properties : {})) {
        lintName(name, [...at, 'properties', name]);
        lintSchema(property, [...at, 'properties', name]);
      }
    } else if (schema.type === 'array') {
      if (isObject(schema.items)) lintSchema(schema.items, [...at, 'items']);
      else refuse(at, 'an array has no "items"', 'Add "items" with a type.');
    } else if (!SCALARS.includes(schema.type)) refuse(at, 'a schema has no single type', ONE_TYPE);
    else if (
      Array.isArray(schema.enum) &&
      (schema.type !== 'string' || schema.enum.some((item) => item && typeof item !== 'string'))
    ) {
      refuse([...at, 'enum'], 'an enum is not of text', 'Use type: string with quoted values, or remove the enum.');
    }
  }

  // OCS replaces each reference once and then drops "components", so a reference within a target is left dangling.
  const inputs = { parameters: definition.parameters ?? null, requestBody: definition.requestBody ?? null };
  for (const [reference, at] of references(inputs, [])) {
    if (references(targetOf(document, reference), []).next().done) continue;
    refuse(
      at,
      `${quote(reference)} holds another $ref, and OCS follows only one`,
      'Write the inner schema out in place.',
    );
  }
  const resolve = (value: Json): Json => {
    if (Array.isArray(value)) return value.map(resolve);
    if (!isObject(value)) return value;
    if ('$ref' in value) return targetOf(document, value.$ref) ?? value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, resolve(item)]));
  };

  if (!/^\w{1,64}$/.test(id)) {
    refuse(['operationId'], 'the id cannot name a tool', 'Set an operationId of up to 64 letters, digits and _.');
  }
  const parameters = (Array.isArray(inputs.parameters) ? inputs.parameters : []).map(resolve).filter(isObject);
  for (const [index, parameter] of parameters.entries()) {
    if ('$ref' in parameter || parameterFault(document, parameter)) continue;
    lintName(String(parameter.name), ['parameters', index, 'name']);
    lintSchema(parameter.schema, ['parameters', index, 'schema']);
  }
  for (const [, name] of operation.path.matchAll(/\{([^{}]*)\}/g)) {
    if (parameters.some((parameter) => parameter.in === 'path' && parameter.name === name)) continue;
    refuse([], `nothing fills {${name}} in the path`, 'Add it to the operation\'s "parameters", with in: path.');
  }
  const body = resolve(inputs.requestBody);
  if (!isObject(body) || !isObject(body.content)) return;
  const json = body.content['application/json'];
  const at = ['requestBody', 'content'];
  if (json === undefined) refuse(at, 'the body is not JSON, which is all that OCS sends', 'Use application/json.');
  else if (isObject(json) && isObject(json.schema))
    lintSchema(json.schema, [...at, 'application/json', 'schema'], true);
}
