import * as z from 'zod';
import { code, described, page, table } from './markdown.js';

/** The template has a place for each group, by its heading. */
export function settingsPage(groups: Record<string, Record<string, z.ZodType>>): string {
  const tables = Object.entries(groups).map(([heading, settings]) => [
    heading,
    `## ${heading}\n\n${table(['Setting', 'Meaning'], Object.entries(settings).map(rowOf))}`,
  ]);
  return page('settings', Object.fromEntries(tables));
}

function rowOf([name, schema]: [string, z.ZodType]): string[] {
  const preset = schema instanceof z.ZodPrefault ? ` Default: ${code(schema.def.defaultValue)}.` : '';
  return [code(name), described(name, schema.description) + preset];
}
