interface Reading<T> {
  startedAt: number;
  value: Promise<T>;
}

/**
 * A costly read, such as a whole team's listing, that concurrent callers share. Each gets a result whose reading
 * began after the time that it names, so sharing never hides a write that the caller knows of.
 */
export class SharedRead<T> {
  readonly #load: () => Promise<T>;
  #latest?: Reading<T>;
  #next?: Promise<T>;

  constructor(load: () => Promise<T>) {
    this.#load = load;
  }

  get(notBeforeMs: number = Date.now()): Promise<T> {
    const latest = this.#latest;
    if (!latest) return this.#start();
    if (latest.startedAt > notBeforeMs) return latest.value;
    // Everyone who arrives during one reading shares the next.
    const start = (): Promise<T> => this.#start();
    this.#next ??= latest.value.then(start, start);
    return this.#next;
  }

  #start(): Promise<T> {
    const reading = { startedAt: Date.now(), value: this.#load() };
    this.#latest = reading;
    this.#next = undefined;
    reading.value.catch(() => {
      reading.startedAt = Number.NEGATIVE_INFINITY;
    });
    return reading.value;
  }
}
