import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

/** The sample spec, as a person writes it, with these fields replaced. A model sends its reports, so it has Custom Actions. */
export function kano(changes: Record<string, unknown> = {}) {
  const sample = readFileSync(new URL('../../examples/kano.yaml', import.meta.url), 'utf8');
  return { ...parse(sample.replaceAll('via: code', 'via: action')), ...changes };
}
