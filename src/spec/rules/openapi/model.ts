/**
 * The types that OCS's OpenAPI parser (openapi-pydantic, for OpenAPI 3.1) demands. A field that is not listed may hold
 * anything. In a type, `X[]` is a list, `X{}` is a mapping of names to X, and `X|ref` may also be a `$ref`. A field
 * that ends in `!` is required, and one that ends in `=` may be left out, but may not be null.
 */
export type Model = Record<string, string>;

const each = (names: string, type: string): Model => Object.fromEntries(names.split(' ').map((name) => [name, type]));

const header: Model = {
  ...each('description style', 'text'),
  ...each('required= deprecated= explode', 'flag'),
  schema: 'Schema|ref',
  examples: 'Example|ref{}',
  content: 'MediaType{}',
};

export const MODELS: Record<string, Model> = {
  Document: {
    'info!': 'Info',
    jsonSchemaDialect: 'text',
    'servers=': 'Server[]',
    paths: 'PathItem{}',
    webhooks: 'PathItem|ref{}',
    components: 'Components',
    security: 'text[]{}[]',
    tags: 'Tag[]',
    externalDocs: 'ExternalDocs',
  },
  Info: {
    ...each('title! version! summary description termsOfService', 'text'),
    contact: 'Contact',
    license: 'License',
  },
  Contact: each('name url email', 'text'),
  License: each('name! identifier url', 'text'),
  Server: { ...each('url! description', 'text'), variables: 'ServerVariable{}' },
  ServerVariable: { ...each('default! description', 'text'), enum: 'text[]' },
  Tag: { ...each('name! description', 'text'), externalDocs: 'ExternalDocs' },
  ExternalDocs: each('url! description', 'text'),
  Components: {
    schemas: 'Schema{}',
    responses: 'Response|ref{}',
    parameters: 'Parameter|ref{}',
    examples: 'Example|ref{}',
    requestBodies: 'RequestBody|ref{}',
    headers: 'Header|ref{}',
    securitySchemes: 'SecurityScheme|ref{}',
    links: 'Link|ref{}',
    callbacks: 'PathItem|ref{}|ref{}',
    pathItems: 'PathItem|ref{}',
  },
  PathItem: {
    ...each('summary description', 'text'),
    ...each('get put post delete options head patch trace', 'Operation'),
    servers: 'Server[]',
    parameters: 'Parameter|ref[]',
  },
  Operation: {
    ...each('summary description operationId', 'text'),
    tags: 'text[]',
    externalDocs: 'ExternalDocs',
    parameters: 'Parameter|ref[]',
    requestBody: 'RequestBody|ref',
    responses: 'Response|ref{}',
    callbacks: 'PathItem|ref{}|ref{}',
    'deprecated=': 'flag',
    security: 'text[]{}[]',
    servers: 'Server[]',
  },
  Parameter: { ...header, 'name!': 'text', 'in!': 'location', ...each('allowEmptyValue= allowReserved=', 'flag') },
  Header: header,
  RequestBody: { description: 'text', 'content!': 'MediaType{}', 'required=': 'flag' },
  MediaType: { schema: 'Schema|ref', examples: 'Example|ref{}', encoding: 'Encoding{}' },
  Encoding: {
    ...each('contentType style', 'text'),
    ...each('explode allowReserved=', 'flag'),
    headers: 'Header|ref{}',
  },
  Response: { 'description!': 'text', headers: 'Header|ref{}', content: 'MediaType{}', links: 'Link|ref{}' },
  Example: each('summary description externalValue', 'text'),
  Link: { ...each('operationRef operationId description', 'text'), parameters: 'any{}', server: 'Server' },
  SecurityScheme: { ...each('type! description name in scheme bearerFormat openIdConnectUrl', 'text'), flows: 'Flows' },
  Flows: each('implicit password clientCredentials authorizationCode', 'Flow'),
  Flow: { ...each('authorizationUrl tokenUrl refreshUrl', 'text'), scopes: 'text{}' },
  Schema: {
    ...each('allOf anyOf oneOf prefixItems', 'Schema|ref[]'),
    ...each('not if then else items contains propertyNames contentSchema', 'Schema|ref'),
    ...each('unevaluatedItems unevaluatedProperties', 'Schema|ref'),
    ...each('properties patternProperties dependentSchemas', 'Schema|ref{}'),
    ...each('maximum exclusiveMaximum minimum exclusiveMinimum', 'number'),
    ...each('maxLength minLength maxItems minItems maxContains minContains maxProperties minProperties', 'count'),
    ...each('pattern format contentEncoding contentMediaType title description', 'text'),
    ...each('uniqueItems deprecated readOnly writeOnly', 'flag'),
    additionalProperties: 'Schema|flag|ref',
    type: 'type|ref',
    enum: 'choices',
    multipleOf: 'positive',
    required: 'text[]',
    dependentRequired: 'text[]{}',
    examples: 'any[]',
    discriminator: 'Discriminator',
    xml: 'Xml',
    externalDocs: 'ExternalDocs',
  },
  Discriminator: { 'propertyName!': 'text', mapping: 'text{}' },
  Xml: { ...each('name namespace prefix', 'text'), ...each('attribute= wrapped=', 'flag') },
};
