import * as z from 'zod';
import { LIMITS, megabytes } from '../../src/spec/limits.js';
import { code, described, number, page, table } from './markdown.js';

type Schema = z.core.JSONSchema.JSONSchema;

/** The fields whose own fields have a table, and its heading. Any other's follow it, as in `model.name`. */
const SECTIONS: Record<string, string> = {
  interviews: 'Interviews',
  questions: 'Questions',
  completion: 'Reports',
  expiry: 'Reports',
  channels: 'Channels',
  auth_providers: 'Auth providers',
  cohorts: 'Cohorts',
  connect: 'Connect',
  actions: 'Actions',
  events: 'Events',
  nodes: 'Nodes',
  options: 'Job options',
};

export function specPage(schema: z.ZodType): string {
  const sections = new Map<string, Map<string, string[]>>();

  function add(holder: Schema, heading: string, prefix = ''): void {
    const rows = sections.get(heading) ?? new Map<string, string[]>();
    sections.set(heading, rows);
    for (const { properties = {}, required = [], path } of objectsIn(holder, prefix)) {
      for (const [name, field] of Object.entries(properties as Record<string, Schema>)) {
        const own = prefix === '' ? SECTIONS[name] : undefined;
        const term = code(path + name + (field.const === undefined ? '' : `: ${field.const}`));
        const isRequired = required.includes(name) && field.const === undefined;
        const [text, ...preset] = described(term, field.description).split(/ (?=Default: )/);
        const meaning = [isRequired && 'Required.', text, ...factsOf(field), ...preset];
        const row = [
          own ? `[${term}](#${own.toLowerCase().replaceAll(' ', '-')})` : term,
          meaning.filter(Boolean).join(' '),
        ];
        // Two fields, or two forms of one, may share fields of their own.
        rows.set(row.join(), row);
        add(field, own ?? heading, own ? '' : path + name);
      }
    }
  }

  add(z.toJSONSchema(schema, { io: 'input' }), 'Fields');
  const tables = [...sections].map(([heading, rows]) => [
    heading,
    `## ${heading}\n\n${table(['Field', 'Meaning'], [...rows.values()])}`,
  ]);
  const limits = Object.entries(LIMITS).map(([name, most]) => [
    name,
    name.endsWith('Bytes') ? megabytes(most) : number(most),
  ]);
  return page('spec', Object.fromEntries(tables), Object.fromEntries(limits));
}

/** The objects with fields that a value may be or hold, and what stands before the names of those fields. */
function objectsIn(schema: Schema, at: string): (Schema & { path: string })[] {
  if (schema.properties) return [{ ...schema, path: at && `${at}.` }];
  const { items, additionalProperties: values } = schema;
  return [
    ...[...(schema.anyOf ?? []), ...(schema.oneOf ?? [])].flatMap((form) => objectsIn(form, at)),
    ...(typeof items === 'object' ? objectsIn(items as Schema, at && `${at}[]`) : []),
    ...(typeof values === 'object' ? objectsIn(values, `${at}.NAME`) : []),
  ];
}

/** What the schema itself says of a field. */
function factsOf({
  type,
  enum: choices,
  maxLength,
  minItems,
  maxItems,
  minimum = 0,
  maximum,
  default: preset,
}: Schema): (string | false)[] {
  const size = maxItems === undefined ? '' : ` of ${maxItems === minItems ? '' : 'up to '}${number(maxItems)}`;
  return [
    choices !== undefined && `One of ${choices.map(code).join(', ')}.`,
    maxLength !== undefined && `Up to ${number(maxLength)} characters.`,
    type === 'array' && `A list${size}.`,
    maximum !== undefined && maximum < 2 ** 31 - 1 && `From ${minimum} to ${maximum}.`,
    preset !== undefined && typeof preset !== 'object' && `Default: ${code(preset)}.`,
  ];
}
