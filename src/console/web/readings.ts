import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyBaseLogger } from 'fastify';
import { LRUCache } from 'lru-cache';
import PQueue from 'p-queue';
import { asking, type ReadProgress } from '../../app/asking.js';
import { BotwrightError, codeOf, type Problem, problemOf } from '../../problem.js';

/** Something that takes requests to OCS or HQ to find out. */
export interface Loader<T> {
  key: string;
  /** Whatever it reads must be newer than `askedAt`, so bots that were asked for together can share a listing. */
  load(how: { askedAt: number; step(): void }): Promise<T>;
  /** How many rows the value holds, if that can be many. */
  rows?(value: T): number;
  /** The least time for which a value is used again. */
  keepMs?: number;
  /** Asks, at little cost, when the value last changed. One that was read before then is not used. */
  changedAt?(): Promise<number>;
  /** It is read for a page about something else. The page about it reads it again, as it may have changed since. */
  inPassing?: boolean;
}

/** What is known of a loader. With neither a value nor a problem, its first reading has not ended. */
export interface Reading<T> {
  value?: T;
  problem?: Problem;
  /** When the reading that gave them was asked for. */
  at?: number;
  /** A newer reading is on its way. */
  busy: boolean;
  /** How often that one has called `step`. */
  steps: number;
  /** How far it has come in a long read of Sessions. */
  progress?: ReadProgress;
}

/** What a page needs it for: its subject, one row of its list, or a search through all bots. */
export type Need = 'subject' | 'row' | 'search';

interface Attempt {
  value?: unknown;
  problem?: Problem;
  at: number;
  tookMs: number;
  endedAt: number;
  inPassing?: boolean;
}

interface Flight {
  askedAt: number;
  steps: number;
  progress?: ReadProgress;
  /** The most pressing need for which it has been queued. */
  priority: number;
  start(): Promise<void>;
  ended: Promise<void>;
}

const WAIT_MS = 2000;
const CHANGE_WAIT_MS = 1000;
const KEEP_MS: Record<Need, number> = { subject: 3000, row: 10_000, search: 300_000 };
/** A reading is used again for this many times as long as it took, so that a slow one is not made on every click. */
const KEEP_FACTOR = 10;
const LONGEST_KEEP_MS = 300_000;
const FORGET_MS = 900_000;
const MAX_ROWS = 500_000;
const LIST_READS_AT_ONCE = 4;

/**
 * Reads OCS and HQ in the background, so that no page waits long for them. A page shows what is known after a short
 * wait, and is refreshed until the rest has come. Any process can make any reading, so none depends on this memory.
 */
export class Readings {
  readonly #attempts = new LRUCache<string, Attempt>({ max: 20_000, maxSize: MAX_ROWS, ttl: FORGET_MS });
  readonly #flights = new Map<string, Flight>();
  readonly #queue = new PQueue({ concurrency: LIST_READS_AT_ONCE });
  /** When a job that this process has seen last ended. */
  #changedAt = 0;

  constructor(private readonly log: FastifyBaseLogger) {}

  /** Notes that a job ended then, so that nothing which was read before is taken for current. */
  changed(at: number): void {
    this.#changedAt = Math.max(this.#changedAt, Math.min(at, Date.now()));
  }

  /** With `settling`, only `notBefore` makes a value be read again, so that a page's refreshes come to an end. */
  async read<T>(loader: Loader<T>, need: Need, notBefore: number, settling: boolean): Promise<Reading<T>> {
    const earliest = settling ? notBefore : Math.max(notBefore, this.#changedAt);
    const wantsOwn = need !== 'search' && !loader.inPassing;
    const isTooOld = (attempt?: Attempt): boolean =>
      !attempt || attempt.at < earliest || (wantsOwn && attempt.inPassing === true);
    const hasAged = ({ tookMs, endedAt, problem }: Attempt): boolean => {
      const keepMs = Math.max(loader.keepMs ?? KEEP_MS[need], Math.min(tookMs * KEEP_FACTOR, LONGEST_KEEP_MS));
      const age = Date.now() - endedAt;
      return isOutage(problem) ? age > KEEP_MS.subject : !settling && age > (problem ? KEEP_MS[need] : keepMs);
    };
    const known = this.#attempts.get(loader.key);
    if (this.#flights.has(loader.key) || !known || isTooOld(known) || hasAged(known)) {
      const flight = this.#fly(loader, need);
      await Promise.race([flight.ended, sleep(Math.max(0, flight.askedAt + WAIT_MS - Date.now()), 0, { ref: false })]);
    }
    const reading = this.known(loader);
    return { ...reading, busy: reading.busy || isTooOld(this.#attempts.get(loader.key)) };
  }

  /** What has been read of it already. */
  known<T>({ key }: Loader<T>): Reading<T> {
    const [{ value, problem, at } = {} as Partial<Attempt>, flight] = [this.#attempts.get(key), this.#flights.get(key)];
    return {
      value: value as T | undefined,
      problem,
      at,
      busy: flight !== undefined,
      steps: flight?.steps ?? 0,
      progress: flight?.progress,
    };
  }

  close(): void {
    this.#queue.clear();
  }

  #fly<T>(loader: Loader<T>, need: Need): Flight {
    const flight = this.#flights.get(loader.key) ?? this.#prepare(loader);
    const priority = need === 'row' ? 1 : 0;
    if (need === 'subject') void flight.start();
    else if (priority > flight.priority) {
      flight.priority = priority;
      void this.#queue.add(flight.start, { priority });
    }
    return flight;
  }

  #prepare<T>({ key, load, rows, inPassing }: Loader<T>): Flight {
    const run = async (): Promise<void> => {
      const [{ askedAt }, began] = [flight, Date.now()];
      const times = (): Attempt => ({ at: askedAt, tookMs: Date.now() - began, endedAt: Date.now(), inPassing });
      const onRead = (progress: ReadProgress): void => {
        flight.progress = progress;
      };
      try {
        // No page hangs on a reading, so it can wait for the team's API allowance.
        const value = await asking({ onWait: () => undefined, onRead }, () =>
          load({ askedAt, step: () => flight.steps++ }),
        );
        const size = Math.min(1 + (rows?.(value) ?? 0), MAX_ROWS / 2);
        this.#attempts.set(key, { value, ...times() }, { size });
      } catch (error) {
        if (!(error instanceof BotwrightError)) this.log.error({ err: error }, 'A reading met an error in Botwright');
        this.#attempts.set(key, { problem: problemOf(error), ...times() }, { size: 1 });
      }
      this.#flights.delete(key);
    };
    let running: Promise<void> | undefined;
    let end: () => void;
    const flight: Flight = {
      askedAt: Date.now(),
      steps: 0,
      priority: -1,
      start: () => (running ??= run().then(end)),
      ended: new Promise((resolve) => {
        end = resolve;
      }),
    };
    this.#flights.set(key, flight);
    return flight;
  }
}

/** The readings of one page, and what they add up to. */
export class PageReads {
  /** Whether the page will show more, or better, if it is asked for again. */
  pending = false;
  /** When the oldest reading on the page was asked for. */
  oldest?: number;
  readonly #notBefore: number;

  constructor(
    private readonly readings: Readings,
    notBefore: number,
    private readonly settling: boolean,
  ) {
    this.#notBefore = notBefore <= Date.now() ? notBefore : 0;
  }

  async of<T>(loader: Loader<T>, need: Need = 'subject'): Promise<Reading<T>> {
    const asking = need === 'search' ? undefined : loader.changedAt?.().catch(() => 0);
    const changedAt = asking ? await Promise.race([asking, sleep(CHANGE_WAIT_MS, 0, { ref: false })]) : 0;
    const notBefore = Math.max(this.#notBefore, changedAt <= Date.now() ? changedAt : 0);
    const reading = await this.readings.read(loader, need, notBefore, this.settling);
    this.pending ||= reading.busy || isOutage(reading.problem);
    if (reading.at !== undefined && !isOutage(reading.problem))
      this.oldest = Math.min(this.oldest ?? reading.at, reading.at);
    return reading;
  }
}

export function isOutage(problem: Problem | undefined): boolean {
  return problem !== undefined && codeOf(problem) === 'unavailable';
}

export function isKnown({ at }: Reading<unknown>): boolean {
  return at !== undefined;
}

/** For a loader of a bot that may not have been set up. */
export function nullIfMissing(error: unknown): null {
  if (error instanceof BotwrightError && error.code === 'not-found') return null;
  throw error;
}
