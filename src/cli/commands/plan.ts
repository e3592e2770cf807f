import type { Command } from 'commander';
import { wholeBots } from '../bots.js';
import { type BotFlags, botOptions, type ChangeFlags, changeOptions, examples } from '../options.js';
import type { Output } from '../output.js';
import { showPlans } from '../planning.js';

export function define(command: Command, out: Output): void {
  changeOptions(botOptions(command))
    .description('Shows what apply would create, change or remove, and any drift. It writes nothing.')
    .option('--check', 'exit 1 if anything would change')
    .addHelpText('after', examples('plan bot.yaml', 'plan bot.yaml --prune', 'plan bots/ --check'))
    .action(async (paths: string[], flags: BotFlags & ChangeFlags & { check?: boolean }) => {
      const { check, adopt, overwrite, prune, rehearse, publish } = flags;
      const { app, bots } = await wholeBots(out, paths, flags);
      await showPlans(app, out, bots, { adopt, overwrite, prune, rehearse, publish }, check);
    });
}
