import { BotwrightError } from '../../src/problem.js';

/** Runs a write, and if OCS refuses its form, points each of OCS's field errors at the spec's field. */
export async function inSpecTerms<T>(write: Promise<T>, pointerOf: (field: string) => string | undefined): Promise<T> {
  try {
    return await write;
  } catch (error) {
    if (!(error instanceof BotwrightError) || error.code !== 'refused') throw error;
    const mistakes = (error.facts.mistakes ?? []).map(({ detail, pointer }) => ({
      detail,
      pointer: pointerOf(pointer?.slice(1) ?? ''),
    }));
    const said = mistakes.map(({ pointer, detail }) =>
      pointer ? `${pointer.slice(1).replaceAll('/', '.')}: ${detail}` : detail,
    );
    const [what] = error.message.split('. ');
    throw new BotwrightError('refused', said.length > 0 ? `${what}. ${said.join(' ')}` : error.message, { mistakes });
  }
}
