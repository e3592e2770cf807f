/** The fifth wrong password in a row locks the account. */
const WRONG_ANSWERS = 4;
/** Each costs two wrong answers at least. */
export const MAX_PASSWORD_WORKERS = WRONG_ANSWERS / 2;

/**
 * When a password is changed under a running worker, every request in flight is a wrong answer, and one more confirms
 * it. No worker knows of another's, so each keeps to its share.
 */
export function digestInFlight(workers = 1): number {
  return Math.floor(WRONG_ANSWERS / workers) - 1;
}
