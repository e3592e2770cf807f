import type { Command } from 'commander';
import type { BotPlan } from '../../engine/reader.js';
import { BotwrightError } from '../../problem.js';
import { readSpecs } from '../../spec/files.js';
import type { Spec } from '../../spec/types.js';
import { type Attended, attend } from '../attend.js';
import { inTurn } from '../in-turn.js';
import { reportJob } from '../job-report.js';
import { locating } from '../locate.js';
import { setUp, withEngine, withReader } from '../open.js';
import { examples, PATHS } from '../options.js';
import type { Output } from '../output.js';
import { planText } from '../plan-report.js';
import { confirm } from '../prompt.js';

export function define(command: Command, out: Output): void {
  command
    .description('Shows what will go, asks, and removes what Botwright made of each bot. Its channels go too.')
    .argument(...PATHS)
    .option('-y, --yes', 'go on without asking')
    .option('--overwrite', "on an adopted bot, go on even if that publishes other people's unpublished work")
    .addHelpText('after', examples('destroy bot.yaml', 'destroy bots/ --yes --json'))
    .action(async (paths: string[], { yes, overwrite }: { yes?: boolean; overwrite?: boolean }) => {
      const sources = await readSpecs(paths);
      const setup = setUp(out);
      if (!yes) {
        const plans: BotPlan[] = [];
        await withReader(setup, async (reader) => {
          for (const each of sources)
            plans.push(await locating(each, () => reader.planRemoval(each.spec, { overwrite })));
        });
        await askFirst(out, plans);
      }
      await withEngine(setup, async (engine) => {
        const remove = (spec: Spec): Promise<Attended> =>
          attend(engine, out, () => engine.jobs.remove(spec, { overwrite }, { attended: true }));
        reportJob(
          out,
          await inTurn(
            sources.map(({ spec }) => spec),
            remove,
          ),
          sources,
        );
      });
    });
}

async function askFirst(out: Output, plans: BotPlan[]): Promise<void> {
  const doomed = plans.filter(({ changes }) => changes.length > 0);
  for (const plan of doomed) out.say(planText(plan));
  if (!out.interactive)
    throw new BotwrightError(
      'confirmation-needed',
      'Nothing was removed, as there is no terminal to ask in. Use --yes to go on.',
    );
  if (doomed.length > 0 && !(await confirm('Remove all this? It cannot be undone.')))
    throw new BotwrightError('cancelled', 'Nothing was removed.');
}
