import { expect } from 'vitest';
import { BotwrightError, type Mistake } from '../../src/problem.js';

export const minimal = {
  key: 'kano',
  name: 'Kano',
  interviews: ['a', 'b', 'c'].map((id) => ({ id, questions: [`Question ${id}?`] })),
};

export const document = (paths: object, rest = {}) => ({
  openapi: '3.1.0',
  info: { title: 'API', version: '1' },
  paths,
  ...rest,
});

/** The mistakes that a call is refused with. Fails if it is accepted. */
export async function refused(call: () => unknown): Promise<Mistake[]> {
  const error = await Promise.resolve()
    .then(call)
    .then(
      () => 'accepted',
      (thrown) => thrown,
    );
  expect(error).toBeInstanceOf(BotwrightError);
  expect(error.code).toBe('invalid-input');
  for (const mistake of error.facts.mistakes) expect(mistake.remedy).toMatch(/\w/);
  return error.facts.mistakes;
}
