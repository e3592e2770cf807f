// What the three pages share.
import { readFileSync } from 'node:fs';

/** A flag, a setting, or a name with an underscore. */
const NAME = /(?<![\w-])(--[a-z][a-z-]*|\w+_[\w*]*)/g;

/** A description as a paragraph or a cell. It is written as plain text, since help and JSON Schemas show it too. */
export function described(what: string, description: string | undefined): string {
  if (!description?.trim()) throw new Error(`${what} has no description. Give it one where it is defined.`);
  return description
    .split('`')
    .map((part, index) => (index % 2 === 1 ? part : part.replace(NAME, '`$1`').replace(/ \*(?= )/g, ' `*`')))
    .join('`');
}

export const code = (text: unknown): string => `\`${text}\``;

export const number = (value: number): string => value.toLocaleString('en');

export function table(header: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(header), `|${'---|'.repeat(header.length)}`, ...rows.map(line)].join('\n');
}

/**
 * Fills the `{{name}}`s of a template in this folder, which holds what belongs to no one command, field or setting. It
 * must have a place for each of the `parts`, and may use the `figures`.
 */
export function page(name: string, parts: Record<string, string>, figures: Record<string, string> = {}): string {
  const file = `scripts/reference/${name}.template`;
  const template = readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8');
  for (const key of Object.keys(parts))
    if (!template.includes(`{{${key}}}`)) throw new Error(`Add {{${key}}} to ${file}.`);
  const text = template.replace(/\{\{(.+?)\}\}/g, (place, key: string) => {
    const filling = parts[key] ?? figures[key];
    if (filling === undefined) throw new Error(`Nothing fills ${place} in ${file}.`);
    return filling;
  });
  return `<!-- Written by \`npm run docs\`, from the code's descriptions and scripts/reference/. -->\n\n${text}`;
}
