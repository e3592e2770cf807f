import type { Command } from 'commander';
import type { App } from '../../app/app.js';
import type { Repeat } from '../../app/apply.js';
import { sourceOf } from '../../app/origin.js';
import { checkReconcile, reconcile } from '../../app/reconcile.js';
import { due } from '../../app/results.js';
import { blankBot, type Job } from '../../job.js';
import type { ReconcileOptions } from '../../requests/reconcile.js';
import type { Spec } from '../../spec/types.js';
import { namedBots, readEach } from '../bots.js';
import { followJob } from '../jobs/follow-job.js';
import { asOneJob, reportJob } from '../jobs/job-report.js';
import { locating } from '../locate.js';
import { setUp, withEngine } from '../open.js';
import { type BotFlags, botOptions, examples, timingOptions } from '../options.js';
import type { Output } from '../output.js';
import { dueText } from '../results-text.js';
import { requireTerminal, requireYes } from '../terminal/prompt.js';

interface Flags extends BotFlags {
  dryRun?: boolean;
  yes?: boolean;
  grace?: string;
  since?: string;
  retryRefused?: boolean;
}

type Request = [spec: Spec, options: ReconcileOptions, from: Repeat];

export function define(command: Command, out: Output): void {
  timingOptions(botOptions(command))
    .description('Sends the reports that have not reached HQ, and the reminders that are due. It shows them, and asks.')
    .option('--dry-run', 'only show what would be sent; a read-only API key is enough')
    .option('-y, --yes', 'go on without asking')
    .option('--retry-refused', 'also send again the reports that HQ has refused')
    .addHelpText('after', examples('reconcile bot.yaml --dry-run', 'reconcile bots/ --yes --json'))
    .action(async (paths: string[], { dryRun, yes, grace, since, retryRefused, ...flags }: Flags) => {
      const specFiles = await namedBots(paths, flags, { stored: true });
      const app = setUp(out);
      const options = { grace, since, retry_refused: retryRefused };
      for (const specFile of specFiles)
        await locating(specFile, async () => checkReconcile(app, specFile.spec, options));
      const send = (requests: Request[]): Promise<Job> => withEngine(app, () => run(app, out, requests));
      if (yes && !dryRun)
        return reportJob(
          out,
          await send(specFiles.map(({ spec, file }) => [spec, options, { source: sourceOf(file) }])),
          specFiles,
        );

      const { read, failed } = await readEach(out, specFiles, (spec) => due(app, spec, options));
      const shown = read.map(dueText).join('\n');
      if (dryRun) return out.result({ bots: [...read, ...failed] }, shown);
      out.say(shown);
      requireTerminal(out, 'sent');
      const unread = failed.map(({ key, error }) => ({ ...blankBot(key, 'failed'), error }));
      const requests = specFiles.flatMap(({ spec, file }): Request[] => {
        const list = read.find(({ key }) => key === spec.key);
        return list?.due.length ? [[spec, { ...options, as_of: list.as_of }, { source: sourceOf(file) }]] : [];
      });
      if (requests.length === 0) {
        const bots = [...read.map(({ key }) => blankBot(key, 'succeeded')), ...unread];
        return out.result(
          { id: null, status: unread.length > 0 ? 'failed' : 'succeeded', bots },
          'There is nothing to send.',
        );
      }
      await requireYes('Send all this?', 'sent');
      const job = await send(requests);
      reportJob(
        out,
        unread.length > 0 ? asOneJob([job, { id: job.id, status: 'failed', bots: unread }]) : job,
        specFiles,
      );
    });
}

/** The bots' jobs run side by side, so that a domain which is down holds up no other. They are shown in turn. */
async function run(app: App, out: Output, requests: Request[]): Promise<Job> {
  const engine = await app.engine();
  const started = await Promise.all(requests.map((request) => reconcile(app, ...request)));
  const jobs: Job[] = [];
  for (const [index, each] of started.entries()) {
    const whenCancelled = 'the report that is being sent will go, and the rest will not';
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
