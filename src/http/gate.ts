const FIRST_BACK_OFF_MS = 250;
const LONGEST_BACK_OFF_MS = 8_000;
/** Past this, waiting is better left to a durable timer than to a request that holds a worker's slot. */
const LONGEST_WAIT_MS = 10_000;

/** The host asked for a pause that is too long to sit out. */
export class HeldBack extends Error {
  constructor(readonly retryAfterMs: number) {
    super(`it asked for a pause, of which ${Math.ceil(retryAfterMs / 1000)} s remain`);
  }
}

interface Waiter {
  rank: number;
  admit(): void;
  refuse(reason: unknown): void;
}

/** Lets a limited number of requests at one host, by rank and then by arrival, and none while the host wants a pause. */
export class Gate {
  readonly #waiting = new Set<Waiter>();
  #free: number;
  #heldUntil = 0;
  #backOffMs = FIRST_BACK_OFF_MS;
  #timer: NodeJS.Timeout | undefined;

  constructor(limit: number) {
    this.#free = limit;
  }

  /** Resolves when the caller may send. It must then call `leave`. */
  enter(signal?: AbortSignal, rank = 0): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = (): void => {
        waiter.refuse(signal?.reason);
        this.#admit();
      };
      const forget = (): void => {
        this.#waiting.delete(waiter);
        signal?.removeEventListener('abort', abort);
      };
      const waiter: Waiter = {
        rank,
        admit: () => {
          forget();
          resolve();
        },
        refuse: (reason) => {
          forget();
          reject(reason);
        },
      };
      signal?.addEventListener('abort', abort);
      this.#waiting.add(waiter);
      this.#admit();
    });
  }

  leave(): void {
    this.#free += 1;
    this.#admit();
  }

  /** Starts or lengthens a pause after a 429, and returns what is left of it. */
  hold(askedMs: number | undefined): number {
    const now = performance.now();
    if (askedMs !== undefined) {
      this.#heldUntil = Math.max(this.#heldUntil, now + askedMs);
    } else if (now >= this.#heldUntil) {
      // Requests that were in flight together are refused together, and count as one refusal.
      this.#heldUntil = now + this.#backOffMs;
      this.#backOffMs = Math.min(this.#backOffMs * 2, LONGEST_BACK_OFF_MS);
    }
    this.#admit();
    return Math.round(this.#heldUntil - now);
  }

  /** Notes that the host served a request, so that the next back-off starts short again. */
  served(): void {
    if (performance.now() >= this.#heldUntil) this.#backOffMs = FIRST_BACK_OFF_MS;
  }

  refuseWaiting(reason: unknown): void {
    clearTimeout(this.#timer);
    for (const waiter of this.#waiting) waiter.refuse(reason);
  }

  #admit(): void {
    clearTimeout(this.#timer);
    const pauseMs = Math.ceil(this.#heldUntil - performance.now());
    if (pauseMs > LONGEST_WAIT_MS) {
      this.refuseWaiting(new HeldBack(pauseMs));
    } else if (pauseMs > 0) {
      if (this.#waiting.size > 0) this.#timer = setTimeout(() => this.#admit(), pauseMs);
    } else {
      while (this.#free > 0 && this.#waiting.size > 0) {
        this.#free -= 1;
        [...this.#waiting].reduce((first, each) => (each.rank < first.rank ? each : first)).admit();
      }
    }
  }
}
