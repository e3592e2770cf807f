import type { Command } from 'commander';
import { planRollback, type RollbackOptions, rollBack } from '../../app/history.js';
import { sourceOf } from '../../app/origin.js';
import { blankBot } from '../../job.js';
import { oneBot } from '../bots.js';
import { EXIT } from '../exit.js';
import { followJob } from '../jobs/follow-job.js';
import { reportJob } from '../jobs/job-report.js';
import { setUp, withEngine } from '../open.js';
import { type BotFlags, botOptions, examples, versionNumber } from '../options.js';
import type { Output } from '../output.js';
import { planText, stops } from '../plan-report.js';
import { requireTerminal, requireYes } from '../terminal/prompt.js';

interface Flags extends BotFlags, Pick<RollbackOptions, 'to' | 'overwrite' | 'yes'> {
  dryRun?: boolean;
}

export function define(command: Command, out: Output): void {
  botOptions(command)
    .description(
      'Publishes an earlier version again, as a new version. It shows what would change, and asks. If it fails or is cancelled, it is undone.',
    )
    .requiredOption('--to <version>', 'the version to go back to, as `botwright history` lists it', versionNumber)
    .option('--dry-run', 'only show what would change')
    .option('--overwrite', 'go on despite hand edits and unpublished work')
    .option('-y, --yes', 'go on without asking')
    .addHelpText('after', examples('rollback bot.yaml --to 4', 'rollback bots/ --bot kano --to 4 --yes --json'))
    .action(async (paths: string[], { to, dryRun, overwrite, yes, ...flags }: Flags) => {
      const { spec, file } = await oneBot(paths, flags, { stored: true });
      const app = setUp(out);
      const run = (options: RollbackOptions): Promise<void> =>
        withEngine(app, async (engine) => {
          const { job } = await followJob(engine, out, () => rollBack(app, spec, options, { source: sourceOf(file) }));
          reportJob(out, job);
        });
      if (yes && !dryRun) return run({ to, overwrite, yes });

      const plan = await planRollback(app, spec, { to, overwrite });
      const shown = planText(plan, 'The rollback');
      if (stops(plan)) out.status = EXIT.failed;
      if (dryRun || stops(plan)) return out.result({ bots: [plan] }, `${shown}\nNothing was written.`);
      out.say(shown);
      requireTerminal(out, 'rolled back');
      if (plan.changes.length === 0) {
        const bot = { ...blankBot(spec.key, 'succeeded'), version: plan.from, notes: plan.notes };
        return out.result({ id: null, status: 'succeeded', bots: [bot] }, `Participants get that already.`);
      }
      await requireYes(`Go back to version ${to}?`, 'changed');
      await run({ to, from: plan.from, overwrite, yes: plan.error !== undefined });
    });
}
