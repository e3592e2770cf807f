import {
  CancellationScope,
  CancelledFailure,
  defineQuery,
  isCancellation,
  setCurrentDetails,
  setHandler,
  TemporalFailure,
  upsertMemo,
  upsertSearchAttributes,
  workflowInfo,
} from '@temporalio/workflow';
import type { BatchAdmission } from '../../activities/batch/types.js';
import {
  type BotResult,
  blankBot,
  describeCounts,
  type Job,
  type JobStatus,
  type Progress,
  problemInBrief,
} from '../../src/job.js';
import { codeOf, type Problem } from '../../src/problem.js';
import { firstThatFit } from '../../src/requests/pages.js';
import { detailsOf } from '../saga/call.js';
import { escapeMarkdown, firstWithin } from '../saga/details.js';
import { COHORTS, failure, MAX_COHORT_BYTES, STATUS, TEAM } from '../saga/job-run.js';
import { Saga } from '../saga/saga.js';
import { telemetry } from '../saga/telemetry.js';
import { inBrief, JOB_MEMO, type JobContext, NEEDS_ATTENTION, originIn, PROGRESS_QUERY } from '../shared.js';
import type { Suspicion } from './breaker.js';
import { BATCH_MEMO, type Cursor, countsAt, outcomeOf } from './shared.js';

/** Temporal Cloud takes 40 KB of memo. */
const MEMO_BYTES = 8000;
const MAX_DETAILS_BYTES = 19_000;

/** All that one run of a batch hands to the next. `jobs resume` gives it too, without an admission. */
export interface BatchState {
  cursor: Cursor;
  admission?: BatchAdmission;
  /** The keys of the bots that have begun and not ended. */
  running: string[];
  /** The latest few bots that did not succeed, in brief. */
  troubled: BotResult[];
  suspicion: Suspicion;
}

export interface BatchContext extends Pick<JobContext, 'attended'> {
  carried?: BatchState;
}

/** A person can type a second argument into the Temporal UI, so it may be anything. */
export function carriedBy(context: BatchContext | null): BatchState | undefined {
  const { cursor, running, troubled, suspicion } = context?.carried ?? {};
  const isState = cursor?.ended && suspicion && Array.isArray(running) && Array.isArray(troubled);
  return isState ? context?.carried : undefined;
}

/** What a batch does around its bots: its status, and how it ends. */
export class BatchRun {
  readonly state: BatchState;
  readonly saga: Saga = new Saga(() => undefined);
  /** Why no bot is getting on. */
  paused?: string;
  readonly #scope = CancellationScope.current();
  #error?: Problem;
  #announced = '';

  constructor(carried?: BatchState) {
    const { memo, firstExecutionRunId, startTime } = workflowInfo();
    const given = memo?.[BATCH_MEMO] as Cursor | undefined;
    const cursor = { total: 0, begun: 0, ended: {}, resultPages: 0, ...given };
    this.state = carried ?? { cursor, running: [], troubled: [], suspicion: { inARow: 0 } };
    this.state.cursor.resultsName ??= firstExecutionRunId;
    this.state.cursor.startedAt ??= startTime.getTime();
    if (carried?.admission) this.saga.pace = carried.admission.pace;
    if (carried) this.#index('running');
    this.#scope.cancelRequested.catch(() => {
      this.state.cursor.cancelled = true;
    });
    setHandler(defineQuery<Progress>(PROGRESS_QUERY), () => this.#progress(), {
      description: 'How many bots stand where, those that are running, and the latest that did not succeed',
    });
  }

  async admit(input: unknown, attended: boolean): Promise<BatchAdmission> {
    const admission = await this.saga.read('Check the specs', 'admitBatch', { input, attended });
    const { index, total, pace, searchAttributes: searchable, uniform, team, cohorts } = admission;
    Object.assign(this.state.cursor, { index, total, searchable });
    this.state.admission = admission;
    this.saga.pace = pace;
    this.#index('running', uniform ? team : undefined, cohorts);
    this.announce();
    return admission;
  }

  /** No more bots will begin. */
  stop(error: Problem): void {
    this.#error ??= error;
    this.state.cursor.error ??= problemInBrief(error);
  }

  stoppedBy(error: unknown): void {
    // Anything else is a fault in workflow code, which Temporal retries until a fix is deployed.
    if (!(error instanceof TemporalFailure)) throw error;
    if (isCancellation(error)) this.state.cursor.cancelled = true;
    else this.stop(detailsOf(error).problem);
  }

  announce(): void {
    const { cursor } = this.state;
    const now = JSON.stringify(cursor);
    if (now !== this.#announced) upsertMemo({ [BATCH_MEMO]: cursor, [JOB_MEMO]: this.#job('running', []) });
    this.#announced = now;
    setCurrentDetails(detailsText(this.#progress()));
  }

  /** Ends the workflow so that Temporal shows the batch as it went. */
  async end(report?: (job: Job) => Promise<void>): Promise<Job> {
    const { cursor } = this.state;
    const job = await CancellationScope.nonCancellable(async () => {
      this.announce();
      const bots = await this.saga
        .read('Gather the results', 'gatherResults', workflowInfo().workflowId)
        .catch(() => this.state.troubled);
      const ended = this.#job(outcomeOf(countsAt(cursor), cursor), bots);
      const brief = { ...ended, bots: firstThatFit(inBrief(ended).bots, MEMO_BYTES) };
      upsertMemo({ [BATCH_MEMO]: cursor, [JOB_MEMO]: brief });
      setCurrentDetails(detailsText({ job: { ...ended, bots: this.state.troubled }, steps: [] }));
      this.#index(ended.status);
      const whole = { ...ended, ...(this.#error && { error: this.#error }) };
      await report?.(whole);
      return whole;
    });
    telemetry.jobEnded(job.status);
    if (job.status === 'succeeded') return job;
    if (job.status === 'cancelled' && this.#scope.consideredCancelled)
      throw new CancelledFailure('The batch was cancelled. The bots that it had not finished are as they were.');
    const cause = job.error ?? job.bots.find(({ error }) => error)?.error;
    const type = job.status === 'needs_attention' ? NEEDS_ATTENTION : cause ? codeOf(cause) : 'cancelled';
    throw failure(type, failureText(job), [job]);
  }

  #progress(): Progress {
    const { running, troubled } = this.state;
    const bots = [...running.slice(0, 100).map((key) => blankBot(key, 'running')), ...troubled];
    return { job: this.#job('running', bots), steps: this.saga.steps, ...(this.paused && { paused: this.paused }) };
  }

  #job(status: JobStatus, bots: BotResult[]): Job {
    const { cursor } = this.state;
    const { error } = cursor;
    const { workflowId, memo } = workflowInfo();
    return { id: workflowId, status, ...originIn(memo), bots, counts: countsAt(cursor), ...(error && { error }) };
  }

  #index(status: JobStatus, team?: string, cohorts: string[] = []): void {
    if (!this.state.cursor.searchable) return;
    const listed = firstWithin(cohorts, MAX_COHORT_BYTES);
    upsertSearchAttributes([
      { key: STATUS, value: status },
      ...(team ? [{ key: TEAM, value: team }] : []),
      ...(listed.length > 0 ? [{ key: COHORTS, value: listed }] : []),
    ]);
  }
}

function failureText({ bots, counts, error }: Job): string {
  const mistakes = (error?.errors ?? []).map((each) => `${each.pointer ?? ''} ${each.detail} ${each.remedy ?? ''}`);
  const failed = bots.flatMap(({ key, error }) => (error ? `${key}: ${error.detail}` : []));
  const tally = counts && describeCounts(counts);
  return [error?.detail, ...mistakes.slice(0, 20), tally && `Bots: ${tally}.`, ...failed.slice(0, 10)]
    .flatMap((line) => line?.trim().slice(0, 500) || [])
    .join('\n');
}

/** The Markdown that the Temporal UI shows. */
function detailsText({ job: { status, counts, bots, error }, paused }: Progress): string {
  const lines = [
    `**Batch**: ${escapeMarkdown(status)} · ${counts ? describeCounts(counts) : ''}`,
    '',
    ...(paused ? [`**Paused**, and trying again: ${escapeMarkdown(paused)}`, ''] : []),
    ...(error ? [`**Stopped**: ${escapeMarkdown(error.detail)}`, ''] : []),
    ...bots.map(({ key, status, error }) =>
      status === 'running' ? `- ► ${key}` : `- ✗ ${key}: ${escapeMarkdown(error?.detail ?? status)}`,
    ),
  ];
  return firstWithin(lines, MAX_DETAILS_BYTES).join('\n');
}
