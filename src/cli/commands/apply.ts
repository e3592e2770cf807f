import type { Command } from 'commander';
import { App } from '../../app/app.js';
import { apply, applyAll, type Repeat } from '../../app/apply.js';
import { sourceOf } from '../../app/origin.js';
import { confirmationsOf } from '../../problem.js';
import type { JobOptions, Spec } from '../../spec/types.js';
import { wholeBots } from '../bots.js';
import { EXIT } from '../exit.js';
import { runBatch } from '../jobs/batch.js';
import { handOver, reportHandedOver, requireWorker } from '../jobs/detach.js';
import { type FollowedJob, followJob } from '../jobs/follow-job.js';
import { reportJob } from '../jobs/job-report.js';
import { withEngine } from '../open.js';
import { type BotFlags, botOptions, type ChangeFlags, changeOptions, examples } from '../options.js';
import type { Output } from '../output.js';
import { requireYes } from '../terminal/prompt.js';

interface Flags extends BotFlags, ChangeFlags {
  yes?: boolean;
  keepOnFailure?: boolean;
  detach?: boolean;
}

export function define(command: Command, out: Output): void {
  changeOptions(botOptions(command))
    .description('Sets up or changes each bot, and publishes it. If that fails or is cancelled, it is undone.')
    .option('-y, --yes', 'go on without asking, where a change needs a confirmation')
    .option('--keep-on-failure', 'undo nothing if the job fails, so that you can look at what it built')
    .option('--detach', 'hand the job to a running Temporal worker, and wait only until it is accepted')
    .addHelpText('after', examples('apply bot.yaml', 'apply bots/ --yes --json', 'apply bot.yaml --prune --no-publish'))
    .action(async (paths: string[], flags: Flags) => {
      const { app, bots: specFiles } = await wholeBots(out, paths, flags);
      const specs = specFiles.map(({ spec }) => spec);
      const { adopt, overwrite, prune, rehearse, publish, yes, keepOnFailure } = flags;
      const options = { adopt, overwrite, prune, rehearse, publish, yes, keep_on_failure: keepOnFailure };
      const only = specs.length === 1 ? specs[0] : undefined;
      const from = { source: sourceOf(...(only ? [specFiles[0]?.file] : [...paths, flags.template]), flags.sheet) };
      if (flags.detach) {
        return withEngine(app, async (engine) => {
          await requireWorker(engine.jobs);
          const unattended = new App(app.settings, { log: app.log, engine });
          const started = await (only
            ? apply(unattended, only, options, from)
            : applyAll(unattended, specs, options, from));
          reportHandedOver(out, await handOver(engine.jobs, out, started), specFiles);
        });
      }
      const run = async (): Promise<void> => {
        const { job } = await (only ? runOne(app, out, only, options, from) : runBatch(app, out, specs, options, from));
        reportJob(out, job, specFiles);
        if (!publish && out.status === EXIT.done) out.say('Nothing was published. To publish, leave --no-publish out.');
      };
      await withEngine(app, run, { specs, options });
    });
}

async function runOne(
  app: App,
  out: Output,
  spec: Spec,
  options: Partial<JobOptions>,
  from: Repeat,
): Promise<FollowedJob> {
  const followed = await followJob(await app.engine(), out, () => apply(app, spec, options, from), {
    whenCancelled: options.keep_on_failure ? 'the job will stop, and keep what it has done' : undefined,
  });
  const confirmations = confirmationsOf(followed.job.bots[0]?.error);
  if (followed.stopped || !confirmations || !out.interactive) return followed;
  out.say(confirmations.join(' '));
  await requireYes('Go on?', 'changed');
  return runOne(app, out, spec, { ...options, yes: true }, from);
}
