import type { Command } from 'commander';
import type { App } from '../../app/app.js';
import { destroy, removeLocalCopy } from '../../app/apply.js';
import { sourceOf } from '../../app/origin.js';
import { planRemoval } from '../../app/plan.js';
import { blankBot, type Job } from '../../job.js';
import type { SpecFile } from '../../spec/files.js';
import { namedBots } from '../bots.js';
import { followJob } from '../jobs/follow-job.js';
import { asOneJob, reportJob } from '../jobs/job-report.js';
import { locating } from '../locate.js';
import { setUp, withEngine } from '../open.js';
import { type BotFlags, botOptions, examples } from '../options.js';
import type { Output } from '../output.js';
import { planText } from '../plan-report.js';
import { requireTerminal, requireYes } from '../terminal/prompt.js';

export function define(command: Command, out: Output): void {
  botOptions(command)
    .description('Removes all that Botwright made for each bot, channels included. It shows what will go, and asks.')
    .option('-y, --yes', 'go on without asking')
    .option('--overwrite', "on an adopted bot, go on even if that publishes other people's unpublished work")
    .addHelpText('after', examples('destroy bot.yaml', 'destroy bots/ --yes --json'))
    .action(
      async (paths: string[], { yes, overwrite, ...flags }: BotFlags & { yes?: boolean; overwrite?: boolean }) => {
        const specFiles = await namedBots(paths, flags, { stored: true });
        const app = setUp(out);
        const confirmed = yes ? specFiles : await askFirst(app, out, specFiles, overwrite);
        if (confirmed.length === 0) {
          // No job may start: it would remove, unasked, a bot that was set up in the meantime.
          const bots = specFiles.map(({ spec }) => blankBot(spec.key, 'succeeded'));
          return out.result({ id: null, status: 'succeeded', bots }, 'There is nothing to remove.');
        }
        await withEngine(app, async (engine) => {
          const jobs: Job[] = [];
          for (const [index, { spec, file }] of confirmed.entries()) {
            const from = { source: sourceOf(file) };
            const { job, stopped } = await followJob(engine, out, () => destroy(app, spec, { overwrite }, from), {
              whenCancelled: 'a removal that has begun will still be finished, as half a bot is no use',
            });
            jobs.push(job);
            if (!stopped) continue;
            const notes = ['Its job was never started.'];
            const bots = confirmed.slice(index + 1).map((each) => ({ ...blankBot(each.spec.key, 'cancelled'), notes }));
            if (bots.length > 0) jobs.push({ id: job.id, status: 'cancelled', bots });
            break;
          }
          reportJob(out, asOneJob(jobs as [Job, ...Job[]]), specFiles);
        });
      },
    );
}

/** Gives the specs whose removal was shown and agreed to. */
async function askFirst(app: App, out: Output, specFiles: SpecFile[], overwrite?: boolean): Promise<SpecFile[]> {
  const confirmed: SpecFile[] = [];
  for (const specFile of specFiles) {
    const plan = await locating(specFile, () => planRemoval(app, specFile.spec, { overwrite }));
    out.say(planText(plan));
    if (plan.changes.length > 0) confirmed.push(specFile);
    // It has been destroyed from another machine.
    else await removeLocalCopy(app, specFile.spec);
  }
  requireTerminal(out, 'removed');
  if (confirmed.length > 0) await requireYes('Remove all this? It cannot be undone.', 'removed');
  return confirmed;
}
