import { z } from 'zod';
import { BotwrightError } from '../problem.js';
import { isObject } from '../spec/plain-json.js';
import type { JsonObject } from '../spec/types.js';
import type { Api } from './api.js';
import type { Listings } from './listing.js';

/** Text; or HQ's own form, for a cell with no value, several, or properties. */
export type Cell = string | { field_value: string; properties: JsonObject }[];

export interface RowContent {
  fields: Record<string, Cell>;
  item_attributes?: JsonObject;
}

/** A row of a lookup table, as plain JSON. */
export interface StoredRow extends RowContent {
  id: string;
  /** The attributes that its table declares and it lacks. Phones cannot sync until it has them. */
  lacks?: string[];
}

export interface TableRow extends StoredRow {
  tableId: string;
}

export interface Rows {
  /** The rows of every table in the domain, since HQ has no filter. Callers share the result. */
  list(domain: string): Promise<readonly TableRow[]>;
  create(domain: string, tableId: string, content: RowContent): Promise<void>;
  /** Replaces every column. If the row is gone, a new one is made, with another id. */
  replace(domain: string, tableId: string, id: string, content: RowContent): Promise<void>;
  /** A row that is already gone counts as removed. */
  remove(domain: string, id: string): Promise<void>;
}

const RESOURCE = 'lookup_table_item/v2/';

/** Not `z.json()`: the reply is JSON already, and a recursive schema slows the parsing of every row. */
const attributes = z.custom<JsonObject>(isObject).default({});

/** Lenient, since the list holds everyone's tables, and a spreadsheet upload can leave numbers and blanks in them. */
const value = z.union([z.string(), z.number(), z.boolean(), z.null()]).transform((each) => String(each ?? ''));

const cellSchema = z
  .object({ field_list: z.array(z.object({ field_value: value, properties: attributes })) })
  .transform(({ field_list: values }): Cell => {
    const [only] = values;
    return only && values.length === 1 && Object.keys(only.properties).length === 0 ? only.field_value : values;
  });

const rowSchema = z
  .object({
    id: z.string(),
    data_type_id: z.string(),
    fields: z.record(z.string(), cellSchema),
    item_attributes: attributes,
  })
  .transform(({ id, data_type_id, fields, item_attributes }): TableRow => {
    return { id, tableId: data_type_id, fields, ...(Object.keys(item_attributes).length > 0 && { item_attributes }) };
  });

export function createRows(api: Api, listings: Listings<TableRow>): Rows {
  const one = (id: string): string => `${RESOURCE}${encodeURIComponent(id)}/`;
  const create: Rows['create'] = async (domain, tableId, content) => {
    await api.send({ method: 'POST', domain, resource: RESOURCE, json: onWire(tableId, content) });
  };
  return {
    list: (domain) => listings.all(domain, RESOURCE, rowSchema),
    create,
    async replace(domain, tableId, id, content) {
      const put = api.send({ method: 'PUT', domain, resource: one(id), json: onWire(tableId, content) });
      // An older HQ makes the new row by itself, and a newer one answers 404.
      if (!(await isThere(put))) await create(domain, tableId, content);
    },
    async remove(domain, id) {
      await isThere(api.send({ method: 'DELETE', domain, resource: one(id) }));
    },
  };
}

async function isThere(sending: Promise<unknown>): Promise<boolean> {
  try {
    await sending;
    return true;
  } catch (error) {
    if (error instanceof BotwrightError && error.facts.status === 404) return false;
    throw error;
  }
}

function onWire(tableId: string, { fields, item_attributes = {} }: RowContent): JsonObject {
  const cells = Object.entries(fields).map(([column, cell]) => [
    column,
    { field_list: typeof cell === 'string' ? [{ field_value: cell, properties: {} }] : cell },
  ]);
  return { data_type_id: tableId, fields: Object.fromEntries(cells), item_attributes };
}
