import type { Command } from 'commander';
import type { Engine } from '../../engine/engine.js';
import { BotwrightError, codeOf } from '../../problem.js';
import { readSpecs, type SpecFile } from '../../spec/files.js';
import type { JobOptions, Spec } from '../../spec/types.js';
import { EXIT } from '../exit.js';
import { runBatch } from '../jobs/batch.js';
import { handOver, reportHandedOver, requireWorker } from '../jobs/detach.js';
import { type FollowedJob, followJob } from '../jobs/follow-job.js';
import { reportJob } from '../jobs/job-report.js';
import { setUp, withEngine } from '../open.js';
import { type ChangeFlags, changeOptions, examples, PATHS } from '../options.js';
import type { Output } from '../output.js';
import { confirm } from '../terminal/prompt.js';
import { unrepeatedWarnings } from '../warnings.js';

interface Flags extends ChangeFlags {
  yes?: boolean;
  keepOnFailure?: boolean;
  detach?: boolean;
}

export function define(command: Command, out: Output): void {
  changeOptions(command)
    .description('Sets up or changes each bot, and publishes it. A job that fails or is cancelled is undone.')
    .argument(...PATHS)
    .option('-y, --yes', 'go on without asking, where a change needs a confirmation')
    .option('--keep-on-failure', 'undo nothing if the job fails')
    .option('--detach', 'hand the job to a running worker, and do not wait')
    .addHelpText('after', examples('apply bot.yaml', 'apply bots/ --yes --json', 'apply bot.yaml --prune --no-publish'))
    .action(async (paths: string[], flags: Flags) => {
      const sources = await readSpecs(paths);
      out.warn(sources.flatMap(unrepeatedWarnings));
      const specs = sources.map(({ spec }) => spec);
      const { adopt, overwrite, prune, rehearse, publish, yes, keepOnFailure } = flags;
      const options = { adopt, overwrite, prune, rehearse, publish, yes, keep_on_failure: keepOnFailure };
      if (flags.detach) return withEngine(setUp(out), (engine) => detach(engine, out, sources, options));
      const run = async (engine: Engine): Promise<void> => {
        const [only, another] = specs;
        const { job } = await (only && !another
          ? apply(engine, out, only, options)
          : runBatch(engine, out, specs, options));
        reportJob(out, job, sources);
        if (!publish && out.status === EXIT.done) out.say('Nothing was published. To publish, leave --no-publish out.');
      };
      await withEngine(setUp(out), run, { specs, options });
    });
}

async function apply(engine: Engine, out: Output, spec: Spec, options: Partial<JobOptions>): Promise<FollowedJob> {
  const followed = await followJob(engine, out, () => engine.jobs.setUp(spec, options, { attended: true }), {
    whenCancelled: options.keep_on_failure ? 'the job will stop, and keep what it has done' : undefined,
  });
  const error = followed.job.bots[0]?.error;
  if (followed.stopped || !error || codeOf(error) !== 'confirmation-needed' || !out.interactive) return followed;
  out.say(error.detail.replace(/ Use --yes.*$/, ''));
  if (!(await confirm('Go on?'))) throw new BotwrightError('cancelled', `Nothing of ${spec.key} was changed.`);
  return apply(engine, out, spec, { ...options, yes: true });
}

async function detach({ jobs }: Engine, out: Output, sources: SpecFile[], options: Partial<JobOptions>): Promise<void> {
  await requireWorker(jobs);
  const specs = sources.map(({ spec }) => spec);
  const [only, another] = specs;
  const started = await (only && !another ? jobs.setUp(only, options) : jobs.onboard(specs, options));
  reportHandedOver(out, await handOver(jobs, out, started), sources);
}
