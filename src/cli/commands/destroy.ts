import type { Command } from 'commander';
import { blankBot } from '../../job.js';
import { BotwrightError } from '../../problem.js';
import { readSpecs, type SpecFile } from '../../spec/files.js';
import type { Spec } from '../../spec/types.js';
import { type FollowedJob, followJob } from '../jobs/follow-job.js';
import { inTurn } from '../jobs/in-turn.js';
import { reportJob } from '../jobs/job-report.js';
import { locating } from '../locate.js';
import { type Setup, setUp, withEngine, withReader } from '../open.js';
import { examples, PATHS } from '../options.js';
import type { Output } from '../output.js';
import { planText } from '../plan-report.js';
import { confirm } from '../terminal/prompt.js';

export function define(command: Command, out: Output): void {
  command
    .description('Shows what will go, asks, and removes what Botwright made of each bot. Its channels go too.')
    .argument(...PATHS)
    .option('-y, --yes', 'go on without asking')
    .option('--overwrite', "on an adopted bot, go on even if that publishes other people's unpublished work")
    .addHelpText('after', examples('destroy bot.yaml', 'destroy bots/ --yes --json'))
    .action(async (paths: string[], { yes, overwrite }: { yes?: boolean; overwrite?: boolean }) => {
      const sources = await readSpecs(paths, { stored: true });
      const setup = setUp(out);
      const confirmed = yes ? sources : await askFirst(out, setup, sources, overwrite);
      if (confirmed.length === 0) {
        // No job may start: it would remove, unasked, a bot that was set up in the meantime.
        const bots = sources.map(({ spec }) => blankBot(spec.key, 'succeeded'));
        return out.result({ id: null, status: 'succeeded', bots }, 'There is nothing to remove.');
      }
      await withEngine(setup, async (engine) => {
        const remove = (spec: Spec): Promise<FollowedJob> =>
          followJob(engine, out, () => engine.jobs.remove(spec, { overwrite }, { attended: true }), {
            whenCancelled: 'a removal that has begun will still be finished, as half a bot is no use',
          });
        const specs = confirmed.map(({ spec }) => spec);
        reportJob(out, await inTurn(specs, remove), sources);
      });
    });
}

/** Gives the specs whose removal was shown and agreed to. */
async function askFirst(out: Output, setup: Setup, sources: SpecFile[], overwrite?: boolean): Promise<SpecFile[]> {
  const confirmed: SpecFile[] = [];
  await withReader(setup, async (reader) => {
    for (const source of sources) {
      const plan = await locating(source, () => reader.planRemoval(source.spec, { overwrite }));
      out.say(planText(plan));
      if (plan.changes.length > 0) confirmed.push(source);
    }
  });
  // Even with nothing to remove, so that a script learns of --yes before the day that it matters.
  if (!out.interactive) {
    const detail = 'Nothing was removed, as there is no terminal to ask in. Use --yes to go on.';
    throw new BotwrightError('confirmation-needed', detail);
  }
  if (confirmed.length > 0 && !(await confirm('Remove all this? It cannot be undone.')))
    throw new BotwrightError('cancelled', 'Nothing was removed.');
  return confirmed;
}
