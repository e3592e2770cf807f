import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSpecs } from '../../src/spec/files.js';
import { scratchFolder } from './temporal.js';

/** The spec that a command reads from a file with this text. */
export async function specIn(yaml: string) {
  const file = join(scratchFolder(), 'bot.yaml');
  writeFileSync(file, yaml);
  const [{ spec }] = await readSpecs([file]);
  return spec;
}
