import {
  type Client,
  WorkflowExecutionAlreadyStartedError,
  type WorkflowExecutionDescription,
  WorkflowNotFoundError,
} from '@temporalio/client';
import { JOB_MEMO, type JobContext, ORIGIN_MEMO, originIn } from '../../workflows/shared.js';
import { hashOf } from '../blueprint/marker.js';
import { blankBot, isFinished, type Job, type Origin } from '../job.js';
import { BotwrightError } from '../problem.js';
import { shortened } from '../spec/text/phrases.js';

export interface JobRequest {
  workflow: string;
  input: unknown;
  /** The readable start of the job's id, such as `set-up-kano`. */
  name: string;
  /** For the Temporal UI's list, as Markdown. */
  summary: string;
  /** The bots' keys, shown until a worker has taken the job. */
  keys: string[];
  memo?: Record<string, unknown>;
}

export interface StartOptions extends Pick<JobContext, 'attended'> {
  /** The same key always gives the same job. Without one, the same input joins a job only while that runs. */
  idempotencyKey?: string;
  /** What a key stands for, where that is not the input: a sheet's input also changes with the bots that it names. */
  sent?: unknown;
  /** Who asks. The default is the account that runs this process. A job that is joined keeps its own. */
  startedBy?: string;
  /** The name of the file or sheet that the input was made from. */
  source?: string;
}

export interface Started {
  id: string;
  /** Whether the job was there already. */
  joined: boolean;
  /** The job, if it has not ended. It saves a caller who answers at once from asking Temporal again. */
  job?: Job;
}

export class KeyReusedError extends BotwrightError {
  constructor() {
    super('invalid-input', 'This idempotency key was already used with another body.');
  }
}

export const FINGERPRINT_MEMO = 'fingerprint';
/** Lower goes first. A batch gives its children a higher number, so that a single job overtakes them. */
const PRIORITY = 2;
/** Both are stored with each version, and every listing of the team's bots carries them. */
const MAX_ORIGIN_LENGTH = 120;
const MAX_ASKED_FOR = 20_000;
/** The ids of the keyed jobs that this process was lately asked for. */
const askedFor = new Set<string>();

export async function startJob(
  client: Client,
  taskQueue: string,
  request: JobRequest,
  { attended, idempotencyKey, sent, ...from }: StartOptions,
): Promise<Started> {
  const origin = originOf(from);
  const content = idempotencyKey === undefined ? request.input : (sent ?? request.input);
  const fingerprint = hashOf([taskQueue, request.workflow, content]);
  const start = async (id: string): Promise<Started | undefined> => {
    const job: Job = { id, status: 'queued', ...origin, bots: request.keys.map((key) => blankBot(key, 'queued')) };
    try {
      await client.workflow.start(request.workflow, {
        workflowId: id,
        taskQueue,
        args: attended ? [request.input, { attended } satisfies JobContext] : [request.input],
        workflowIdReusePolicy: 'REJECT_DUPLICATE',
        memo: { ...request.memo, [FINGERPRINT_MEMO]: fingerprint, [JOB_MEMO]: job, [ORIGIN_MEMO]: origin },
        staticSummary: request.summary,
        priority: { priorityKey: PRIORITY },
      });
      return { id, joined: false, job };
    } catch (error) {
      if (error instanceof WorkflowExecutionAlreadyStartedError) return undefined;
      throw error;
    }
  };

  if (idempotencyKey !== undefined) {
    const id = keyedJobId(taskQueue, idempotencyKey);
    // A repeat is spared a start that Temporal would refuse. Temporal still has the last word on it.
    const known = wasAskedFor(id) ? await describe(client, id) : undefined;
    const started = known ? undefined : await start(id);
    if (started) return started;
    const found = known ?? (await describe(client, id));
    if (found?.memo?.[FINGERPRINT_MEMO] === fingerprint) return joining(found);
    throw new KeyReusedError();
  }

  // The same input gets the same id, so that a command which was killed finds its job. Later runs are numbered.
  const idOf = (run: number): string => `${request.name}-${fingerprint.slice(0, 8)}${run > 1 ? `-${run}` : ''}`;
  const join = async (run: number): Promise<Started | undefined> => {
    const found = await describe(client, idOf(run));
    if (found?.status.name !== 'RUNNING' || found.type !== request.workflow) return undefined;
    // A person who applies a spec again, after another, means it to have the last word. A webhook's repeat does not.
    return attended && (await isFollowed(client, found, request.keys)) ? undefined : joining(found);
  };
  for (let run = 1; ; run++) {
    const started = (await start(idOf(run))) ?? (await join(run));
    if (started) return started;
    const tried = run;
    run = await lastTaken(run, async (each) => (await describe(client, idOf(each))) !== undefined);
    const joined = run > tried && (await join(run));
    if (joined) return joined;
  }
}

/** One line each, with no character that a terminal would obey. */
export function originOf({ startedBy, source }: StartOptions): Origin {
  const line = (text = ''): string | null =>
    shortened(text.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\s]+/gu, ' ').trim(), MAX_ORIGIN_LENGTH) || null;
  return { started_by: line(startedBy), source: line(source) };
}

/** From the key alone, since the same key with another body must meet the same job. */
export function keyedJobId(taskQueue: string, idempotencyKey: string): string {
  const words = idempotencyKey.slice(0, 40).match(/[A-Za-z0-9]+/g) ?? [];
  return ['request', ...words, hashOf([taskQueue, idempotencyKey])].join('-');
}

/** Whether a later job for one of these bots is open. */
async function isFollowed(client: Client, job: WorkflowExecutionDescription, keys: string[]): Promise<boolean> {
  if (keys.length === 0) return false;
  const since = `StartTime > '${job.startTime.toISOString()}' AND TaskQueue = ${JSON.stringify(job.taskQueue)}`;
  const query = `WorkflowType IN ('setUpBot', 'removeBot', 'rollBackBot') AND ExecutionStatus = 'Running' AND ${since}`;
  for await (const { workflowId, memo } of client.workflow.list({ query })) {
    const [bot] = (memo?.[JOB_MEMO] as Job | undefined)?.bots ?? [];
    if (workflowId !== job.workflowId && bot && keys.includes(bot.key)) return true;
  }
  return false;
}

function wasAskedFor(id: string): boolean {
  if (askedFor.has(id)) return true;
  if (askedFor.size >= MAX_ASKED_FOR) askedFor.clear();
  askedFor.add(id);
  return false;
}

function joining({ workflowId: id, status, memo }: WorkflowExecutionDescription): Started {
  const job = memo?.[JOB_MEMO] as Job | undefined;
  return {
    id,
    joined: true,
    ...(status.name === 'RUNNING' && job && !isFinished(job.status) && { job: { ...job, ...originIn(memo) } }),
  };
}

export async function describe(client: Client, id: string): Promise<WorkflowExecutionDescription | undefined> {
  try {
    return await client.workflow.getHandle(id).describe();
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return undefined;
    throw error;
  }
}

/** In doubling strides, as a spec that is applied every few minutes has thousands of runs. */
async function lastTaken(from: number, isTaken: (run: number) => Promise<boolean>): Promise<number> {
  let [last, stride] = [from, 1];
  for (; await isTaken(last + stride); stride *= 2) last += stride;
  for (stride /= 2; stride >= 1; stride /= 2) if (await isTaken(last + stride)) last += stride;
  return last;
}
