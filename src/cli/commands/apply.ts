import type { Command } from 'commander';
import type { Engine } from '../../engine/engine.js';
import { BotwrightError, codeOf } from '../../problem.js';
import { readSpecs } from '../../spec/files.js';
import type { JobOptions, Spec } from '../../spec/types.js';
import { type Attended, attend } from '../attend.js';
import { inTurn } from '../in-turn.js';
import { jobText, reportJob } from '../job-report.js';
import { setUp, withEngine } from '../open.js';
import { type ChangeFlags, changeOptions, examples, PATHS } from '../options.js';
import type { Output } from '../output.js';
import { confirm } from '../prompt.js';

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
      const specs = sources.map(({ spec }) => spec);
      const { adopt, overwrite, prune, publish, yes, keepOnFailure } = flags;
      const options = { adopt, overwrite, prune, publish, yes, keep_on_failure: keepOnFailure };
      await withEngine(setUp(out), async (engine) => {
        if (flags.detach) return detach(engine, out, specs, options);
        reportJob(out, await inTurn(specs, (spec) => apply(engine, out, spec, options)), sources);
      });
    });
}

async function apply(engine: Engine, out: Output, spec: Spec, options: Partial<JobOptions>): Promise<Attended> {
  const attended = await attend(engine, out, () => engine.jobs.setUp(spec, options, { attended: true }));
  const error = attended.job.bots[0]?.error;
  if (attended.stopped || !error || codeOf(error) !== 'confirmation-needed' || !out.interactive) return attended;
  out.say(error.detail.replace(/ Use --yes.*$/, ''));
  return (await confirm('Go on?')) ? apply(engine, out, spec, { ...options, yes: true }) : attended;
}

async function detach({ jobs }: Engine, out: Output, specs: Spec[], options: Partial<JobOptions>): Promise<void> {
  if (!(await jobs.hasWorker())) {
    const remedy = 'Start `botwright worker` or `botwright serve` with the same settings, or leave --detach out.';
    throw new BotwrightError('invalid-settings', `--detach needs a running worker, and there is none. ${remedy}`);
  }
  const job = await inTurn(specs, async (spec) => {
    const { id } = await jobs.setUp(spec, options);
    out.say(`A worker has the job. Follow it with: botwright jobs show ${id}`);
    return { job: await jobs.get(id), stopped: false };
  });
  out.result(job, `Job ${job.id}\n${jobText(job)}`);
}
