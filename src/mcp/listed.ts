// The schemas in the list of tools. A client puts the whole list before its model in every turn, and some refuse a tool
// for a keyword that they do not know. get_schema gives what is left out here.
import * as z from 'zod';

/** The part of JSON Schema that clients have in common. */
export interface Portable {
  type?: string;
  description?: string;
  enum?: unknown[];
  anyOf?: Portable[];
  properties?: Record<string, Portable>;
  required?: string[];
  additionalProperties?: Portable | false;
  items?: Portable;
}

type Whole = z.core.JSONSchema.JSONSchema;

const COPIED = ['description', 'enum', 'required', 'default'];
const BOUNDS = ['minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems'];

export function listedInput(input: z.ZodObject): Portable {
  return portable(z.toJSONSchema(input, { io: 'input' }));
}

/** The fields of a result and their types, without what is inside them. */
export function listedOutput(output: z.ZodObject): Portable {
  const { properties = {} } = portable(z.toJSONSchema(output));
  const outline = ({ type, anyOf }: Portable): Portable => (anyOf ? { anyOf: anyOf.map(outline) } : { type });
  return { type: 'object', properties: mapValues(properties, outline) };
}

function portable(whole: Whole | boolean): Portable {
  if (typeof whole === 'boolean') return {};
  const { type, properties, items, additionalProperties: others } = whole;
  const branches = Array.isArray(type) ? type.map((each): Whole => ({ type: each })) : (whole.anyOf ?? whole.oneOf);
  // Zod gives every integer the bounds of a safe one.
  const isKept = ([keyword, value]: [string, unknown]): boolean =>
    COPIED.includes(keyword) || (BOUNDS.includes(keyword) && Math.abs(Number(value)) < Number.MAX_SAFE_INTEGER);
  const limitsOthers = others === false || Object.keys(others ?? {}).length > 0;
  return {
    ...(branches ? { anyOf: branches.map(portable) } : { type: type as string | undefined }),
    ...Object.fromEntries(Object.entries(whole).filter(isKept)),
    ...('const' in whole && { enum: [whole.const] }),
    ...(properties && { properties: mapValues(properties, portable) }),
    ...(limitsOthers && { additionalProperties: others && portable(others) }),
    ...(items && !Array.isArray(items) && { items: portable(items) }),
  };
}

function mapValues<From, To>(record: Record<string, From>, map: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value)]));
}
