import { type Command, Option } from 'commander';
import type { Engine } from '../../engine/engine.js';
import type { ListedJob, Started } from '../../engine/jobs.js';
import { isFinished, JOB_STATUSES, type Job, type JobStatus, totalOf } from '../../job.js';
import { BotwrightError } from '../../problem.js';
import { count } from '../../spec/text/phrases.js';
import { EXIT } from '../exit.js';
import { AS_A_BATCH } from '../jobs/batch.js';
import { followJob } from '../jobs/follow-job.js';
import { jobText, reportJob } from '../jobs/job-report.js';
import { stepLine } from '../jobs/step-view.js';
import { setUp, withEngine } from '../open.js';
import { examples, JSON_FLAG, wholeNumber } from '../options.js';
import type { Output } from '../output.js';
import { columns } from '../terminal/columns.js';

type Verb = (engine: Engine, out: Output, id: string) => Promise<void>;

const VERBS: [name: string, description: string, run: Verb][] = [
  ['show', 'Shows a job, with its steps if a Temporal worker is running.', show],
  ['cancel', 'Cancels a job, and waits until it has been undone.', cancel],
  ['resume', "Carries on with a job that was interrupted, or tries again to remove a job's leftovers.", resume],
];
const SAMPLE_ID = 'set-up-kano-1f0c9a2b';

export function define(command: Command, out: Output): void {
  command
    .description("Lists this OCS account's jobs, newest first, with who started each.")
    .addOption(new Option('--status <status>', 'only jobs with this status').choices(JOB_STATUSES))
    .option('--limit <n>', 'how many to list', wholeNumber(1, 10_000), 20)
    .addHelpText('after', examples('jobs', 'jobs --status needs_attention', `jobs show ${SAMPLE_ID}`))
    .allowExcessArguments()
    .action(async ({ status, limit }: { status?: JobStatus; limit: number }) => {
      const [word] = command.args;
      if (word !== undefined)
        throw new BotwrightError('invalid-input', `After jobs comes show, cancel or resume and an id, not "${word}".`);
      const jobs = await withEngine(setUp(out), (engine) => engine.jobs.list({ status, limit }));
      out.result({ jobs }, table(jobs));
    });
  for (const [name, description, run] of VERBS) {
    command
      .command(name)
      .description(description)
      .argument('<id>', "the job's id")
      .allowExcessArguments(false)
      .option(...JSON_FLAG)
      .addHelpText('after', examples(`jobs ${name} ${SAMPLE_ID}`))
      .action((id: string) => withEngine(setUp(out), (engine) => run(engine, out, id)));
  }
}

async function show({ jobs }: Engine, out: Output, id: string): Promise<void> {
  // Only a worker can tell the steps, and asking for them with none would wait.
  const hasWorker = await jobs.hasWorker();
  const { job, steps } = hasWorker ? await jobs.progress(id) : { job: await jobs.get(id), steps: [] };
  const origin = `${job.started_by ? `, started by ${job.started_by}` : ''}${job.source ? ` from ${job.source}` : ''}`;
  const lines = [`Job ${id}${origin}`, ...steps.map(stepLine), jobText(job)];
  out.result({ ...job, steps }, lines.join('\n'));
  if (!hasWorker && !isFinished(job.status))
    out.say(`No Temporal worker is running. To carry on: botwright jobs resume ${id}`);
}

async function cancel(engine: Engine, out: Output, id: string): Promise<void> {
  const job = await steer(engine, out, await engine.jobs.get(id), 'cancel');
  reportJob(out, job);
  if (job.status === 'cancelled') out.status = EXIT.done;
  if (job.status === 'succeeded') {
    out.say('It was too late to cancel the job, so nothing was undone.');
    out.status = EXIT.failed;
  }
}

async function resume(engine: Engine, out: Output, id: string): Promise<void> {
  const found = await engine.jobs.get(id);
  const job = await steer(engine, out, found, 'resume');
  reportJob(out, job);
  // A failure from before is not this command's, and an undo that was asked for is no failure.
  if (job.status === 'cancelled' || (job.status === 'failed' && isFinished(found.status))) out.status = EXIT.done;
  if (found.status === 'needs_attention' && out.status === EXIT.done) out.say('The clean-up is finished.');
}

async function steer(engine: Engine, out: Output, found: Job, verb: 'cancel' | 'resume'): Promise<Job> {
  const { id, status } = found;
  if (isFinished(status) && !(verb === 'resume' && status === 'needs_attention')) {
    out.say(`The job ${id} had already ended, so there is nothing to ${verb}.`);
    return found;
  }
  const start = (): Promise<Started> => engine.jobs[verb](id).then(() => ({ id, joined: false }));
  return (await followJob(engine, out, start, found.counts && AS_A_BATCH)).job;
}

function table(jobs: ListedJob[]): string {
  if (jobs.length === 0) return 'There are no jobs.';
  const header = ['ID', 'STATUS', 'STARTED (UTC)', 'BOTS', 'BY', 'FROM'];
  const rows = jobs.map(({ id, status, started_at, bots, counts, started_by, source }) => [
    id,
    status,
    started_at.slice(0, 19).replace('T', ' '),
    counts ? count(totalOf(counts), 'bot') : bots.map(({ key }) => key).join(', '),
    started_by ?? '',
    source ?? '',
  ]);
  return columns([header, ...rows]);
}
