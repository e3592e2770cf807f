import { type Command, Option } from 'commander';
import { planReview, type ReviewRequest, review } from '../../app/decisions.js';
import { isFinished } from '../../job.js';
import { BotwrightError } from '../../problem.js';
import { accountName } from '../../settings/account.js';
import { oneBot } from '../bots.js';
import { attend, type DecidingFlags, decidingOptions } from '../deciding.js';
import { EXIT } from '../exit.js';
import { jobText } from '../jobs/job-report.js';
import { setUp } from '../open.js';
import { botOptions, examples } from '../options.js';
import type { Output } from '../output.js';
import { explanation } from '../results-text.js';
import { requireTerminal, requireYes } from '../terminal/prompt.js';

type Flags = DecidingFlags &
  Pick<ReviewRequest, 'participant' | 'interview' | 'cohort' | 'reason'> & { approve?: boolean; reject?: boolean };

export function define(command: Command, out: Output): void {
  botOptions(command)
    .description("Approves or rejects an interview's pay. It shows what that would do, and asks.")
    .requiredOption('--participant <id>', 'whose interview it is')
    .requiredOption('--interview <id>', "the interview's id")
    .option('--cohort <id>', 'its cohort, if the participant had it in several')
    .addOption(new Option('--approve', 'send HQ one completion, unless it has one').conflicts('reject'))
    .option('--reject', 'stop a completion that has not been sent')
    .requiredOption('--reason <text>', 'the reason, which is kept in OCS with the decision');
  decidingOptions(command)
    .addHelpText(
      'after',
      examples('review bot.yaml --participant c1f3 --interview te001 --approve --reason "Her phone died"'),
    )
    .action(async (paths: string[], { participant, interview, cohort, reason, approve, reject, ...flags }: Flags) => {
      if (!approve && !reject) throw new BotwrightError('invalid-input', 'Give --approve or --reject.');
      const decision = approve ? 'approved' : 'rejected';
      const [{ spec }, app] = [await oneBot(paths, flags), setUp(out)];
      const by = flags.by ?? accountName(app.settings);
      const request: ReviewRequest = { participant, interview, cohort, reason, decision, by };
      try {
        if (!flags.yes) {
          const planned = await planReview(app, spec, request);
          out.say(`${explanation(planned.interview)}\n${planned.detail}`);
          requireTerminal(out, 'decided');
          await requireYes(`${approve ? 'Approve' : 'Reject'} its pay?`, 'decided');
        }
        const { job: started, ...reviewed } = await review(app, spec, request);
        const job = started && (await attend(app, out, started));
        if (job && isFinished(job.status)) reviewed.interview = (await planReview(app, spec, request)).interview;
        const lines = [explanation(reviewed.interview), job ? jobText(job) : reviewed.detail];
        out.result({ ...reviewed, job }, lines.join('\n'));
        // The decision was written, so a job that fails is never a matter of bad input alone.
        if (job && job.status !== 'succeeded') out.status = isFinished(job.status) ? EXIT.failed : EXIT.terminated;
        if (reviewed.effect === 'too_late') out.status = EXIT.failed;
      } finally {
        await app.close();
      }
    });
}
