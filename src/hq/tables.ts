import { z } from 'zod';
import type { Api } from './api.js';
import type { Listings } from './listing.js';

/** A lookup table. */
export interface Table {
  id: string;
  tag: string;
  /** Whether every mobile worker gets its rows, or only a row's owners. */
  isGlobal: boolean;
  columns: string[];
  /** What every row must have beside its columns. */
  attributes: string[];
}

export interface Tables {
  list(domain: string): Promise<readonly Table[]>;
  /** HQ does not return the new table: list again for its id. */
  create(domain: string, table: Omit<Table, 'id' | 'attributes'>): Promise<void>;
}

const RESOURCE = 'lookup_table/v1/';

const tableSchema = z
  .object({
    id: z.string(),
    tag: z.string(),
    is_global: z.boolean(),
    fields: z.array(z.object({ field_name: z.string() })),
    item_attributes: z.array(z.string()).nullish(),
  })
  .transform(({ id, tag, is_global, fields, item_attributes }): Table => {
    const columns = fields.map(({ field_name }) => field_name);
    return { id, tag, isGlobal: is_global, columns, attributes: item_attributes ?? [] };
  });

export function createTables(api: Api, listings: Listings<Table>): Tables {
  return {
    list: (domain) => listings.all(domain, RESOURCE, tableSchema),
    async create(domain, { tag, isGlobal, columns }) {
      const fields = columns.map((field_name) => ({ field_name, properties: [] }));
      const json = { tag, is_global: isGlobal, fields, item_attributes: [] };
      await api.send({ method: 'POST', domain, resource: RESOURCE, json });
    },
  };
}
