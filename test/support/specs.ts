import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

/** The sample spec, as a person writes it, with these fields replaced. */
export function kano(changes: Record<string, unknown> = {}) {
  return { ...parse(readFileSync(new URL('../../examples/kano.yaml', import.meta.url), 'utf8')), ...changes };
}
