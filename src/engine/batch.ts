import type { Client, WorkflowExecutionInfo } from '@temporalio/client';
import PQueue from 'p-queue';
import { findPage, storeSpecs } from '../../activities/batch/pages.js';
import type { BatchIndex, JobReader, StoredBatch } from '../../activities/batch/types.js';
import type { BatchContext } from '../../workflows/batch/run.js';
import {
  BATCH_MEMO,
  BATCH_WORKFLOW,
  botJobId,
  type Cursor,
  countsAt,
  outcomeOf,
  resultPageId,
  statusOfRest,
} from '../../workflows/batch/shared.js';
import { JOB_MEMO } from '../../workflows/shared.js';
import { type BotResult, blankBot, countsOf, isFinished, type Job } from '../job.js';
import { BotwrightError, problem } from '../problem.js';
import { type BatchOptions, checkBatch } from '../requests/batch.js';
import { count } from '../spec/text/phrases.js';
import type { Spec } from '../spec/types.js';
import { LEFT_OUT_MEMO, type LeftOut, RESUMED_MEMO, SUBJECT_MEMO, subjectOf } from './job-memos.js';
import type { JobRequest } from './job-start.js';

type Run = Pick<WorkflowExecutionInfo, 'workflowId' | 'memo' | 'status'>;

/** What a person was shown of a batch, and agreed to. */
export interface Reviewed {
  /** Each bot's option `confirmed`, by its key. */
  confirmed: Map<string, string[]>;
  leftOut: LeftOut[];
}

const READS_AT_ONCE = 16;

/** What starting, reading and resuming a batch takes beyond a single job. */
export class Batches {
  readonly #client: Client;
  readonly #taskQueue: string;
  readonly #jobs: JobReader & { resume(id: string): Promise<void> };

  constructor(client: Client, taskQueue: string, jobs: JobReader & { resume(id: string): Promise<void> }) {
    this.#client = client;
    this.#taskQueue = taskQueue;
    this.#jobs = jobs;
  }

  /** Stores the specs first, so a batch never exists without all of its input. */
  async request(specs: Spec[], given: Partial<BatchOptions>, reviewed?: Reviewed): Promise<JobRequest> {
    const { options } = checkBatch({ specs, options: given });
    const store = (items: { key: string }[]): Promise<string> => storeSpecs(this.#client, this.#taskQueue, items);
    const index = await store(
      reviewed
        ? specs.map((spec) => ({ ...spec, options: { confirmed: reviewed.confirmed.get(spec.key) ?? [] } }))
        : specs,
    );
    const leftOut = reviewed?.leftOut.length ? { [LEFT_OUT_MEMO]: await store(reviewed.leftOut) } : {};
    const cursor: Cursor = { index, total: specs.length, begun: 0, ended: {}, resultPages: 0 };
    const bots = count(specs.length, 'bot');
    return {
      workflow: BATCH_WORKFLOW,
      input: { index, options } satisfies StoredBatch,
      name: `onboard-${bots.replace(' ', '-')}`,
      summary: `Onboard ${bots}`,
      keys: [],
      memo: { [BATCH_MEMO]: cursor, [SUBJECT_MEMO]: subjectOf(specs), ...leftOut },
    };
  }

  /** The batch with every bot. Once Temporal has forgotten its pages, `brief` is all there is. */
  async whole(run: Run, brief: Job): Promise<Job> {
    const cursor = cursorOf(run);
    const index = cursor?.index && (await findPage<BatchIndex>(this.#client, cursor.index));
    if (!cursor || !index) return brief;
    const ids = Array.from({ length: cursor.resultPages }, (_, page) => resultPageId(cursor, page));
    const pages = await inTurns(ids, (id) => findPage<BotResult[]>(this.#client, id));
    if (pages.includes(undefined)) return brief;
    // A bot that was resumed is on a later page too.
    const saved = new Map(pages.flatMap((page) => page ?? []).map((bot) => [bot.key, bot]));

    const rest = statusOfRest(cursor);
    const begun = index.keys.slice(0, cursor.begun);
    // Leftovers can be cleaned up after the batch has noted them.
    const unsettled = begun.filter((key) => (saved.get(key)?.status ?? 'needs_attention') === 'needs_attention');
    for (const bot of await inTurns(unsettled, (key) => this.#jobs.bot(botJobId(run.workflowId, key), key)))
      if (bot) saved.set(bot.key, bot);
    const bots = index.keys.map((key) => saved.get(key) ?? blankBot(key, rest));
    const counts = countsOf(bots);
    return { ...brief, status: isFinished(brief.status) ? outcomeOf(counts, cursor) : brief.status, bots, counts };
  }

  /** Resumes the bots that need attention, and runs the batch again, under its id, to wait for them. */
  async resume(run: Run, job: Job): Promise<void> {
    const cursor = cursorOf(run);
    const needy = job.bots.filter(({ status }) => status === 'needs_attention');
    const refusals = await inTurns(needy, ({ key }) =>
      this.#jobs.resume(botJobId(run.workflowId, key)).catch((error: unknown) => {
        if (error instanceof BotwrightError) return key;
        throw error;
      }),
    );
    const begun = job.bots.slice(0, cursor?.begun);
    const isLive = ({ key, status }: BotResult): boolean =>
      !isFinished(status) || (status === 'needs_attention' && !refusals.includes(key));
    const running = begun.filter(isLive).map(({ key }) => key);
    if (!cursor || running.length === 0) {
      const remedy = 'It has no clean-up to carry on. Running it again does what is missing.';
      throw new BotwrightError('conflict', `The batch ${job.id} has ended (${job.status}). ${remedy}`);
    }
    const next = { ...cursor, ended: countsOf(begun.filter((bot) => !isLive(bot))) };
    const carried = { cursor: next, running, troubled: [], suspicion: { inARow: 0 } };
    await this.#client.workflow.start(BATCH_WORKFLOW, {
      workflowId: job.id,
      taskQueue: this.#taskQueue,
      args: [{ index: cursor.index }, { carried } satisfies BatchContext],
      workflowIdConflictPolicy: 'USE_EXISTING',
      memo: {
        ...run.memo,
        [RESUMED_MEMO]: true,
        [BATCH_MEMO]: next,
        [JOB_MEMO]: { id: job.id, status: 'running', bots: [] } satisfies Job,
      },
      staticSummary: 'Finish the clean-up of a batch',
    });
  }
}

/** The batch as its memo has it, set right where Temporal ended it and the workflow had no say. */
export function batchSummary(run: Run): Job {
  const job = (run.memo?.[JOB_MEMO] as Job | undefined) ?? { id: run.workflowId, status: 'queued', bots: [] };
  const cursor = cursorOf(run) ?? {
    total: 0,
    begun: 0,
    ended: {},
    resultPages: 0,
    cancelled: wasEndedFromOutside(run),
  };
  const counts = countsAt(cursor);
  if (!wasEndedFromOutside(run)) {
    const isOver = run.status.name !== 'RUNNING' || !isFinished(job.status);
    return { ...job, status: isOver ? job.status : 'running', counts };
  }
  const detail = `The batch was ended from outside (${run.status.name.toLowerCase()}). The bots that had begun carry on by themselves. Running it again does the rest.`;
  return { ...job, status: outcomeOf(counts, cursor), counts, error: problem('cancelled', detail) };
}

/** Of all its runs, a listing shows only the last. */
export function batchStartOf(run: Run): Date | undefined {
  const startedAt = cursorOf(run)?.startedAt;
  return startedAt === undefined ? undefined : new Date(startedAt);
}

function cursorOf(run: Run): Cursor | undefined {
  const cursor = run.memo?.[BATCH_MEMO] as Cursor | undefined;
  return cursor && wasEndedFromOutside(run) ? { ...cursor, cancelled: true } : cursor;
}

/** Whether it closed without having said how it ended. */
function wasEndedFromOutside({ status, memo }: Run): boolean {
  const said = (memo?.[JOB_MEMO] as Job | undefined)?.status ?? 'queued';
  return status.name === 'TERMINATED' || status.name === 'TIMED_OUT' || (status.name === 'FAILED' && !isFinished(said));
}

function inTurns<T, R>(items: T[], read: (item: T) => Promise<R>): Promise<R[]> {
  const tasks = items.map((item) => () => read(item));
  return new PQueue({ concurrency: READS_AT_ONCE }).addAll(tasks, { throwOnTimeout: true });
}
