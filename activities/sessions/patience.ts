import { BotwrightError } from '../../src/problem.js';
import type { StepContext } from '../context.js';

const ATTEMPTS = 3;
const PAUSE_MS = 250;
/** Whoever asked decides whether to wait for longer. What has been read is kept either way. */
const LONGEST_PAUSE_MS = 10_000;

/** One lost request among hundreds must not start the whole scan again. */
export async function patiently<T>(
  context: StepContext,
  read: () => Promise<T>,
  isFinal: (error: unknown) => boolean = () => false,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof BotwrightError && error.retryable) || attempt === ATTEMPTS || isFinal(error)) throw error;
      const pauseMs = error.facts.retryAfterMs ?? PAUSE_MS * attempt;
      if (pauseMs > LONGEST_PAUSE_MS) throw error;
      await context.pause(pauseMs);
    }
  }
}

/** Whether OCS is up, and chokes on this one thing. */
export function isOfOneSession(error: unknown): boolean {
  return error instanceof BotwrightError && (error.facts.status === 500 || error.code === 'unexpected-reply');
}

/** The client's own limit on requests is what holds them back. */
const AT_ONCE = 16;

/** Does `work` for each, several at a time. After a failure it begins no more, and waits for those under way. */
export async function forEach<T>(items: Iterable<T>, work: (item: T) => Promise<void>): Promise<void> {
  const queue = (function* () {
    yield* items;
  })();
  const turns = Array.from({ length: AT_ONCE }, async () => {
    for (const item of queue) await work(item);
  });
  for (const turn of await Promise.allSettled(turns)) if (turn.status === 'rejected') throw turn.reason;
}
