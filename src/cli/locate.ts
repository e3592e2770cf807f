import { BotwrightError, type Mistake, type Problem } from '../problem.js';
import type { SpecFile } from '../spec/files.js';

function place(mistakes: Mistake[], source: SpecFile): Mistake[] {
  return mistakes.flatMap((mistake) => (mistake.pointer ? source.locate(mistake) : mistake));
}

/** Gives the problem's mistakes the file and line of their pointers. */
export function located(problem: Problem, source: SpecFile | undefined): Problem {
  return problem.errors && source ? { ...problem, errors: place(problem.errors, source) } : problem;
}

/** Does the same for an error that `work` throws. */
export async function locating<T>(source: SpecFile, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof BotwrightError) error.facts.mistakes &&= place(error.facts.mistakes, source);
    throw error;
  }
}
