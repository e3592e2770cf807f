import type { Command } from 'commander';
import { readSpecs } from '../../spec/files.js';
import { type ChangeFlags, changeOptions, examples, PATHS } from '../options.js';
import type { Output } from '../output.js';
import { showPlans } from '../planning.js';
import { unrepeatedWarnings } from '../warnings.js';

export function define(command: Command, out: Output): void {
  changeOptions(command)
    .description('Shows what apply would create, change or remove, and any drift. It writes nothing.')
    .argument(...PATHS)
    .option('--check', 'exit 1 if anything would change')
    .addHelpText('after', examples('plan bot.yaml', 'plan bot.yaml --prune', 'plan bots/ --check'))
    .action(
      async (
        paths: string[],
        { check, adopt, overwrite, prune, rehearse, publish }: ChangeFlags & { check?: boolean },
      ) => {
        const sources = await readSpecs(paths);
        out.warn(sources.flatMap(unrepeatedWarnings));
        await showPlans(out, sources, { adopt, overwrite, prune, rehearse, publish }, check);
      },
    );
}
