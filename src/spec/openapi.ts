import { isObject } from './plain-json.js';
import type { JsonObject } from './types.js';

export const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];

export interface Operation {
  /** As OCS derives it. It is also the name of the tool that the model calls. */
  id: string;
  path: string;
  method: string;
  definition: JsonObject;
}

export function cleanOperationId(id: string): string {
  return id.replace(/[-./]/g, '_');
}

export function listOperations({ paths }: JsonObject): Operation[] {
  return Object.entries(isObject(paths) ? paths : {}).flatMap(([path, item]) =>
    METHODS.flatMap((method) => {
      const definition = isObject(item) ? item[method] : undefined;
      if (!isObject(definition)) return [];
      const derived = `${path.replace(/^\/+/, '').replace(/[^a-zA-Z0-9]/gu, '_')}_${method}`;
      const id = cleanOperationId(typeof definition.operationId === 'string' ? definition.operationId : derived);
      return [{ id, path, method, definition }];
    }),
  );
}

/** The ids of a document's operations, as OCS derives them. */
export function operationsOf(schema: JsonObject): string[] {
  return listOperations(schema).map(({ id }) => id);
}
