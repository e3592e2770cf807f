import { hashOf } from '../../src/blueprint/marker.js';
import type { SurveyInput } from '../types.js';

/** Runs a read, unless one of that name has been made for this survey already. */
type Once = <T>(name: string, read: () => Promise<T>) => Promise<T>;

export const readNow: Once = (_, read) => read();

/** What a survey may use in place of reading again. */
export interface Readings {
  /** Team-wide listings read since then. */
  notBefore: number;
  once: Once;
}

/** Reads each thing once, from now on. */
export class KeptReadings implements Readings {
  readonly notBefore = Date.now() - 1;
  readonly #reads = new Map<string, Promise<unknown>>();

  readonly once: Once = <T>(name: string, read: () => Promise<T>) => {
    const reading = (this.#reads.get(name) as Promise<T> | undefined) ?? read();
    this.#reads.set(name, reading);
    reading.catch(() => this.#reads.delete(name));
    return reading.then((value) => structuredClone(value));
  };
}

/** A snapshot that is older than this would miss too much of what people do by hand. */
const MAX_AGE_MS = 20_000;

/**
 * What a command has read of its bot while Temporal was starting, and so before its job held the bot's lock. Every job
 * that writes holds that lock, so the readings are good if it has been free since they began.
 */
export class ReadAhead extends KeptReadings {
  #subject?: string;

  constructor(input: SurveyInput) {
    super();
    this.#subject = subjectOf(input);
  }

  /** The readings, for the first survey of this spec, if they are still good. */
  take(input: SurveyInput): Readings | undefined {
    if (subjectOf(input) !== this.#subject) return undefined;
    this.#subject = undefined;
    return Date.now() - this.notBefore < Math.min(input.freeForMs ?? 0, MAX_AGE_MS) ? this : undefined;
  }
}

function subjectOf({ team, spec, options }: SurveyInput): string {
  return hashOf([team, spec, options]);
}
