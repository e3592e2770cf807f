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
  rateLimit: string;
  admit(): void;
  refuse(reason: unknown): void;
}

interface Pause {
  until: number;
  /** The length of the next one, if the host names none. */
  backOffMs: number;
}

/**
 * Lets a limited number of requests at one host, by rank and then by arrival. While one of the host's rate limits is
 * spent, the requests that count against it wait, and the others pass them.
 */
export class Gate {
  readonly #waiting = new Set<Waiter>();
  readonly #pauses = new Map<string, Pause>();
  #free: number;
  #timer: NodeJS.Timeout | undefined;

  constructor(limit: number) {
    this.#free = limit;
  }

  /** Resolves when the caller may send. It must then call `leave`. */
  enter(signal?: AbortSignal, rank = 0, rateLimit = ''): Promise<void> {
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
        rateLimit,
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
  hold(askedMs: number | undefined, rateLimit = ''): number {
    const now = performance.now();
    const pause = this.#pauses.get(rateLimit) ?? { until: 0, backOffMs: FIRST_BACK_OFF_MS };
    this.#pauses.set(rateLimit, pause);
    if (askedMs !== undefined) {
      pause.until = Math.max(pause.until, now + askedMs);
    } else if (now >= pause.until) {
      // Requests that were in flight together are refused together, and count as one refusal.
      pause.until = now + pause.backOffMs;
      pause.backOffMs = Math.min(pause.backOffMs * 2, LONGEST_BACK_OFF_MS);
    }
    this.#admit();
    return Math.round(pause.until - now);
  }

  /** Notes that the host served a request, so that the next back-off starts short again. */
  served(rateLimit = ''): void {
    if (this.#pauseMs(rateLimit) <= 0) this.#pauses.delete(rateLimit);
  }

  refuseWaiting(reason: unknown): void {
    clearTimeout(this.#timer);
    for (const waiter of this.#waiting) waiter.refuse(reason);
  }

  #pauseMs(rateLimit: string, now = performance.now()): number {
    return Math.ceil((this.#pauses.get(rateLimit)?.until ?? 0) - now);
  }

  #admit(): void {
    clearTimeout(this.#timer);
    const now = performance.now();
    const ready: Waiter[] = [];
    let soonestMs = Number.POSITIVE_INFINITY;
    for (const waiter of this.#waiting) {
      const pauseMs = this.#pauseMs(waiter.rateLimit, now);
      if (pauseMs > LONGEST_WAIT_MS) waiter.refuse(new HeldBack(pauseMs));
      else if (pauseMs > 0) soonestMs = Math.min(soonestMs, pauseMs);
      else ready.push(waiter);
    }
    if (Number.isFinite(soonestMs)) this.#timer = setTimeout(() => this.#admit(), soonestMs);
    if (this.#free === 0) return;
    for (const waiter of ready.sort((a, b) => a.rank - b.rank).slice(0, this.#free)) {
      this.#free -= 1;
      waiter.admit();
    }
  }
}
