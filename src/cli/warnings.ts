import type { Mistake } from '../problem.js';
import type { SpecFile } from '../spec/files.js';
import { isLeftOutVia } from '../spec/rules/reports.js';

/** The warnings of a file that a job or a plan, which gets only the checked spec, cannot give again. */
export function unrepeatedWarnings({ textWarnings = [], warnings }: SpecFile): Mistake[] {
  return [...textWarnings, ...warnings.filter(isLeftOutVia)];
}
