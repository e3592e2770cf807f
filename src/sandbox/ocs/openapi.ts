import { parse as parseYaml } from 'yaml';
import { z } from 'zod';
import { asJsonb } from '../jsonb.js';
import { errorPage, Halt } from '../web/messages.js';
import type { Action, Operation, Params } from './state.js';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];
const HEALTH_PATHS = ['/health', '/healthz', '/healthcheck', '/api/health', '/status', '/_health'];

const documentSchema = z.looseObject({
  openapi: z.string().startsWith('3.'),
  paths: z.record(z.string(), z.record(z.string(), z.unknown())).default({}),
});

const operationSchema = z
  .object({ operationId: z.string().optional(), description: z.string().optional(), summary: z.string().optional() })
  .catch({});

export interface ApiSchema {
  schema: Params;
  operations: Operation[];
  healthPath?: string;
}

/** An OpenAPI document as OCS stores it, or the form error that it earns. */
export function readApiSchema(text: string): ApiSchema | string {
  let value: unknown;
  try {
    value = /^[{[]/.test(text) ? JSON.parse(text) : parseYaml(text, { logLevel: 'error' });
  } catch {
    return 'Enter a valid JSON or YAML.';
  }
  const { data } = documentSchema.safeParse(value);
  if (!data) return 'Invalid OpenAPI schema.';
  if (!data.info) throw new Halt(errorPage(500, 'The document has no info.'));
  if (Object.keys(data.paths).length === 0) return 'No paths found in the schema.';

  const { servers: _, ...schema } = data;
  const operations = Object.entries(data.paths).flatMap(([path, item]) =>
    METHODS.filter((method) => method in item).map((method): Operation => {
      const { operationId, description, summary } = operationSchema.parse(item[method]);
      const id = operationId ?? `${path.replace(/^\//, '').replace(/[^a-zA-Z0-9]/g, '_')}_${method}`;
      return { id: id.replace(/[-./]/g, '_'), method, path, description: description ?? summary ?? '' };
    }),
  );
  return { schema: asJsonb(schema), operations, healthPath: HEALTH_PATHS.find((path) => data.paths[path]?.get) };
}

/** Publishing freezes each linked operation, and crashes if its path has a key that is not a method. */
export function breaksPublishing({ schema, operations }: Action, operationId: string): boolean {
  const operation = operations.find(({ id }) => id === operationId);
  const item = operation && documentSchema.parse(schema).paths[operation.path];
  return Object.keys(item ?? {}).some((key) => !METHODS.includes(key));
}
