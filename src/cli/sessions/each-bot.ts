import { BotwrightError, type Problem, problemOf } from '../../problem.js';
import type { SpecFile } from '../../spec/files.js';
import type { Spec } from '../../spec/types.js';
import { EXIT } from '../exit.js';
import { locating } from '../locate.js';
import { type Output, problemText } from '../output.js';

export interface EachBot<T> {
  read: T[];
  failed: { key: string; error: Problem }[];
}

/** Reads one bot after another. One that cannot be read is told of, fails the command, and does not hide the others. */
export async function readEach<T>(
  out: Output,
  sources: SpecFile[],
  read: (spec: Spec) => Promise<T>,
): Promise<EachBot<T>> {
  const all: EachBot<T> = { read: [], failed: [] };
  for (const source of sources) {
    try {
      all.read.push(await locating(source, () => read(source.spec)));
    } catch (error) {
      const isOfAll = !(error instanceof BotwrightError) || ['invalid-input', 'invalid-settings'].includes(error.code);
      if (isOfAll || sources.length === 1) throw error;
      const failure = { key: source.spec.key, error: out.redacted(problemOf(error)) };
      all.failed.push(failure);
      out.say(`${failure.key}: ${problemText(failure.error)}`);
      out.status = EXIT.failed;
    }
  }
  return all;
}
