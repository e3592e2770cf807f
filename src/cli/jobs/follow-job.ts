import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../../engine/engine.js';
import type { Started } from '../../engine/jobs.js';
import { isFinished, type Job, type Progress } from '../../job.js';
import { EXIT, type ExitStatus, exit } from '../exit.js';
import type { Output } from '../output.js';
import { progressLines } from '../read-progress.js';
import { onSignals } from '../terminal/signals.js';
import { type JobView, plainSteps } from './step-view.js';

export interface FollowedJob {
  /** Unfinished only if SIGTERM left it to be resumed. */
  job: Job;
  /** Whether a signal came, after which the command must start nothing more. */
  stopped: boolean;
}

export interface FollowOptions {
  openView?: (out: Output) => Promise<JobView>;
  /** What Ctrl-C does to this job, if not the usual. */
  whenCancelled?: string;
  /** How often the view is told how the job stands. */
  intervalMs?: number;
}

const UNDOES = 'the job will undo what it has done';
/** A free lock is granted within moments, so a job that is still queued after this is behind another. */
const QUEUED_MS = 3000;
const CANCEL_GRACE_MS = 2000;

/**
 * Starts a job, runs a worker for it, and shows it until it ends. Ctrl-C cancels it; a second one ends the process and
 * leaves the job to be resumed, as SIGTERM does once the changes under way have finished.
 */
export async function followJob(
  engine: Engine,
  out: Output,
  start: () => Promise<Started>,
  { openView = stepView, whenCancelled = UNDOES, intervalMs }: FollowOptions = {},
): Promise<FollowedJob> {
  const view = await openView(out);
  // The job comes before the worker, which could otherwise finish a killed command's job before it is joined.
  const starting = start();
  const working = engine.startWorker({ after: starting, onRead: progressLines((text) => view.note(text)) });
  working.catch(() => undefined);
  let stopped = false;
  let latest: Job | undefined;
  let cancelling: Promise<unknown> | undefined;
  let leave: (status: ExitStatus) => void;
  const left = new Promise<ExitStatus>((resolve) => {
    leave = resolve;
  });
  const restoreSignals = onSignals({
    interrupt(times): void {
      if (stopped || times > 1) leave(EXIT.interrupted);
      else {
        view.note(`Cancelling: ${whenCancelled}. Press Ctrl-C again to leave that for later.`);
        cancelling = starting
          .then(({ id }) => engine.jobs.cancel(id))
          .catch((error: Error) => view.note(`The job could not be cancelled: ${error.message}`));
      }
      stopped = true;
    },
    terminate(): void {
      stopped = true;
      view.note('Stopping, once the changes under way have finished.');
      const done = (): void => leave(EXIT.terminated);
      working.then((worker) => worker.stop()).then(done, done);
    },
  });

  try {
    const { id, joined } = await starting;
    view.note(joined ? `Picking up job ${id}, which was already running.` : `Job ${id}`);
    const worker = await working;
    const tellIfQueued = queueWatch(view);
    let showing = true;
    const ended = engine.jobs.wait(
      id,
      (progress) => {
        if (!showing) return;
        latest = progress.job;
        view.update(progress);
        tellIfQueued(progress);
      },
      intervalMs,
    );
    const end = await Promise.race([ended, left, worker.stopped.then(() => left)])
      .catch((error: unknown) => {
        view.note(`Botwright can no longer follow the job. To carry on: botwright jobs resume ${id}`);
        throw error;
      })
      .finally(() => {
        showing = false;
      });
    await view.close();
    if (typeof end !== 'number') return { job: end, stopped };

    await Promise.race([cancelling, sleep(CANCEL_GRACE_MS)]);
    const job = (end === EXIT.terminated ? undefined : latest) ?? (await engine.jobs.get(id));
    if (isFinished(job.status)) return { job, stopped };
    out.say(`The job is not finished. To finish it, run this command again, or:\n  botwright jobs resume ${id}`);
    if (end === EXIT.terminated) return { job, stopped };
    // A job survives the loss of its worker at any moment, so there is nothing to wait for.
    out.result(job, '');
    return await exit(end);
  } finally {
    await view.close();
    // npm's copy of the signal may still be on its way, and must not kill a command that is about to end.
    if (!stopped) restoreSignals();
  }
}

function queueWatch(view: JobView): (progress: Progress) => void {
  let since: number | undefined;
  return ({ job, steps }) => {
    if (job.status !== 'queued' || steps.length === 0 || steps.some(({ state }) => state !== 'done')) return;
    since ??= Date.now();
    if (Date.now() - since < QUEUED_MS) return;
    since = Number.POSITIVE_INFINITY;
    view.note('Queued behind another job for this bot. `botwright jobs` lists them.');
  };
}

async function stepView(out: Output): Promise<JobView> {
  return out.live ? new (await import('./live-steps.js')).LiveSteps(out) : plainSteps(out);
}
