import { BotwrightError } from '../../src/problem.js';

/** For a step's own call to Temporal. */
export function unavailable(cause: unknown): never {
  throw new BotwrightError('unavailable', `Temporal did not answer: ${(cause as Error).message}`, { cause });
}
