import type { Command } from 'commander';
import { sourceOf } from '../../app/origin.js';
import { type BatchOptions, DEFAULT_CONCURRENCY, MAX_CONCURRENCY } from '../../requests/batch.js';
import { type BatchResult, reportTable } from '../../sheet/index.js';
import { runBatch } from '../jobs/batch.js';
import { reportJob } from '../jobs/job-report.js';
import type { LocatedSpec } from '../locate.js';
import { setUp, withEngine } from '../open.js';
import { examples, REHEARSE, wholeNumber } from '../options.js';
import { checkOutFile, saveTable } from '../out-file.js';
import type { Output } from '../output.js';
import { showPlans } from '../planning.js';
import { readOnboarding, type SheetFlags } from '../sheet-input.js';
import { requireYes } from '../terminal/prompt.js';

interface Flags
  extends SheetFlags,
    Partial<Pick<BatchOptions, 'adopt' | 'overwrite' | 'prune' | 'rehearse' | 'yes' | 'concurrency'>> {
  dryRun?: boolean;
  report?: string;
}

export function define(command: Command, out: Output): void {
  command
    .description(
      'Sets up each bot of a sheet with the interviews that it lacks, and writes its schedules to HQ. A bot that fails is undone alone. A second run does only what is missing.',
    )
    .argument('<sheet>', 'a CSV, TSV or xlsx file of cohorts, or a cohort file in YAML')
    .option('--bots <path>', "the specs of the sheet's bots")
    .option('--template <file>', "one spec that all the sheet's bots are made from")
    .option('--dry-run', 'show what would change, and write nothing')
    .option(
      '--concurrency <n>',
      `how many bots are set up at once, up to ${MAX_CONCURRENCY}`,
      wholeNumber(1, MAX_CONCURRENCY),
      DEFAULT_CONCURRENCY,
    )
    .option('--out, --report <file>', 'save a row for each cohort, with its status, link and error, as .xlsx or .csv')
    .option('--adopt', "take over the hand-built bots named by the specs' chatbot_id")
    .option(
      '--overwrite',
      "replace hand edits and all that differs from the specs, and publish other people's unpublished work",
    )
    .option('--prune', 'remove interviews that neither the spec nor the sheet has')
    .option(...REHEARSE)
    .option('-y, --yes', 'go on without asking, where a change needs a confirmation')
    .addHelpText(
      'after',
      examples(
        'onboard cohorts.xlsx --bots bots/ --dry-run',
        'onboard cohorts.xlsx --bots bots/ --out done.xlsx',
        'onboard programme.csv --template bot.yaml',
      ),
    )
    .action(async (sheet: string, flags: Flags) => {
      const { dryRun, report, adopt, overwrite, prune, rehearse, yes, concurrency } = flags;
      if (report !== undefined) await checkOutFile(report, sheet);
      const [app, options] = [setUp(out), { adopt, overwrite, prune, rehearse, yes }];
      const how = { options: { overwrite, yes }, preview: dryRun || out.interactive };
      const { specs, warnings, rewordings } = await readOnboarding(sheet, flags, app, how);
      out.warn(warnings);
      if (rewordings.length > 0 && !dryRun && !yes) await requireYes('Reword it for all of those cohorts?', 'changed');
      // Such a spec is made of a file and of cells, so a pointer into it has no one line.
      const specFiles = specs.map((spec): LocatedSpec => ({ spec, locate: (mistake) => [mistake] }));
      let job: BatchResult;
      if (dryRun) {
        const bots = (await showPlans(app, out, specFiles, options)).map((bot) => ({
          ...bot,
          status: bot.error ? 'blocked' : bot.changes.length > 0 ? 'planned' : 'unchanged',
        }));
        job = { status: 'planned', bots };
      } else {
        const pending = { specs, options: { ...options, concurrency } };
        const from = { source: sourceOf(sheet) };
        const followed = await withEngine(app, () => runBatch(app, out, specs, pending.options, from), pending);
        reportJob(out, followed.job, specFiles);
        job = followed.job;
      }
      if (report !== undefined) await saveTable(out, report, reportTable(specs, job));
    });
}
