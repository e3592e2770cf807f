import { BotwrightError } from '../problem.js';

/**
 * Gives the error of a 500 the means to tell a request that the server cannot cope with from an outage. `askElsewhere`
 * makes another request, which needs the same sign-in and database. Any other error is returned as it is.
 */
export function withCrash(error: unknown, request: string, askElsewhere: () => Promise<unknown>): unknown {
  if (!(error instanceof BotwrightError) || error.facts.status !== 500) return error;
  const othersAnswer = (): Promise<boolean> =>
    askElsewhere().then(
      () => true,
      (failure: unknown) => failure instanceof BotwrightError && !failure.retryable,
    );
  return new BotwrightError(error.code, error.message, { ...error.facts, crash: { request, othersAnswer } });
}
