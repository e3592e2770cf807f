import type { Command } from 'commander';
import { type HistoryQuery, history } from '../../app/history.js';
import { DEFAULT_VERSIONS, MAX_VERSIONS } from '../../requests/history.js';
import { namedBots, readEach } from '../bots.js';
import { historyText } from '../history-text.js';
import { setUp } from '../open.js';
import { type BotFlags, botOptions, examples, versionNumber, wholeNumber } from '../options.js';
import type { Output } from '../output.js';

export function define(command: Command, out: Output): void {
  botOptions(command)
    .description(
      "Lists each bot's versions, newest first: who made each, and the wording that changed. A read-only API key is enough.",
    )
    .option('--limit <n>', 'how many versions to list', wholeNumber(1, MAX_VERSIONS), DEFAULT_VERSIONS)
    .option('--before <version>', 'only those before this one', versionNumber)
    .addHelpText('after', examples('history bot.yaml', 'history bots/ --limit 1 --json'))
    .action(async (paths: string[], { limit, before, ...flags }: BotFlags & HistoryQuery) => {
      const specFiles = await namedBots(paths, flags, { stored: true });
      const app = setUp(out);
      const { read, failed } = await readEach(out, specFiles, (spec) => history(app, spec, { limit, before }));
      out.result({ bots: [...read, ...failed] }, read.map(historyText).join('\n'));
    });
}
