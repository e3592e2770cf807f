import { setTimeout as sleep } from 'node:timers/promises';
import { App } from '../app/app.js';
import type { Repeat } from '../app/apply.js';
import type { BotFiles } from '../app/bots.js';
import { authoringRequest } from '../engine/authoring.js';
import { JobKeeper } from '../engine/job-keeper.js';
import { KeyReusedError } from '../engine/job-start.js';
import type { Jobs, Started } from '../engine/jobs.js';
import { describeCounts, isFinished, type Progress } from '../job.js';
import { createLog, type Log, redactor } from '../log.js';
import { BotwrightError } from '../problem.js';
import { checkAuthoring } from '../requests/authoring/check.js';
import type { AuthoringTool } from '../requests/authoring/schema.js';
import { allowedHosts, loadSettings, requireOcs, type Settings } from '../settings/index.js';
import { refusal } from '../spec/findings.js';
import { Inputs } from './inputs.js';

const TEMPORAL_MS = 20_000;
const POLL_MS = 500;

/** What the tools share. It is loaded by the first call, and starts Temporal only for one that needs a job. */
export class Backend {
  readonly settings: Settings = loadSettings();
  readonly redact: (text: string) => string = redactor(this.settings.secrets);
  readonly #log: Log = createLog(this.settings, 'error');
  readonly #keeper = new JobKeeper(this.#log);
  app: App = this.#newApp();

  constructor(readonly files: BotFiles) {}

  get inputs(): Inputs {
    return new Inputs(this.app, this.files);
  }

  jobs<T>(use: (jobs: Jobs) => Promise<T>): Promise<T> {
    return this.app.temporal(({ jobs }) => use(jobs), { few: true });
  }

  /** A key counts for one tool, so an agent may use one key for all the calls of a task that differ in their tool. */
  keyOf(tool: string, key: string | undefined): string | undefined {
    return key && `${tool} ${key}`;
  }

  async start(tool: string, key: string | undefined, start: (repeat: Repeat) => Promise<Started>): Promise<Started> {
    try {
      return await start({ idempotencyKey: this.keyOf(tool, key) });
    } catch (error) {
      if (!(error instanceof KeyReusedError)) throw error;
      const detail = 'This idempotency_key was already used with other arguments.';
      throw refusal({ pointer: '/idempotency_key', detail, remedy: 'Give each new request a new key.' });
    }
  }

  author(tool: AuthoringTool, input: unknown, key: string | undefined): Promise<Started> {
    const { settings } = this;
    const call = checkAuthoring({ tool, input }, requireOcs(settings).team, allowedHosts(settings, false) ?? []);
    return this.start(tool, key, (repeat) => this.jobs((jobs) => jobs.start(authoringRequest(call), repeat)));
  }

  /** Runs a job, and reports its steps, until it ends or the call has waited long enough. */
  follow(id: string, call: Call, waitSeconds: number = call.waitSeconds): Promise<Progress> {
    return this.#follow(id, call, call.startedAt + waitSeconds * 1000).catch((cause: Error) => {
      const detail = `The job ${id} has begun, but is out of sight: ${cause.message} Ask get_job how it stands.`;
      throw new BotwrightError('unavailable', detail, { cause });
    });
  }

  async #follow(id: string, call: Call, deadline: number): Promise<Progress> {
    const { app } = this;
    const engine = await app.engine();
    const ended = this.#keeper.keep(engine.jobs, id);
    const worker = engine.startWorker();
    // If the worker stops by itself, the next call opens a new engine.
    worker
      .then(({ stopped }) => stopped)
      .catch(async () => {
        if (this.app !== app) return;
        this.app = this.#newApp();
        await app.close().catch(() => undefined);
      });
    await worker;
    for (let told = 0; ; ) {
      await Promise.race([ended, sleep(Math.max(0, Math.min(POLL_MS, deadline - Date.now())))]);
      const progress = await this.jobs((jobs) => jobs.progress(id));
      const { job, steps, paused } = progress;
      for (const { kind, label } of steps.slice(told)) call.report(kind === 'undo' ? `Undo: ${label}` : label);
      told = Math.max(told, steps.length);
      const last = steps.at(-1);
      const news =
        paused ?? (last?.retry && `${last.label}: ${last.retry.reason}`) ?? (job.counts && describeCounts(job.counts));
      if (news) call.report(news);
      if (isFinished(job.status) || Date.now() >= deadline || call.signal.aborted) return progress;
    }
  }

  #newApp(): App {
    return new App(this.settings, { log: this.#log, deadlines: { firstMs: TEMPORAL_MS, allMs: TEMPORAL_MS } });
  }
}

/** One call of a tool. */
export interface Call {
  backend: Backend;
  startedAt: number;
  /** How long it waits for a job, unless its arguments say otherwise. */
  waitSeconds: number;
  /** The client has stopped waiting. */
  signal: AbortSignal;
  /** Sends a progress notification, if the client asked for them and this is news. */
  report(message: string): void;
  /** Adds a text block after the result. */
  note(text: string): void;
}
