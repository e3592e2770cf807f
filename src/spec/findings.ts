import { distance } from 'fastest-levenshtein';
import { BotwrightError, type Mistake } from '../problem.js';
import { LIMITS } from './limits.js';

export type Path = readonly PropertyKey[];

/** A function is called only if the mistake is kept, since a search for a near name is costly. */
type Remedy = string | (() => string);

/** Gathers mistakes and warnings, so that all are reported at once. */
export class Findings {
  readonly mistakes: Mistake[] = [];
  readonly warnings: Mistake[] = [];
  readonly #stored: boolean;

  /** `stored`: the spec is that of a job or a bot that already exists. */
  constructor(stored = false) {
    this.#stored = stored;
  }

  refuse(path: Path, detail: string, remedy: Remedy): void {
    keep(this.mistakes, path, detail, remedy);
  }

  /** For a rule that release 0.1.0 lacked. What that release took must still run, and be removable, so it gets a warning. */
  refuseUnlessStored(path: Path, detail: string, remedy: Remedy): void {
    keep(this.#stored ? this.warnings : this.mistakes, path, detail, remedy);
  }

  warn(path: Path, detail: string, remedy: Remedy): void {
    keep(this.warnings, path, detail, remedy);
  }
}

function keep(list: Mistake[], path: Path, detail: string, remedy: Remedy): void {
  if (list.length > LIMITS.mistakes) return;
  list.push({ pointer: pointerTo(path), detail, remedy: typeof remedy === 'string' ? remedy : remedy() });
}

export function pointerTo(path: Path): string {
  return path.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

export function pathOf(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

export function invalidInput(subject: string, mistakes: Mistake[]): BotwrightError {
  if (mistakes.length > LIMITS.mistakes) {
    const message = `${subject} has more than ${LIMITS.mistakes} mistakes. These are the first.`;
    return new BotwrightError('invalid-input', message, { mistakes: mistakes.slice(0, LIMITS.mistakes) });
  }
  const count = mistakes.length === 1 ? '1 mistake' : `${mistakes.length} mistakes`;
  return new BotwrightError('invalid-input', `${subject} has ${count}.`, { mistakes });
}

/** For a mistake that stops the reading of its file. */
export function refusal(mistake: Mistake): BotwrightError {
  return new BotwrightError('invalid-input', mistake.detail, { mistakes: [mistake] });
}

/** The mistakes that a refusal carries. Any other error is thrown again. */
export function mistakesOf(error: unknown): Mistake[] {
  if (error instanceof BotwrightError && error.facts.mistakes) return error.facts.mistakes;
  throw error;
}

/** A value for a message: short, and with control characters made visible. */
export function quote(value: unknown): string {
  if (typeof value !== 'string') return String(JSON.stringify(value)).slice(0, 80);
  return JSON.stringify(value.length > 80 ? `${value.slice(0, 77)}...` : value);
}

export function nearest(word: string, known: readonly string[]): string | undefined {
  if (word.length > 200) return undefined;
  const fold = (text: string): string => text.toLowerCase().replace(/[-_\s]/g, '');
  const folded = fold(word);
  let best: string | undefined;
  let least = Math.max(folded.length > 3 ? 2 : 1, Math.floor(folded.length / 3)) + 1;
  for (const candidate of known) {
    const apart = distance(folded, fold(candidate));
    if (apart < least) [best, least] = [candidate, apart];
  }
  return best;
}

/** "Did you mean", or else the choices. */
export function suggest(word: string, known: readonly string[]): string {
  const near = nearest(word, known);
  if (near !== undefined) return `Did you mean ${quote(near)}?`;
  if (known.length === 0) return 'Remove it.';
  return `Use one of: ${known.slice(0, 20).join(', ')}${known.length > 20 ? ', ...' : '.'}`;
}

/** Each value that repeats an earlier one. */
export function repeats(values: readonly (string | undefined)[]): { index: number; first: number }[] {
  const seen = new Map<string, number>();
  return values.flatMap((value, index) => {
    if (value === undefined) return [];
    const first = seen.get(value);
    if (first !== undefined) return [{ index, first }];
    seen.set(value, index);
    return [];
  });
}
