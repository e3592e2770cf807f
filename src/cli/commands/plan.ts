import type { Command } from 'commander';
import { hideSecrets } from '../../blueprint/import/secrets.js';
import { BotwrightError, problemOf } from '../../problem.js';
import { wholeBots } from '../bots.js';
import { type BotFlags, botOptions, type ChangeFlags, changeOptions, examples } from '../options.js';
import type { Output } from '../output.js';
import { problemMarkdown } from '../plan-markdown.js';
import { showPlans } from '../planning.js';

export function define(command: Command, out: Output): void {
  changeOptions(botOptions(command))
    .description('Shows what apply would create, change or remove, and any edits made by hand. It changes nothing.')
    .option('--check', 'exit 1 if anything would change')
    .option('--markdown', 'print it as Markdown, for a comment on a pull request')
    .addHelpText(
      'after',
      examples('plan bot.yaml', 'plan bot.yaml --prune', 'plan bots/ --check', 'plan bots/ --markdown'),
    )
    .action(async (paths: string[], flags: BotFlags & ChangeFlags & { check?: boolean; markdown?: boolean }) => {
      const { check, markdown, adopt, overwrite, prune, rehearse, publish } = flags;
      if (markdown && out.json) throw new BotwrightError('invalid-input', 'Give --markdown or --json, not both.');
      try {
        const { app, bots } = await wholeBots(out, paths, flags);
        await showPlans(app, out, bots, { adopt, overwrite, prune, rehearse, publish }, { check, markdown });
      } catch (error) {
        if (markdown) out.result(undefined, problemMarkdown(hideSecrets(problemOf(error), out.redact).hidden));
        throw error;
      }
    });
}
