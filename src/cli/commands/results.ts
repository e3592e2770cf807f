import type { Command } from 'commander';
import { type ResultsQuery, results, resultsCsv } from '../../app/results.js';
import { namedBots, readEach } from '../bots.js';
import { setUp } from '../open.js';
import { type BotFlags, botOptions, examples } from '../options.js';
import type { Output } from '../output.js';
import { checkReportFile, saveReport } from '../report-file.js';
import { resultsText } from '../results-text.js';

export function define(command: Command, out: Output): void {
  botOptions(command)
    .description('Lists every interview, with its outcome and whether HQ took its report. It only reads.')
    .option('--cohort <id>', "only this cohort's interviews")
    .option('--participant <id>', "only this participant's, each with the reason why it is paid or not")
    .option('--since <when>', 'only those begun since a date or time, or within a duration such as 7d')
    .option('--report <file>', 'also save every interview as CSV')
    .addHelpText(
      'after',
      examples('results bot.yaml', 'results bots/ --participant c1f3', 'results bots/ --report pay.csv'),
    )
    .action(async (paths: string[], flags: BotFlags & ResultsQuery & { report?: string }) => {
      const { cohort, participant, since, report } = flags;
      const specFiles = await namedBots(paths, flags);
      if (report !== undefined) await checkReportFile(report);
      const app = setUp(out);
      const { read, failed } = await readEach(out, specFiles, (spec) =>
        results(app, spec, { cohort, participant, since }),
      );
      const text = out.json ? [] : read.map((bot) => resultsText(bot, participant !== undefined));
      out.result(
        { bots: [...read, ...failed.map((bot) => ({ ...bot, counts: [], interviews: [] }))] },
        text.join('\n'),
      );
      if (report === undefined) return;
      // People are paid from this file, and it has no place to say that a bot is missing.
      if (failed.length > 0) out.say('The report was not written, as it would lack some bots.');
      else await saveReport(out, report, resultsCsv(read));
    });
}
