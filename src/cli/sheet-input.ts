import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { BotwrightError } from '../problem.js';
import { type Onboarding, onboardSpecs, readSheet } from '../sheet/index.js';
import { readSpecs } from '../spec/files.js';
import { LIMITS } from '../spec/limits.js';

export interface SheetFlags {
  bots?: string;
  template?: string;
}

/** The specs that a sheet makes of `--bots` or `--template`. */
export async function readOnboarding(sheet: string, { bots, template }: SheetFlags): Promise<Onboarding> {
  const path = bots ?? template;
  if (path === undefined || (bots !== undefined && template !== undefined))
    throw new BotwrightError('invalid-input', 'A sheet needs either --bots PATH or --template FILE.');
  const files = await readSpecs([path], { filledBySheet: true });
  const specs = files.map(({ spec }) => spec);
  const [first, ...more] = specs;
  if (template !== undefined && more.length > 0)
    throw new BotwrightError('invalid-input', `A template is one spec, and ${template} holds ${specs.length}.`);
  const made = onboardSpecs(
    await readSheet(await bytesOf(sheet), sheet),
    template !== undefined && first ? { template: first } : { bots: specs },
  );
  const keys = new Set(made.specs.map(({ key }) => key));
  const ofSpecs = files
    .filter(({ spec }) => template !== undefined || keys.has(spec.key))
    .flatMap(({ warnings }) => warnings)
    // The sheet may add a report that the spec lacks. If it does not, the job says so.
    .filter(({ pointer }) => pointer !== '/completion' && pointer !== '/expiry');
  return { ...made, warnings: [...ofSpecs, ...made.warnings] };
}

/** One byte past the limit is enough for the sheet to be refused. */
async function bytesOf(file: string): Promise<Uint8Array> {
  try {
    return await buffer(createReadStream(file, { end: LIMITS.sheetBytes }));
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    const detail = code === 'ENOENT' ? 'There is no such file.' : `It cannot be read (${code}).`;
    const mistakes = [{ file, detail, remedy: 'Check the path.' }];
    throw new BotwrightError('invalid-input', 'The sheet cannot be read.', { mistakes, cause });
  }
}
