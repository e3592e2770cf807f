import { BotwrightError, type Mistake, type Problem } from '../problem.js';
import type { SpecFile } from '../spec/files.js';

/** A spec, and what finds the place of a pointer into it. */
export type LocatedSpec = Pick<SpecFile, 'spec' | 'locate'>;

function place(mistakes: Mistake[], source: LocatedSpec): Mistake[] {
  return mistakes.flatMap((mistake) => (mistake.pointer ? source.locate(mistake) : mistake));
}

/** Gives the problem's mistakes the file and line of their pointers. */
export function located(problem: Problem, source: LocatedSpec | undefined): Problem {
  return problem.errors && source ? { ...problem, errors: place(problem.errors, source) } : problem;
}

/** Does the same for a batch's own problem, whose pointers begin with the spec's place in the batch. */
export function locatedInBatch(problem: Problem, sources: LocatedSpec[]): Problem {
  const errors = problem.errors?.flatMap((mistake) => {
    const [, index, pointer] = /^\/specs\/(\d+)(.*)/.exec(mistake.pointer ?? '') ?? [];
    return sources[Number(index)]?.locate({ ...mistake, pointer }) ?? mistake;
  });
  return errors ? { ...problem, errors } : problem;
}

/** Does the same for an error that `work` throws. */
export async function locating<T>(source: LocatedSpec, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof BotwrightError) error.facts.mistakes &&= place(error.facts.mistakes, source);
    throw error;
  }
}
