import { parse as parseYaml } from 'yaml';
import { z } from 'zod';
import type { Operation, Params } from './state.js';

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
  if (Object.keys(data.paths).length === 0) return 'No paths found in the schema.';

  const { servers: _, ...schema } = data;
  const operations = Object.entries(data.paths).flatMap(([path, item]) =>
    METHODS.filter((method) => method in item).map((method): Operation => {
      const { operationId, description, summary } = operationSchema.parse(item[method]);
      const id = operationId ?? `${path.replace(/^\//, '').replace(/[^a-zA-Z0-9]/g, '_')}_${method}`;
      return { id: id.replace(/[-./]/g, '_'), method, path, description: description ?? summary ?? '' };
    }),
  );
  return { schema, operations, healthPath: HEALTH_PATHS.find((path) => data.paths[path]?.get) };
}
