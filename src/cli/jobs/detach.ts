import { setTimeout as sleep } from 'node:timers/promises';
import type { Jobs, Started } from '../../engine/jobs.js';
import { isFinished, type Job } from '../../job.js';
import { BotwrightError } from '../../problem.js';
import type { SpecFile } from '../../spec/files.js';
import { EXIT } from '../exit.js';
import type { Output } from '../output.js';
import { reportJob } from './job-report.js';

const ADMISSION_MS = 10_000;

export async function requireWorker(jobs: Jobs): Promise<void> {
  if (await jobs.hasWorker()) return;
  const remedy = 'Start `botwright worker` or `botwright serve` with the same settings, or leave --detach out.';
  throw new BotwrightError(
    'invalid-settings',
    `--detach needs a running Temporal worker, and there is none. ${remedy}`,
  );
}

/** Waits for the job's first step alone: a worker has its own allowed hosts, and may refuse what is valid here. */
export async function handOver(jobs: Jobs, out: Output, { id }: Started): Promise<Job> {
  for (const deadline = Date.now() + ADMISSION_MS; Date.now() < deadline; await sleep(100)) {
    const { job, steps } = await jobs.progress(id);
    if (isFinished(job.status) || steps[0]?.state === 'failed') return jobs.wait(id);
    if ((job.status === 'running' && !job.counts) || steps[0]?.state === 'done') break;
  }
  out.say(`Job ${id} was handed to a Temporal worker. To follow it:\n  botwright jobs show ${id}`);
  return jobs.get(id);
}

export function reportHandedOver(out: Output, job: Job, specFiles: SpecFile[]): void {
  reportJob(out, job, specFiles);
  if (!isFinished(job.status)) out.status = EXIT.done;
}
