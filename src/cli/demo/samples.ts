import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { checkSpec } from '../../spec/check.js';
import { readSpecs } from '../../spec/files.js';
import type { Spec } from '../../spec/types.js';

const EXAMPLES = join(dirname(createRequire(import.meta.url).resolve('botwright/package.json')), 'examples');

export function examplePath(name: string): string {
  return join(EXAMPLES, name);
}

/** An example's spec, with its reports going to the sandbox's HQ. */
export async function sampleSpec(name: string, hqUrl: string): Promise<Spec> {
  const [source] = await readSpecs([examplePath(name)]);
  const spec = source?.spec as Spec;
  const moved = <R extends { url: string }>(report?: R): R | undefined =>
    report && { ...report, url: hqUrl + new URL(report.url).pathname };
  // Made-up participants answer at once, which a bot would take for a reply to the question before.
  const pace = spec.conducted_by === 'code' ? { reading_time: '0' } : {};
  return checkSpec({ ...spec, ...pace, completion: moved(spec.completion), expiry: moved(spec.expiry) }).spec;
}
