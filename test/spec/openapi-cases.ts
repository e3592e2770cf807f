import { document } from './support.js';

const text = { type: 'string' };
const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const operation = (definition: object, rest = {}) =>
  document({ '/x': { post: { operationId: 'call', ...definition } } }, rest);
const body = (schema: object, rest = {}) =>
  operation({ requestBody: { content: { 'application/json': { schema } } } }, rest);
const property = (schema: object, rest = {}) => body({ type: 'object', properties: { field: schema } }, rest);
const parameter = (fields: object) => operation({ parameters: [{ name: 'p', in: 'query', ...fields }] });
const schemas = { components: { schemas: { Text: text, Outer: { type: 'object', properties: { a: ref('Text') } } } } };

/** Documents whose operation `call` OCS turns into a tool. */
export const SOUND: Record<string, object> = {
  'no input': operation({}),
  'a free object': body({ type: 'object' }),
  'a text enum': property({ type: 'string', enum: ['a', 'b'] }),
  'a list': property({ type: 'array', items: text }),
  'one branch': property({ anyOf: [text] }),
  'one reference': property(ref('Text'), schemas),
  'a query parameter': parameter({ schema: { type: 'integer' } }),
  'OpenAPI 3.0': { ...property({ type: 'string', nullable: true }), openapi: '3.0.3' },
};

/** Documents that break in OCS, with the words that we refuse them in. */
export const BROKEN: Record<string, [object, RegExp]> = {
  'no title': [{ ...operation({}), info: { version: '1' } }, /info.title/],
  'path-level parameters': [document({ '/x': { parameters: [], post: { operationId: 'call' } } }), /cannot publish/],
  'a form body': [operation({ requestBody: { content: { 'multipart/form-data': { schema: text } } } }), /not JSON/],
  'a body without a schema': [operation({ requestBody: { content: { 'application/json': {} } } }), /no schema/],
  'a body that is allOf': [body({ allOf: [{ type: 'object' }] }), /no single type/],
  'two branches': [property({ oneOf: [text, { type: 'integer' }] }), /several branches/],
  'two types': [property({ type: ['string', 'null'] }), /no single type/],
  'a number enum': [property({ type: 'integer', enum: [1] }), /enum/],
  'a list of nothing': [property({ type: 'array' }), /items/],
  not: [property({ ...text, not: { const: 'a' } }), /if, not or else/],
  'a private name': [body({ type: 'object', properties: { _id: text } }), /"_id"/],
  'a reference within a reference': [body(ref('Outer'), schemas), /follows only one/],
  'a reference to nothing': [body(ref('Gone'), schemas), /cannot follow/],
  'a reference to a file': [body({ $ref: 'other.yaml#/a' }), /cannot follow/],
  'an object parameter': [parameter({ schema: { type: 'object' } }), /cannot read the parameter/],
  'an untyped parameter': [parameter({}), /no single type/],
  'a required cookie': [parameter({ in: 'cookie', required: true, schema: text }), /cookie/],
};
