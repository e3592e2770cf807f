import { type Client, WorkflowExecutionAlreadyStartedError, type WorkflowOptions } from '@temporalio/client';
import { hashOf } from '../../src/blueprint/marker.js';
import type { Job } from '../../src/job.js';
import { BotwrightError } from '../../src/problem.js';
import { checkRollback } from '../rollback/check.js';
import { isWatched, watchIdOf } from '../sessions/schedule.js';
import type { Admission, Holder, Pace, Rollback } from '../types.js';
import { type CallbackSettings, checkCallback } from './callback.js';
import { type CheckedJob, checkJob } from './check-job.js';
import { endOf, endStrandedLock } from './stranded-lock.js';
import { unavailable } from './unavailable.js';

export interface AdmissionSettings extends CallbackSettings {
  ocsBaseUrl: string;
  defaultTeam?: string;
  pace: Pace;
  searchAttributes: boolean;
}

export interface AdmitInput {
  input: unknown;
  holder: Holder;
  attended: boolean;
  /** Nothing is sent to the spec's hosts. */
  removing?: boolean;
  inBatch?: boolean;
}

export interface LockRequest {
  lockId: string;
  holder: Holder;
}

export interface LaterJobQuery {
  /** The address under which the team's pages lie. */
  team: string;
  key: string;
  since: number;
}

export function lockIdOf(ocsBaseUrl: string, team: string, key: string): string {
  return `lock:${new URL(ocsBaseUrl).host}/${team}/${key}`;
}

/** Checks a job's input and joins the queue for its bot. */
export async function admit(client: Client, settings: AdmissionSettings, request: AdmitInput): Promise<Admission> {
  const { input, attended, removing } = request;
  const hosts = removing ? undefined : settings.allowedHosts(attended);
  const checked = checkJob(input, settings.defaultTeam, hosts, { filledBySheet: removing });
  return joinQueue(client, settings, checked, request);
}

export async function admitRollback(
  client: Client,
  settings: AdmissionSettings,
  request: AdmitInput,
): Promise<Admission & { rollback: Rollback }> {
  const { rollback, ...checked } = checkRollback(
    request.input,
    settings.defaultTeam,
    settings.allowedHosts(request.attended),
  );
  return { ...(await joinQueue(client, settings, checked, request)), rollback };
}

async function joinQueue(
  client: Client,
  settings: AdmissionSettings,
  checked: CheckedJob,
  { holder, attended, inBatch }: AdmitInput,
): Promise<Admission> {
  checkCallback(checked.options, settings.webhookSecret);
  const lockId = lockIdOf(settings.ocsBaseUrl, checked.team, checked.spec.key);
  const watchId = watchIdOf(settings.ocsBaseUrl, checked.team, checked.spec.key);
  const [lastEnded, watched] = await Promise.all([
    // These are the jobs whose survey may use what was read before they had the lock.
    inBatch || attended ? endOf(client, lockId).catch(unavailable) : undefined,
    isWatched(client, watchId),
  ]);
  const granted = await takeFreeLock(client, { lockId, holder });
  if (!granted) await requestLock(client, { lockId, holder });
  const { pace, searchAttributes } = settings;
  return {
    ...checked,
    job: hashOf(holder.runId),
    lockId,
    granted,
    freeSince: granted ? lastEnded : undefined,
    pace,
    searchAttributes,
    ...(watched && { watchId }),
  };
}

/** Joins the queue for a bot, and sees that its lock is where a worker will run it. Asking again is harmless. */
export async function requestLock(client: Client, { lockId, holder }: LockRequest): Promise<void> {
  const join = (each: Holder): Promise<unknown> =>
    client.workflow.signalWithStart('botLock', {
      ...lockOptions({ lockId, holder: each }),
      signal: 'requestLock',
      signalArgs: [each],
    });
  try {
    await join(holder);
    for (const each of await endStrandedLock(client, lockId, holder.taskQueue)) await join(each);
  } catch (error) {
    unavailable(error);
  }
}

/** Temporal runs one workflow under an id, so the job that starts the lock is first, and need not wait to be told. */
async function takeFreeLock(client: Client, request: LockRequest): Promise<boolean> {
  try {
    await client.workflow.start('botLock', { ...lockOptions(request), args: [[request.holder], true] });
    return true;
  } catch (error) {
    return error instanceof WorkflowExecutionAlreadyStartedError ? false : unavailable(error);
  }
}

function lockOptions({ lockId, holder }: LockRequest): WorkflowOptions {
  const staticSummary = 'Lets one job at a time write to this bot';
  return { workflowId: lockId, taskQueue: holder.taskQueue, staticSummary };
}

/** Fails, to be tried again, for as long as the holder runs. Retries add nothing to the lock's history. */
export async function awaitHolder(client: Client, { workflowId, runId }: Holder): Promise<void> {
  if ((await endOf(client, workflowId, runId).catch(unavailable)) === undefined)
    throw new BotwrightError('unavailable', `${workflowId} holds the lock.`);
}

/** Whether a job has set this bot up since `since`. One that found nothing to write leaves no trace in OCS or HQ. */
export async function hasLaterJob(client: Client, { team, key, since }: LaterJobQuery): Promise<boolean> {
  const query = `WorkflowType IN ('setUpBot', 'rollBackBot') AND ExecutionStatus = 'Completed' AND CloseTime > '${new Date(since).toISOString()}'`;
  try {
    for await (const { memo } of client.workflow.list({ query })) {
      const [bot] = (memo?.job as Job | undefined)?.bots ?? [];
      if (bot?.key === key && bot.url?.startsWith(team)) return true;
    }
    return false;
  } catch (error) {
    return unavailable(error);
  }
}
