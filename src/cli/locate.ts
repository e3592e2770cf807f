import { BotwrightError, type Mistake, type Problem } from '../problem.js';
import type { SpecFile } from '../spec/files.js';

export type LocatedSpec = Pick<SpecFile, 'spec' | 'locate'>;

function place(mistakes: Mistake[], specFile: LocatedSpec): Mistake[] {
  return mistakes.flatMap((mistake) => (mistake.pointer ? specFile.locate(mistake) : mistake));
}

/** Gives the problem's mistakes the file and line of their pointers. */
export function located(problem: Problem, specFile: LocatedSpec | undefined): Problem {
  return problem.errors && specFile ? { ...problem, errors: place(problem.errors, specFile) } : problem;
}

/** Does the same for a batch's own problem, whose pointers begin with the spec's place in the batch. */
export function locatedInBatch(problem: Problem, specFiles: LocatedSpec[]): Problem {
  const errors = problem.errors?.flatMap((mistake) => {
    const [, index, pointer] = /^\/specs\/(\d+)(.*)/.exec(mistake.pointer ?? '') ?? [];
    return specFiles[Number(index)]?.locate({ ...mistake, pointer }) ?? mistake;
  });
  return errors ? { ...problem, errors } : problem;
}

/** Does the same for an error that `work` throws. */
export async function locating<T>(specFile: LocatedSpec, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof BotwrightError) error.facts.mistakes &&= place(error.facts.mistakes, specFile);
    throw error;
  }
}
