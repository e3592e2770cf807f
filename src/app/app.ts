import { setTimeout as sleep } from 'node:timers/promises';
import type { Clients } from '../../activities/clients.js';
import type { StepContext } from '../../activities/context.js';
import type { Engine } from '../engine/engine.js';
import { createLog, type Log } from '../log.js';
import { type Asker, asking, currentAsker } from '../ocs/asker.js';
import { BotwrightError } from '../problem.js';
import type { PendingSetUp } from '../requests/batch.js';
import type { Settings } from '../settings/index.js';

export interface AppOptions extends Pick<Asker, 'onWait' | 'onRead'> {
  /** Whoever asks does so from their own command line or program, and not over a network. */
  attended?: boolean;
  log?: Log;
  /** Told of what a person should mend. By default that is logged. */
  onWarning?(text: string): void;
  /** One that is open already, and that its owner closes. */
  engine?: Engine;
  /** For Temporal's first answer, and for all that one request asks of it. Without them, a request waits. */
  deadlines?: { firstMs: number; allMs: number };
}

const MAX_ATTEMPTS = 3;
const LONGEST_PAUSE_MS = 30_000;

/** What each function of this folder takes first. It loads and opens nothing until a request needs it. */
export class App {
  readonly attended: boolean;
  readonly log: Log;
  #clients?: Promise<Clients>;
  #engine?: Promise<Engine>;

  constructor(
    readonly settings: Settings,
    private readonly options: AppOptions = {},
  ) {
    this.attended = options.attended ?? false;
    this.log = options.log ?? createLog(settings, 'error');
  }

  /** Reads OCS or HQ with the code that jobs run, and tries again if a server does not answer. */
  async read<T>(read: (context: StepContext) => Promise<T>): Promise<T> {
    this.#clients ??= import('../../activities/clients.js').then(({ openClients }) => openClients(this.settings));
    const { context } = await this.#clients;
    const { onWait = this.options.onWait, onRead = this.options.onRead } = currentAsker();
    const warn = this.options.onWarning ?? ((text: string) => this.log.warn(text));
    for (let attempt = 1; ; attempt++) {
      try {
        return await asking({ onWait }, () => read({ ...context, progress: onRead, warn, retry: attempt > 1 }));
      } catch (error) {
        if (!(error instanceof BotwrightError && error.retryable) || attempt === MAX_ATTEMPTS) throw error;
        const pauseMs = error.facts.retryAfterMs ?? Math.min(this.settings.tuning.retryMs * attempt, LONGEST_PAUSE_MS);
        if (pauseMs > LONGEST_PAUSE_MS) throw error;
        await sleep(pauseMs);
      }
    }
  }

  async engine(pending?: PendingSetUp): Promise<Engine> {
    if (this.options.engine) return this.options.engine;
    this.#engine ??= import('./open-engine.js')
      .then(({ openEngine }) => openEngine(this.settings, this.log, pending))
      .catch((error: unknown) => {
        this.#engine = undefined;
        throw error;
      });
    return this.#engine;
  }

  /** Calls Temporal. Unless the calls are `few`, a probe goes first, so that an outage is told as soon as if they were. */
  async temporal<T>(calls: (engine: Engine) => Promise<T>, { few = false } = {}): Promise<T> {
    const [engine, { deadlines }] = [await this.engine(), this.options];
    if (!deadlines) return calls(engine);
    const { probe, withDeadline } = await import('../engine/temporal/calls.js');
    if (!few) await withDeadline(engine.temporal, deadlines.firstMs, () => probe(engine.temporal));
    return withDeadline(engine.temporal, few ? deadlines.firstMs : deadlines.allMs, () => calls(engine));
  }

  async close(): Promise<void> {
    const opened = await Promise.allSettled([this.#engine, this.#clients]);
    await Promise.all(opened.map((each) => each.status === 'fulfilled' && each.value?.close()));
  }
}
