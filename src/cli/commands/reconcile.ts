import type { Command } from 'commander';
import { checkReconcileRequest } from '../../app/front-end.js';
import type { DueList } from '../../app/reader.js';
import type { Engine } from '../../engine/engine.js';
import { blankBot, type Job } from '../../job.js';
import { BotwrightError } from '../../problem.js';
import type { ReconcileOptions } from '../../requests/reconcile.js';
import { readSpecs } from '../../spec/files.js';
import type { Spec } from '../../spec/types.js';
import { followJob } from '../jobs/follow-job.js';
import { asOneJob, reportJob } from '../jobs/job-report.js';
import { locating } from '../locate.js';
import { setUp, withEngine, withReader } from '../open.js';
import { examples, PATHS } from '../options.js';
import type { Output } from '../output.js';
import { readEach } from '../sessions/each-bot.js';
import { timingOptions } from '../sessions/options.js';
import { dueText } from '../sessions/results-text.js';
import { confirm } from '../terminal/prompt.js';

interface Flags {
  dryRun?: boolean;
  yes?: boolean;
  grace?: string;
  since?: string;
  retryRefused?: boolean;
}

type Request = [spec: Spec, options: ReconcileOptions];

export function define(command: Command, out: Output): void {
  timingOptions(command)
    .description('Shows the reports that HQ is owed and the reminders that are due, asks, and sends them.')
    .argument(...PATHS)
    .option('--dry-run', 'only show what would be sent')
    .option('-y, --yes', 'go on without asking')
    .option('--retry-refused', 'also send again the reports that HQ has refused')
    .addHelpText('after', examples('reconcile bot.yaml --dry-run', 'reconcile bots/ --yes --json'))
    .action(async (paths: string[], { dryRun, yes, grace, since, retryRefused }: Flags) => {
      const sources = await readSpecs(paths);
      const setup = setUp(out);
      const options = { grace, since, retry_refused: retryRefused };
      for (const source of sources)
        await locating(source, async () => checkReconcileRequest(source.spec, options, setup.settings, true));
      const send = (requests: Request[]): Promise<Job> => withEngine(setup, (engine) => run(engine, out, requests));
      if (yes && !dryRun) return reportJob(out, await send(sources.map(({ spec }) => [spec, options])), sources);

      const { read, failed } = await withReader(setup, (reader) =>
        readEach(out, sources, (spec): Promise<DueList> => reader.due(spec, options)),
      );
      const shown = read.map(dueText).join('\n');
      if (dryRun) return out.result({ bots: [...read, ...failed] }, shown);
      out.say(shown);
      // Even with nothing to send, so that a script learns of --yes before the day that it matters.
      if (!out.interactive) {
        const detail = 'Nothing was sent, as there is no terminal to ask in. Use --yes to go on.';
        throw new BotwrightError('confirmation-needed', detail);
      }
      const unread = failed.map(({ key, error }) => ({ ...blankBot(key, 'failed'), error }));
      const requests = sources.flatMap(({ spec }): Request[] => {
        const { due = [], as_of } = read.find(({ key }) => key === spec.key) ?? {};
        return due.length > 0 ? [[spec, { ...options, as_of }]] : [];
      });
      if (requests.length === 0) {
        const bots = [...read.map(({ key }) => blankBot(key, 'succeeded')), ...unread];
        return out.result(
          { id: null, status: unread.length > 0 ? 'failed' : 'succeeded', bots },
          'There is nothing to send.',
        );
      }
      if (!(await confirm('Send all this?'))) throw new BotwrightError('cancelled', 'Nothing was sent.');
      const job = await send(requests);
      reportJob(
        out,
        unread.length > 0 ? asOneJob([job, { id: job.id, status: 'failed', bots: unread }]) : job,
        sources,
      );
    });
}

/** The bots' jobs run side by side, so that a domain which is down holds up no other. They are shown in turn. */
async function run(engine: Engine, out: Output, requests: Request[]): Promise<Job> {
  const started = await Promise.all(requests.map((request) => engine.jobs.reconcile(...request, { attended: true })));
  const jobs: Job[] = [];
  for (const [index, each] of started.entries()) {
    const whenCancelled = 'the report in hand will be finished, and the rest stay owed';
    const { job, stopped } = await followJob(engine, out, async () => each, { whenCancelled });
    jobs.push(job);
    if (!stopped) continue;
    const rest = started.slice(index + 1);
    // After SIGTERM there is no worker, and the jobs are left to be resumed.
    const finish = (id: string): Promise<Job> =>
      job.status === 'running' || job.status === 'queued'
        ? engine.jobs.get(id)
        : engine.jobs.cancel(id).then(() => engine.jobs.wait(id));
    jobs.push(...(await Promise.all(rest.map(({ id }) => finish(id)))));
    break;
  }
  return asOneJob(jobs as [Job, ...Job[]]);
}
