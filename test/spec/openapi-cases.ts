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
  'bounds and flags as OpenAPI 3.0 and YAML 1.1 write them': property({
    type: 'number',
    minimum: '1',
    exclusiveMinimum: true,
    readOnly: 'no',
  }),
  'a wrong field that OCS drops': operation({ tags: 'stock', deprecated: 'soon' }),
  'extensions and examples': operation({
    'x-limit': { required: true },
    responses: { 200: { description: '', content: { 'text/plain': { example: { type: 5 } } } } },
  }),
  'a property named required': body({ type: 'object', properties: { required: text, type: text } }),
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
  'required on a property': [property({ ...text, required: true }), /"required" must be a list.*required: \[name\]/],
  "required on a parameter's schema": [
    parameter({ schema: { ...text, required: false } }),
    /"required" must be a list/,
  ],
  'required in a linked component': [
    body(ref('A'), { components: { schemas: { A: { type: 'object', required: true } } } }),
    /"required" must be a list/,
  ],
  'a response with no description': [operation({ responses: { 200: {} } }), /"200" has no "description"/],
  'a response that is a word': [operation({ responses: { 200: 'OK' } }), /description: OK/],
  'an unknown type in a response': [
    operation({ responses: { 200: { description: '', content: { 'text/csv': { schema: { type: 'file' } } } } } }),
    /"type" must be one of/,
  ],
  'named examples in a schema': [property({ ...text, examples: { one: 'a' } }), /"examples" must be a list/],
  'parameters left empty': [operation({ parameters: null }), /must be a list/],
  'an empty enum': [property({ ...text, enum: [] }), /one value or more/],
  'an enum with a value twice': [property({ ...text, enum: ['a', 'a'] }), /lists "a" twice/],
  'an empty choice of a parameter': [parameter({ schema: { ...text, enum: ['', 'a'] } }), /enum holds ""/],
  'tags that are words': [operation({}, { tags: ['stock'] }), /item of "tags" must be a mapping/],
  'a server that is a word': [operation({}, { servers: ['https://api.example.org'] }), /item of "servers"/],
  'a licence with no name': [{ ...operation({}), info: { title: 'A', version: '1', license: {} } }, /has no "name"/],
  'a reference to definitions': [
    body({ $ref: '#/definitions/A' }, { definitions: { A: { type: 'object' } } }),
    /only under components.schemas/,
  ],
  'a required cookie': [parameter({ in: 'cookie', required: true, schema: text }), /cookie/],
};
