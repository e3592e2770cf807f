import { problemOf } from '../../problem.js';

export interface Check {
  name: string;
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  detail: string;
  remedy?: string;
}

/** Text alone means that all is well. */
export type Finding = string | Omit<Check, 'name'>;

export class Checks {
  readonly all: Check[] = [];
  readonly #redact: (text: string) => string;

  constructor(redact: (text: string) => string) {
    this.#redact = redact;
  }

  /** Says whether the checks that rest on this one can be made. */
  add(name: string, finding: Finding): boolean {
    const check = typeof finding === 'string' ? { status: 'ok' as const, detail: finding } : finding;
    this.all.push({ name, ...check });
    return check.status === 'ok' || check.status === 'warning';
  }

  /** Likewise, for a check that fails by throwing. `remedy` is for an error that brings none. */
  async run(name: string, look: () => Promise<Finding>, remedy?: string): Promise<boolean> {
    const failure = (error: unknown): Finding => {
      const { detail, title, errors = [] } = problemOf(error);
      const [only] = errors;
      if (errors.length <= 1) return { status: 'failed', detail: this.#redact(detail), remedy: only?.remedy ?? remedy };
      // A remedy makes sense only beside its own mistake.
      const lines = new Set(errors.map((each) => [each.detail, each.remedy ?? []].flat().join(' ')));
      return { status: 'failed', detail: `${title}.`, remedy: this.#redact([...lines].join('\n')) };
    };
    return this.add(name, await look().catch(failure));
  }
}
