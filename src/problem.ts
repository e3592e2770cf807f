/** The closed set of things that go wrong, each with its RFC 9457 title. Codes are public: never rename one. */
export const PROBLEM_TITLES = {
  'invalid-input': 'The input has mistakes',
  'invalid-settings': 'The settings have mistakes',
  'unknown-reference': 'The spec names something that does not exist',
  authentication: 'Sign-in was refused',
  permission: 'A permission is missing',
  conflict: 'Something else is in the way',
  drift: 'The bot was changed by hand',
  'confirmation-needed': 'This change needs a confirmation',
  refused: 'The server refused a write',
  'publish-failed': 'The version was not published',
  'rehearsal-failed': 'The new version did not answer properly',
  unavailable: 'A server is not available',
  'unexpected-reply': 'A reply was not understood',
  'not-found': 'There is no such thing',
  'too-large': 'The input is past a limit',
  'rate-limited': 'Too many requests',
  cancelled: 'The job was cancelled',
  internal: 'Botwright met an error of its own',
} as const;

export type ProblemCode = keyof typeof PROBLEM_TITLES;

/** For the codes that a caller can bring about. */
export const HTTP_STATUSES: Partial<Record<ProblemCode, number>> = {
  'invalid-input': 422,
  'unknown-reference': 422,
  authentication: 401,
  permission: 403,
  'not-found': 404,
  conflict: 409,
  'confirmation-needed': 409,
  'too-large': 413,
  'rate-limited': 429,
  unavailable: 503,
};

const TYPE_PREFIX = 'urn:botwright:problem:';

/** One thing to mend, and where it is. */
export interface Mistake {
  /** What is wrong. */
  detail: string;
  /** What to do about it. */
  remedy?: string;
  /** For drift: a unified diff. */
  diff?: string;
  /** A JSON Pointer into the spec or request, such as `/interviews/0/id`. */
  pointer?: string;
  /** For a request: a query parameter or a header. */
  parameter?: string;
  file?: string;
  line?: number;
  /** For a spreadsheet: the tab, the row as the spreadsheet numbers it, and the column's header. */
  sheet?: string;
  row?: number;
  column?: string;
}

/** An RFC 9457 problem. */
export interface Problem {
  type: string;
  title: string;
  detail: string;
  /** The step of the job that met it. */
  step?: string;
  errors?: Mistake[];
  /** For `confirmation-needed`: each consequence that a person must accept. */
  confirmations?: string[];
}

export interface ErrorFacts {
  mistakes?: Mistake[];
  confirmations?: string[];
  /** For a sheet with mistakes: what else is worth mending while it is open. */
  warnings?: Mistake[];
  /** The write may have been committed, or may still be. */
  outcomeUnknown?: boolean;
  /** How long the server asked us to stay away. */
  retryAfterMs?: number;
  /** The HTTP status that led to this error. */
  status?: number;
  /** The reply was asked for, and was too late or too large. */
  overLimit?: boolean;
  /** For a 500: which request met it, and a way to ask whether the server answers others. */
  crash?: { request: string; othersAnswer(): Promise<boolean> };
  cause?: unknown;
}

/** Every error that Botwright expects. Only `unavailable` is worth another try. Never put a secret in one. */
export class BotwrightError extends Error {
  override readonly name = 'BotwrightError';
  readonly code: ProblemCode;
  readonly facts: ErrorFacts;

  constructor(code: ProblemCode, message: string, facts: ErrorFacts = {}) {
    super(message, facts.cause === undefined ? undefined : { cause: facts.cause });
    this.code = code;
    this.facts = facts;
  }

  get retryable(): boolean {
    return this.code === 'unavailable';
  }
}

export function problem(code: ProblemCode, detail: string, errors: Mistake[] = []): Problem {
  return { type: TYPE_PREFIX + code, title: PROBLEM_TITLES[code], detail, ...(errors.length > 0 && { errors }) };
}

export function problemOf(error: unknown): Problem {
  if (!(error instanceof BotwrightError))
    return problem('internal', error instanceof Error ? error.message : String(error));
  const { mistakes, confirmations } = error.facts;
  return { ...problem(error.code, error.message, mistakes), ...(confirmations && { confirmations }) };
}

export function codeOf({ type }: Problem): ProblemCode {
  const code = type.slice(TYPE_PREFIX.length);
  return Object.hasOwn(PROBLEM_TITLES, code) ? (code as ProblemCode) : 'internal';
}

/** What a person must accept before a job goes on, if that is what stopped it. Earlier releases stored only the detail. */
export function confirmationsOf(problem: Problem | undefined): string[] | undefined {
  return problem && codeOf(problem) === 'confirmation-needed' ? (problem.confirmations ?? [problem.detail]) : undefined;
}
