import { z } from 'zod';
import { newId, type Reply, type SandboxDomain } from './state.js';

export interface ResourceCall {
  method: string;
  id?: string;
  query: URLSearchParams;
  body: unknown;
  maxPageSize: number;
}

const NOT_FOUND: Reply = { status: 404, json: { error_message: 'Sorry, this request could not be processed.' } };
const NOT_ALLOWED: Reply = { status: 405 };

const texts = z.record(z.string(), z.string());
const tableBody = z.object({
  tag: z.string().min(1).max(32),
  is_global: z.boolean().default(false),
  fields: z.array(z.object({ field_name: z.string(), properties: z.array(z.string()).default([]) })).default([]),
  item_attributes: z.array(z.string()).default([]),
});
const rowBody = z.object({
  data_type_id: z.string().optional(),
  fields: z.record(
    z.string(),
    z.object({ field_list: z.array(z.object({ field_value: z.string(), properties: texts.default({}) })) }),
  ),
  item_attributes: texts.default({}),
});

export function tables(domain: SandboxDomain, call: ResourceCall): Reply {
  const { method, id } = call;
  const table = domain.tables.find((each) => each.id === id);
  if (method === 'GET') return read(domain.tables, call);
  if (method === 'DELETE' && id) {
    if (!table) return NOT_FOUND;
    domain.tables = domain.tables.filter((each) => each !== table);
    domain.rows = domain.rows.filter((row) => row.data_type_id !== id);
    return { status: 204 };
  }
  if (method !== (id ? 'PUT' : 'POST')) return NOT_ALLOWED;
  const { data, error } = tableBody.safeParse(call.body);
  if (error) return invalid(error);
  if (table) {
    if (data.tag !== table.tag) return { status: 400, json: { error: 'The tag cannot be changed.' } };
    Object.assign(table, data);
    return { status: 204 };
  }
  if (domain.tables.some(({ tag }) => tag === data.tag)) {
    return { status: 400, json: { error: `A lookup table with the tag ${data.tag} already exists` } };
  }
  domain.tables.push({ id: newId(), ...data });
  return { status: 201 };
}

/** Only version 2 returns the row that it wrote. */
export function rows(domain: SandboxDomain, call: ResourceCall, returnsRow: boolean): Reply {
  const { method, id } = call;
  if (method === 'GET') return read(domain.rows, call);
  const place = id ? domain.rows.findIndex((each) => each.id === id) : -1;
  if (method === 'DELETE' && id) {
    if (place < 0) return NOT_FOUND;
    domain.rows.splice(place, 1);
    return { status: 204 };
  }
  if (method !== (id ? 'PUT' : 'POST')) return NOT_ALLOWED;
  const { data, error } = rowBody.safeParse(call.body);
  if (error) return invalid(error);
  const { data_type_id, ...content } = data;
  if (!data_type_id) return { status: 400, json: { error: 'data_type_id must be given' } };
  if (!domain.tables.some((table) => table.id === data_type_id)) return NOT_FOUND;
  if (id && place < 0 && !domain.putCreates) return NOT_FOUND;
  const [old] = place < 0 ? [] : domain.rows.splice(place, 1);
  if (!old) {
    // Also for a PUT to an unknown id, which gets a new one.
    const row = domain.addRow({ data_type_id, ...content });
    return { status: 201, ...(returnsRow && { json: row }) };
  }
  // A changed row moves to the end, as it may in a table that Postgres reads without an order.
  const row = { ...old, ...content };
  domain.rows.push(row);
  return returnsRow ? { status: 200, json: row } : { status: 204 };
}

function read(all: { id: string }[], { id, query, maxPageSize }: ResourceCall): Reply {
  if (id) {
    const json = all.find((each) => each.id === id);
    return json ? { status: 200, json } : NOT_FOUND;
  }
  const [asked, offset] = [Number(query.get('limit') ?? 20), Number(query.get('offset') ?? 0)];
  if (![asked, offset].every((each) => Number.isInteger(each) && each >= 0)) {
    return { status: 400, json: { error: 'limit and offset must be whole numbers' } };
  }
  const limit = Math.min(asked || maxPageSize, maxPageSize);
  const link = (to: number): string | null => (to >= 0 && to < all.length ? `?limit=${limit}&offset=${to}` : null);
  const meta = { limit, offset, total_count: all.length, next: link(offset + limit), previous: link(offset - limit) };
  const objects = all.slice(offset, offset + limit).map((each) => ({ ...each, resource_uri: '' }));
  return { status: 200, json: { meta, objects } };
}

function invalid({ issues }: z.ZodError): Reply {
  return { status: 400, json: issues.map(({ path, message }) => `${path.join('.')}: ${message}`) };
}
