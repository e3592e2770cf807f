import { defineSearchAttributeKey } from '@temporalio/common';
import {
  ApplicationFailure,
  CancellationScope,
  CancelledFailure,
  condition,
  defineQuery,
  getExternalWorkflowHandle,
  isCancellation,
  setCurrentDetails,
  setHandler,
  TemporalFailure,
  upsertMemo,
  upsertSearchAttributes,
  workflowInfo,
} from '@temporalio/workflow';
import type { Admission, Ledger, Rollback } from '../../activities/types.js';
import { type BotResult, blankBot, type Job, type JobStatus, PROVIDERS_LOCK, type Progress } from '../../src/job.js';
import { codeOf, problem } from '../../src/problem.js';
import {
  inBrief,
  JOB_MEMO,
  type JobContext,
  NEEDS_ATTENTION,
  originIn,
  PROGRESS_QUERY,
  type Undo,
  type Unfinished,
} from '../shared.js';
import { checkArguments } from './arguments.js';
import { call, detailsOf } from './call.js';
import { botDetails, failureText, firstWithin } from './details.js';
import { lockGranted, releaseLock, thisHolder } from './lock.js';
import { Saga } from './saga.js';
import { telemetry } from './telemetry.js';

export const TEAM = defineSearchAttributeKey('BotwrightTeam', 'KEYWORD');
const BOT = defineSearchAttributeKey('BotwrightBot', 'KEYWORD');
export const STATUS = defineSearchAttributeKey('BotwrightStatus', 'KEYWORD');
export const COHORTS = defineSearchAttributeKey('BotwrightCohorts', 'KEYWORD_LIST');
/** Temporal takes 2 KB for one search attribute. */
export const MAX_COHORT_BYTES = 1800;

type Entry = Pick<Admission, 'team' | 'lockId' | 'granted' | 'pace' | 'searchAttributes'>;
/** Each asking adds to the job's history, so a job asks less often the longer it has waited. */
const ASK_AGAIN_MS = { first: 5000, most: 5 * 60_000 };

/** What every job on one bot does around its steps: its lock, its status, and how it ends. */
export class JobRun {
  readonly bot: BotResult;
  readonly saga: Saga = new Saga(() => this.#show());
  #title?: string;
  #lockId?: string;
  #granted = false;
  #searchable = false;
  /** The clean-up that `jobs resume` carries on if anything is left. */
  #unfinished?: Pick<Unfinished, 'ledger' | 'undos'>;
  #since?: number;

  constructor(input: unknown) {
    // The input has not been checked yet, and may be anything.
    const key = (input as { key?: unknown } | null | undefined)?.key;
    this.bot = blankBot(typeof key === 'string' ? key.slice(0, 100) : '', 'queued');
    setHandler(defineQuery<Progress>(PROGRESS_QUERY), () => ({ job: this.job, steps: this.saga.steps }), {
      description: 'The job, and the state of each step',
    });
    setHandler(lockGranted, () => {
      this.#granted = true;
    });
  }

  get job(): Job {
    const { workflowId, memo } = workflowInfo();
    return { id: workflowId, status: this.bot.status, ...originIn(memo), bots: [this.bot] };
  }

  /** Checks the input, and joins the queue for the bot's lock. */
  async admit(input: unknown, context: JobContext, removing = false): Promise<Admission> {
    checkArguments(input, context);
    const { attended = false, batchStartedAt } = context;
    const inBatch = batchStartedAt !== undefined;
    const admission = await this.saga.read('Check the spec', 'admit', {
      input,
      holder: thisHolder(),
      attended,
      removing,
      inBatch,
    });
    const { key, name, cohorts } = admission.spec;
    const title = `${removing ? 'Remove' : 'Set up'} ${name} (${key})`;
    this.enter(admission, { key, title, cohorts: cohorts.map(({ id }) => id) });
    return admission;
  }

  async admitRollback(input: unknown, context: JobContext): Promise<Admission & { rollback: Rollback }> {
    checkArguments(input, context);
    const request = { input, holder: thisHolder(), attended: context.attended ?? false };
    const admission = await this.saga.read('Check the spec', 'admitRollback', request);
    const { key, name } = admission.spec;
    this.enter(admission, { key, title: `Roll ${name} (${key}) back to version ${admission.rollback.to}` });
    return admission;
  }

  /** Takes on what a job's first activity found. A job that needs no lock gives `granted` and an empty `lockId`. */
  enter(
    { team, lockId, granted, pace, searchAttributes }: Entry,
    { key, title, cohorts }: { key: string; title: string; cohorts?: string[] },
  ): void {
    this.saga.pace = pace;
    this.bot.key = key;
    this.#title = title;
    this.#lockId = lockId;
    this.#searchable = searchAttributes;
    this.#announce(granted ? 'running' : 'queued', team, cohorts);
  }

  /** For a job that carries on an earlier one's undo. */
  async readmit({ lockId, searchAttributes, bot, ledger, undos, since }: Unfinished): Promise<void> {
    this.#unfinished = { ledger, undos };
    this.#since = since;
    Object.assign(this.bot, bot);
    this.#lockId = lockId;
    this.#searchable = searchAttributes;
    this.#announce('queued', ledger.team);
    if (lockId) await this.#requestLock(lockId);
  }

  async awaitTurn(): Promise<void> {
    if (this.bot.status === 'running') return;
    if (this.#lockId) await this.#awaitGrant(this.#lockId, 'Wait for its turn at the bot');
    this.#announce('running');
  }

  /** Runs `work` while no other job in the team makes an auth provider. The job holds its bot's lock throughout. */
  async withProvidersLock(work: () => Promise<void>): Promise<void> {
    const lockId = (this.#lockId ?? '').replace(/[^/]*$/, PROVIDERS_LOCK);
    const label = "Wait for the team's auth providers";
    this.#granted = false;
    try {
      await this.#requestLock(lockId, label);
      await this.#awaitGrant(lockId, label);
      await work();
    } finally {
      await CancellationScope.nonCancellable(() => release(lockId));
    }
  }

  /** Records why the job stops, and gives the status that it has once nothing is left. */
  stoppedBy(error: unknown): JobStatus {
    // Anything else is a fault in workflow code, which Temporal retries until a fix is deployed.
    if (!(error instanceof TemporalFailure)) throw error;
    const last = this.saga.steps.at(-1);
    const met = detailsOf(error).problem;
    // Temporal retries nothing once a job is cancelled, so a passing fault, such as a lost worker, then ends the step.
    const cutShort = CancellationScope.current().consideredCancelled && codeOf(met) === 'unavailable';
    const cause = cutShort ? problem('cancelled', 'The job was cancelled.') : met;
    this.bot.error = { ...cause, ...(last?.state === 'failed' && { step: last.label }) };
    return cutShort || isCancellation(error) ? 'cancelled' : 'failed';
  }

  async clean(ledger: Ledger, undos: Undo[], kind?: 'step' | 'undo'): Promise<void> {
    this.bot.leftovers = await this.saga.undo(ledger, undos, this.bot.url ?? '', kind);
    this.bot.notes.push(...[...this.saga.notes].filter((note) => !this.bot.notes.includes(note)));
    this.#unfinished = { ledger, undos };
  }

  /** Releases the lock, and ends the workflow so that Temporal shows the job as it went. */
  async end(outcome: JobStatus, report?: (job: Job) => Promise<void>): Promise<Job> {
    const { bot } = this;
    const lockId = this.#lockId ?? '';
    await CancellationScope.nonCancellable(async () => {
      if (lockId) await release(lockId);
      this.#announce(bot.leftovers.length > 0 ? 'needs_attention' : outcome);
      await report?.(this.job);
    });
    telemetry.jobEnded(bot.status);
    if (bot.status === 'succeeded') return this.job;
    if (bot.status === 'cancelled' && CancellationScope.current().consideredCancelled)
      throw new CancelledFailure('The job was cancelled, and undone.');
    if (bot.status !== 'needs_attention' || !this.#unfinished) {
      const error = bot.error ?? problem('internal', 'The job ended without saying why.');
      throw failure(codeOf(error), failureText(error), [this.job]);
    }
    const unfinished: Unfinished = {
      ...this.#unfinished,
      lockId,
      searchAttributes: this.#searchable,
      bot,
      outcome,
      since: this.#since ?? Date.now(),
    };
    const left = bot.leftovers.map(({ resource, name }) => `${resource} "${name}"`).join(', ');
    throw failure(
      NEEDS_ATTENTION,
      `Left over: ${left.slice(0, 2000)}. "botwright jobs resume" finishes the clean-up.`,
      [this.job, unfinished],
    );
  }

  /** Asking again starts a new lock if an operator has terminated ours, and moves one that no worker runs. */
  async #awaitGrant(lockId: string, summary: string): Promise<void> {
    const since = Date.now();
    const granted = (): Promise<boolean> => {
      const waitMs = Math.min(Math.max(Math.round((Date.now() - since) / 4), ASK_AGAIN_MS.first), ASK_AGAIN_MS.most);
      return condition(() => this.#granted, waitMs, { summary });
    };
    while (!(await granted())) await this.#requestLock(lockId, summary);
  }

  async #requestLock(lockId: string, label = 'Wait for the bot'): Promise<void> {
    this.saga.pace = (
      await call('requestLock', { lockId, holder: thisHolder() }, { pace: this.saga.pace, label })
    ).value;
  }

  #show(): void {
    setCurrentDetails(botDetails(this.bot, this.saga.steps, this.#title));
  }

  #announce(status: JobStatus, team?: string, cohorts: string[] = []): void {
    this.bot.status = status;
    upsertMemo({ [JOB_MEMO]: inBrief(this.job) });
    this.#show();
    if (!this.#searchable) return;
    const listed = firstWithin(cohorts, MAX_COHORT_BYTES);
    upsertSearchAttributes([
      { key: STATUS, value: status },
      ...(team
        ? [
            { key: TEAM, value: team },
            { key: BOT, value: this.bot.key },
          ]
        : []),
      ...(listed.length > 0 ? [{ key: COHORTS, value: listed }] : []),
    ]);
  }
}

/** If the lock is gone, there is nothing to release. */
function release(lockId: string): Promise<void> {
  return getExternalWorkflowHandle(lockId)
    .signal(releaseLock, thisHolder())
    .catch(() => undefined);
}

export function failure(type: string, message: string, details: unknown[]): ApplicationFailure {
  return Object.assign(ApplicationFailure.nonRetryable(message, type, ...details), { stack: '' });
}
