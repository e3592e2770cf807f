import { type Command, Option } from 'commander';
import { type HeldList, held, resolveHeld } from '../../app/decisions.js';
import { accountName } from '../../settings/account.js';
import { count } from '../../spec/text/phrases.js';
import { namedBots, oneBot, readEach } from '../bots.js';
import { attend, type DecidingFlags, decidingOptions } from '../deciding.js';
import { reportJob } from '../jobs/job-report.js';
import { setUp } from '../open.js';
import { botOptions, examples } from '../options.js';
import { indent, type Output } from '../output.js';
import { explanation } from '../results-text.js';
import { requireTerminal, requireYes } from '../terminal/prompt.js';

interface Flags extends DecidingFlags {
  participant?: string[];
  interview?: string;
  cohort?: string;
  sendAgain?: boolean;
  markReceived?: boolean;
}

export function define(command: Command, out: Output): void {
  botOptions(command)
    .description('Lists the reports that wait for a person. It can send them again, or mark them as received.')
    .option('--participant <id>', 'only this participant; it may be repeated', (id, ids: string[] = []) => [...ids, id])
    .option('--interview <id>', 'only this interview')
    .option('--cohort <id>', 'only this cohort')
    .addOption(new Option('--send-again', 'send each once more, as HQ lacks it').conflicts('markReceived'))
    .option('--mark-received', 'record that you have found each in HQ, and send nothing');
  decidingOptions(command)
    .addHelpText(
      'after',
      examples('held bots/', 'held bot.yaml --participant c1f3 --mark-received', 'held bot.yaml --send-again'),
    )
    .action(async (paths: string[], { participant, interview, cohort, sendAgain, markReceived, ...flags }: Flags) => {
      const choice = { participants: participant, interview, cohort };
      if (!sendAgain && !markReceived) {
        const [specFiles, app] = [await namedBots(paths, flags), setUp(out)];
        const { read, failed } = await readEach(out, specFiles, (spec) => held(app, spec, choice));
        return out.result({ bots: [...read, ...failed] }, read.map(heldText).join('\n'));
      }
      const [specFile, app] = [await oneBot(paths, flags), setUp(out)];
      const by = flags.by ?? accountName(app.settings);
      try {
        const shown = flags.yes ? undefined : await held(app, specFile.spec, choice);
        if (shown) await ask(out, shown, sendAgain === true);
        const action = sendAgain ? 'send_again' : 'mark_received';
        const { job } = await resolveHeld(app, specFile.spec, { ...choice, action, by, as_of: shown?.as_of });
        if (job) reportJob(out, await attend(app, out, job), [specFile]);
        else out.result({ id: null, status: 'succeeded', bots: [] }, 'No such report is held.');
      } finally {
        await app.close();
      }
    });
}

async function ask(out: Output, list: HeldList, isSending: boolean): Promise<void> {
  const done = isSending ? 'sent' : 'marked';
  out.say(heldText(list));
  requireTerminal(out, done);
  const question = isSending
    ? 'Send these again? One that HQ has may be paid twice.'
    : 'Have you found all of these in HQ?';
  if (list.reports.length > 0) await requireYes(question, done);
}

function heldText({ key, reports }: HeldList): string {
  return [
    `${key}: ${count(reports.length, 'report')} for a person`,
    ...reports.map((each) => indent(explanation(each))),
  ].join('\n');
}
