import { setTimeout as sleep } from 'node:timers/promises';
import { planEach } from '../app/plans.js';
import { type BotPlan, Reader } from '../app/reader.js';
import { authoringRequest } from '../engine/authoring.js';
import { type Engine, openEngine } from '../engine/engine.js';
import { JobKeeper } from '../engine/job-keeper.js';
import { KeyReusedError } from '../engine/job-start.js';
import type { Jobs, Started } from '../engine/jobs.js';
import { withDeadline } from '../engine/temporal/calls.js';
import { describeCounts, isFinished, type Progress } from '../job.js';
import { createLog, type Log, redactor } from '../log.js';
import { BotwrightError } from '../problem.js';
import { checkAuthoring } from '../requests/authoring/check.js';
import type { AuthoringTool } from '../requests/authoring/schema.js';
import { allowedHosts, loadSettings, requireOcs, type Settings } from '../settings/index.js';
import { refusal } from '../spec/findings.js';
import type { JobOptions, Spec } from '../spec/types.js';
import { Inputs } from './inputs.js';

const TEMPORAL_MS = 20_000;
const POLL_MS = 500;

/** What the tools share. It is loaded by the first call, and starts Temporal only for one that needs a job. */
export class Backend {
  readonly settings: Settings = loadSettings();
  readonly redact: (text: string) => string = redactor(this.settings.secrets);
  readonly inputs: Inputs;
  readonly #log: Log = createLog(this.settings, 'error');
  readonly #keeper = new JobKeeper(this.#log);
  #engine?: Promise<Engine>;
  #reader?: Reader;

  constructor(botsPath: string | undefined) {
    this.inputs = new Inputs(this.settings, botsPath);
  }

  get reader(): Reader {
    this.#reader ??= new Reader(this.settings);
    return this.#reader;
  }

  /** The team's listings are read once for all of them. */
  plans(specs: Spec[], options: Partial<JobOptions>, { report, signal, startedAt }: Call): Promise<BotPlan[]> {
    let planned = 0;
    return planEach(specs, this.settings, async (spec) => {
      signal.throwIfAborted();
      const plan = this.reader.plan(spec, options, { shared: true, since: startedAt });
      return plan.finally(() => report(`${++planned} of ${specs.length} bots planned`));
    });
  }

  async jobs<T>(use: (jobs: Jobs) => Promise<T>): Promise<T> {
    const { temporal, jobs } = await this.#open();
    return withDeadline(temporal, TEMPORAL_MS, () => use(jobs));
  }

  /** A key counts for one tool, so an agent may use one key for all the calls of a task that differ in their tool. */
  async start(
    tool: string,
    key: string | undefined,
    start: (jobs: Jobs, how: { idempotencyKey?: string }) => Promise<Started>,
  ): Promise<Started> {
    try {
      return await this.jobs((jobs) => start(jobs, { idempotencyKey: key && `${tool} ${key}` }));
    } catch (error) {
      if (!(error instanceof KeyReusedError)) throw error;
      const detail = 'This idempotency_key was already used with other arguments.';
      throw refusal({ pointer: '/idempotency_key', detail, remedy: 'Give each new request a new key.' });
    }
  }

  author(tool: AuthoringTool, input: unknown, key: string | undefined): Promise<Started> {
    const { settings } = this;
    const call = checkAuthoring({ tool, input }, requireOcs(settings).team, allowedHosts(settings, false) ?? []);
    return this.start(tool, key, (jobs, how) => jobs.start(authoringRequest(call), how));
  }

  /** Runs a job, and reports its steps, until it ends or the call has waited long enough. */
  follow(id: string, call: Call, waitSeconds: number = call.waitSeconds): Promise<Progress> {
    return this.#follow(id, call, call.startedAt + waitSeconds * 1000).catch((cause: Error) => {
      const detail = `The job ${id} has begun, but is out of sight: ${cause.message} Ask get_job how it stands.`;
      throw new BotwrightError('unavailable', detail, { cause });
    });
  }

  async #follow(id: string, call: Call, deadline: number): Promise<Progress> {
    const engine = await this.#open();
    const ended = this.#keeper.keep(engine.jobs, id);
    await this.#startWorker(engine);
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

  async close(): Promise<void> {
    const engine = await this.#engine?.catch(() => undefined);
    await Promise.all([engine?.close(), this.#reader?.close()]);
  }

  #open(): Promise<Engine> {
    this.#engine ??= openEngine(this.settings, this.#log).catch((error: unknown) => {
      this.#engine = undefined;
      throw error;
    });
    return this.#engine;
  }

  /** If the worker stops by itself, the next call opens a new engine. */
  async #startWorker(engine: Engine): Promise<void> {
    const opened = this.#engine;
    const drop = (): void => {
      if (this.#engine !== opened) return;
      this.#engine = undefined;
      engine.close().catch(() => undefined);
    };
    const worker = engine.startWorker();
    worker.then(({ stopped }) => stopped).catch(drop);
    await worker;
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
