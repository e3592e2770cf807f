import { setTimeout as sleep } from 'node:timers/promises';
import { defaultGrpcRetryOptions, makeGrpcRetryInterceptor } from '@temporalio/client';

export interface Retries {
  readonly interceptor: ReturnType<typeof makeGrpcRetryInterceptor>;
  /** Plans no more attempts, and resolves once those that are planned have begun. */
  stop(): Promise<void>;
}

/** Timers of nearly the same time may fire in either order. */
const MARGIN_MS = 50;

/** The SDK's own retries run from a timer, where one that meets a closed connection throws and ends the process. */
export function stoppableRetries(): Retries {
  const usual = defaultGrpcRetryOptions();
  let stopped = false;
  let lastDue = 0;
  return {
    interceptor: makeGrpcRetryInterceptor({
      retryableDecider: (attempt, status) => !stopped && usual.retryableDecider(attempt, status),
      delayFunction(attempt, status): number {
        const ms = usual.delayFunction(attempt, status);
        lastDue = Math.max(lastDue, performance.now() + ms + MARGIN_MS);
        return ms;
      },
    }),
    async stop(): Promise<void> {
      stopped = true;
      const ms = lastDue - performance.now();
      if (ms > 0) await sleep(ms);
    },
  };
}
