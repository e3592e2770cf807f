import { setTimeout as sleep } from 'node:timers/promises';
import {
  ApplicationFailure,
  type Client,
  type WorkflowExecutionDescription,
  type WorkflowExecutionInfo,
  WorkflowFailedError,
} from '@temporalio/client';
import { BATCH_WORKFLOW } from '../../workflows/batch/shared.js';
import { escapeMarkdown } from '../../workflows/saga/details.js';
import { JOB_MEMO, NEEDS_ATTENTION, originIn, PROGRESS_QUERY } from '../../workflows/shared.js';
import { type BotResult, blankBot, isFinished, type Job, type JobStatus, type Progress } from '../job.js';
import { BotwrightError, problem } from '../problem.js';
import type { BatchOptions } from '../requests/batch.js';
import type { RollbackOptions } from '../requests/history.js';
import type { ReconcileJobOptions } from '../requests/reconcile.js';
import type { JobOptions, Spec } from '../spec/types.js';
import { AUTHORING_WORKFLOW } from './authoring.js';
import { Batches, batchStartOf, batchSummary, type Reviewed } from './batch.js';
import { resumedIn, SUBJECT_MEMO, stoppingIn, subjectOf } from './job-memos.js';
import { describe, type JobRequest, type Started, type StartOptions, startJob } from './job-start.js';
import { isOutage } from './temporal/grpc-status.js';
import type { Temporal } from './temporal/index.js';
import { exists } from './temporal/protocol.js';

export type { BatchOptions, JobRequest, Reviewed, Started, StartOptions };

export interface ListedJob extends Job {
  started_at: string;
  ended_at: string | null;
}

export const JOB_WORKFLOWS = [
  'setUpBot',
  'removeBot',
  'rollBackBot',
  'finishUndo',
  'reconcileBot',
  AUTHORING_WORKFLOW,
  BATCH_WORKFLOW,
];
const QUERY_TIMEOUT_MS = 3000;
const OUTAGE = { pauseMs: 1000, longestMs: 10 * 60_000 };
/** A worker asks for work at least once a minute. */
const POLLER_AGE_MS = 70_000;

/** Starts, reads and steers jobs. It needs no worker in this process. */
export class Jobs {
  readonly #client: Client;
  readonly #taskQueue: string;
  readonly #embedded: boolean;
  readonly #batches: Batches;
  readonly #account?: string;

  constructor({ client, embedded }: Temporal, taskQueue: string, account?: string) {
    this.#account = account;
    this.#client = client;
    this.#taskQueue = taskQueue;
    this.#embedded = embedded;
    this.#batches = new Batches(client, taskQueue, this);
  }

  setUp(spec: Spec, options: Partial<JobOptions> = {}, how: StartOptions = {}): Promise<Started> {
    const memo = { [SUBJECT_MEMO]: subjectOf([spec]) };
    return this.start({ ...request('setUpBot', 'set-up', 'Set up', spec, options), memo }, how);
  }

  remove(spec: Spec, options: Partial<Pick<JobOptions, 'overwrite'>> = {}, how: StartOptions = {}): Promise<Started> {
    return this.start(request('removeBot', 'remove', 'Remove', spec, options), how);
  }

  /** Publishes an earlier version again, as a new one. */
  rollBack(spec: Spec, options: RollbackOptions, how: StartOptions = {}): Promise<Started> {
    return this.start(request('rollBackBot', 'roll-back', 'Roll back', spec, options), how);
  }

  /** Sends the reports that HQ is owed, and the reminders that are due. Unless attended, it waits out an outage. */
  reconcile(spec: Spec, options: ReconcileJobOptions = {}, how: StartOptions = {}): Promise<Started> {
    return this.start(request('reconcileBot', 'reconcile', 'Reconcile', spec, options), how);
  }

  /** Sets up many bots as one batch. When it returns, Temporal holds all of the specs. */
  async onboard(
    specs: Spec[],
    options: Partial<BatchOptions> = {},
    { reviewed, ...how }: StartOptions & { reviewed?: Reviewed } = {},
  ): Promise<Started> {
    return this.start(await this.#batches.request(specs, options, reviewed), how);
  }

  start(job: JobRequest, how: StartOptions = {}): Promise<Started> {
    return startJob(this.#client, this.#taskQueue, job, { ...how, startedBy: how.startedBy ?? this.#account });
  }

  async get(id: string): Promise<Job> {
    const found = await this.#describe(id);
    if (found.status.name !== 'RUNNING') return (await this.#ending(found)).job;
    const job = { ...summaryOf(found), ...stoppingIn(found) };
    return found.type === BATCH_WORKFLOW ? this.#batches.whole(found, job) : job;
  }

  /** The bot of a batch's child job, or undefined if Temporal does not have that job. */
  async bot(id: string, key: string): Promise<BotResult | undefined> {
    try {
      const { bots, status, error } = await this.get(id);
      return { ...blankBot(key, status), ...(error && { error }), ...bots[0], status };
    } catch (error) {
      if (error instanceof BotwrightError && error.code === 'not-found') return undefined;
      throw error;
    }
  }

  /** The job with its steps. Only a running worker can tell the steps, so without one they are empty. */
  async progress(id: string): Promise<Progress> {
    const found = await this.#describe(id);
    const handle = this.#client.workflow.getHandle(id, found.runId);
    const queried = await this.#client
      .withDeadline(Date.now() + QUERY_TIMEOUT_MS, () => handle.query<Progress>(PROGRESS_QUERY))
      .catch(() => undefined);
    const steps = (queried?.steps ?? []).map((step) => {
      const pending = found.raw.pendingActivities?.find(({ activityId }) => activityId === step.id);
      const reason = step.state === 'running' ? pending?.lastFailure?.message : undefined;
      return reason ? { ...step, retry: { attempt: pending?.attempt ?? 2, reason } } : step;
    });
    if (found.status.name !== 'RUNNING') return { job: (await this.#ending(found)).job, steps };
    // A job is over only when Temporal says so.
    const job = { ...(queried?.job ?? summaryOf(found)), ...resumedIn(found), ...stoppingIn(found) };
    return { ...queried, job: isFinished(job.status) ? { ...job, status: 'running' } : job, steps };
  }

  /** Waits for the job to end, however it ends. `onProgress` is told of its steps a few times a second, and at the end. */
  async wait(id: string, onProgress?: (progress: Progress) => void, intervalMs = 250): Promise<Job> {
    let ended = false;
    const ending = this.#awaitEnd(id).finally(() => {
      ended = true;
    });
    const over = ending.catch(() => undefined);
    while (onProgress && !ended) {
      // The pause comes first, as a query would only hold up a job that has just been started.
      await Promise.race([over, sleep(intervalMs)]);
      if (!ended) await this.progress(id).then(onProgress, () => undefined);
    }
    const { job } = await ending;
    if (onProgress) onProgress({ ...(await this.progress(id)), job });
    return job;
  }

  /** The latest jobs of this OCS account, newest first, without their changes and notes. */
  async list({ limit = 50, status }: { limit?: number; status?: JobStatus } = {}): Promise<ListedJob[]> {
    const types = JOB_WORKFLOWS.map((name) => `'${name}'`).join(', ');
    // A batch stands for its bots' jobs.
    const query = `WorkflowType IN (${types}) AND TaskQueue = ${JSON.stringify(this.#taskQueue)} AND ParentWorkflowId IS NULL`;
    const seen = new Set<string>();
    const jobs: ListedJob[] = [];
    for await (const run of this.#client.workflow.list({ query })) {
      // Runs come newest first, and a job that was resumed has several.
      if (seen.has(run.workflowId)) continue;
      seen.add(run.workflowId);
      const job = {
        ...summaryOf(run),
        started_at: (batchStartOf(run) ?? run.startTime).toISOString(),
        ended_at: run.closeTime?.toISOString() ?? null,
      };
      if ((status ?? job.status) === job.status && jobs.push(job) >= limit) break;
    }
    return jobs.sort((a, b) => b.started_at.localeCompare(a.started_at));
  }

  /** Asks the job to stop and undo itself. A job that has ended stays as it is. */
  async cancel(id: string): Promise<void> {
    const found = await this.#describe(id);
    if (found.status.name !== 'RUNNING') return;
    // Not by its run, as a batch may have continued as new meanwhile.
    await this.#client.workflow
      .getHandle(id)
      .cancel()
      .catch(async (error: unknown) => {
        if ((await this.#describe(id)).status.name === 'RUNNING') throw error;
      });
  }

  /** Carries on the clean-up of a job that needs attention, under the same id. A running job needs only a worker. */
  async resume(id: string): Promise<void> {
    const found = await this.#describe(id);
    if (found.status.name === 'RUNNING') return;
    const { job, unfinished } = await this.#ending(found);
    if (found.type === BATCH_WORKFLOW) return this.#batches.resume(found, job);
    if (!unfinished) {
      const remedy =
        job.status === 'needs_attention' ? 'Apply its spec again, or destroy the bot.' : 'It left nothing to clean up.';
      throw new BotwrightError('conflict', `The job ${id} has ended (${job.status}), and cannot be resumed. ${remedy}`);
    }
    await this.#client.workflow.start('finishUndo', {
      workflowId: id,
      taskQueue: this.#taskQueue,
      args: [unfinished],
      workflowIdConflictPolicy: 'USE_EXISTING',
      memo: { ...found.memo, [JOB_MEMO]: withStatus(summaryOf(found), 'queued') },
      staticSummary: 'Finish the clean-up',
    });
  }

  async hasWorker(): Promise<boolean> {
    const { workflowService, options } = this.#client;
    const { pollers } = await workflowService.describeTaskQueue({
      namespace: options.namespace,
      taskQueue: { name: this.#taskQueue },
    });
    // Temporal lists a worker for minutes after its end. The embedded server's are all here, and named `pid@host`.
    return pollers
      .filter(({ identity }) => !this.#embedded || exists(Number.parseInt(identity ?? '', 10)))
      .some(({ lastAccessTime }) => Date.now() - Number(lastAccessTime?.seconds ?? 0) * 1000 < POLLER_AGE_MS);
  }

  async #describe(id: string): Promise<WorkflowExecutionDescription> {
    const found = id.trim() === '' || id.length > 255 ? undefined : await describe(this.#client, id);
    if (found && JOB_WORKFLOWS.includes(found.type) && found.taskQueue === this.#taskQueue) return found;
    throw new BotwrightError('not-found', `There is no job "${id}" for this OCS account.`);
  }

  /** The SDK gives up after some 20 seconds, and a restart of Temporal or of its database can take longer. */
  async #awaitEnd(id: string): Promise<{ job: Job }> {
    for (let downSince: number | undefined; ; await sleep(OUTAGE.pauseMs)) {
      try {
        const found = await this.#describe(id);
        downSince = undefined;
        return await this.#ending(found);
      } catch (error) {
        downSince ??= Date.now();
        if (!isOutage(error) || Date.now() - downSince > OUTAGE.longestMs) throw error;
      }
    }
  }

  async #ending(found: WorkflowExecutionDescription): Promise<{ job: Job; unfinished?: unknown }> {
    const ending = await this.#result(found);
    const job = { ...ending.job, ...originIn(found.memo), ...resumedIn(found) };
    if (found.type !== BATCH_WORKFLOW) return { ...ending, job };
    return { job: await this.#batches.whole(await this.#describe(found.workflowId), job) };
  }

  async #result({ workflowId, runId }: WorkflowExecutionDescription): Promise<{ job: Job; unfinished?: unknown }> {
    try {
      return { job: await this.#client.workflow.getHandle<() => Promise<Job>>(workflowId, runId).result() };
    } catch (error) {
      if (!(error instanceof WorkflowFailedError)) throw error;
      const failure = error.cause instanceof ApplicationFailure ? error.cause : undefined;
      const [job, unfinished] = failure?.details ?? [];
      if (job) return { job: job as Job, unfinished: failure?.type === NEEDS_ATTENTION ? unfinished : undefined };
      // A cancellation carries no details.
      return { job: summaryOf(await this.#describe(workflowId)) };
    }
  }
}

function request(workflow: string, name: string, verb: string, spec: Spec, options: object): JobRequest {
  const summary = `${verb} ${escapeMarkdown([...spec.name].slice(0, 45).join(''))}`;
  return { workflow, input: { ...spec, options }, name: `${name}-${spec.key}`, summary, keys: [spec.key] };
}

function summaryOf(run: Omit<WorkflowExecutionInfo, 'raw'>): Job {
  return {
    ...(run.type === BATCH_WORKFLOW ? batchSummary(run) : singleSummary(run)),
    ...originIn(run.memo),
    ...resumedIn(run),
  };
}

/** The job as its memo has it, set right where Temporal ended it and the workflow had no say. */
function singleSummary({ workflowId, memo, status }: Omit<WorkflowExecutionInfo, 'raw'>): Job {
  const job = (memo?.[JOB_MEMO] as Job | undefined) ?? { id: workflowId, status: 'queued', bots: [] };
  if (status.name === 'RUNNING') return isFinished(job.status) ? { ...job, status: 'running' } : job;
  if (isFinished(job.status) || status.name === 'CONTINUED_AS_NEW') return job;
  const detail = `The job was ended from outside (${status.name.toLowerCase()}), so nothing was undone. Apply its spec again, or destroy the bot.`;
  return {
    ...withStatus(job, job.status === 'queued' ? 'cancelled' : 'needs_attention'),
    error: problem('cancelled', detail),
  };
}

function withStatus(job: Job, status: JobStatus): Job {
  return {
    ...job,
    status,
    bots: job.bots.map((bot) => (isFinished(bot.status) && job.bots.length > 1 ? bot : { ...bot, status })),
  };
}
