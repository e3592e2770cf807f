import type { Command } from 'commander';
import PQueue from 'p-queue';
import type { BotPlan } from '../../engine/reader.js';
import { BotwrightError, codeOf, type ProblemCode, problemOf } from '../../problem.js';
import { readSpecs, type SpecFile } from '../../spec/files.js';
import { EXIT, type ExitStatus, exitOfProblem } from '../exit.js';
import { located } from '../locate.js';
import { setUp, withReader } from '../open.js';
import { type ChangeFlags, changeOptions, examples, PATHS } from '../options.js';
import type { Output } from '../output.js';
import { planSummary, planText } from '../plan-report.js';

/** These say nothing of the other bots, whose plans are still worth showing. */
const OF_ONE_BOT: ProblemCode[] = ['invalid-input', 'unknown-reference', 'conflict', 'drift', 'too-large'];

export function define(command: Command, out: Output): void {
  changeOptions(command)
    .description('Shows what apply would create, change or remove, and any drift. It writes nothing.')
    .argument(...PATHS)
    .option('--check', 'exit 1 if anything would change')
    .addHelpText('after', examples('plan bot.yaml', 'plan bot.yaml --prune', 'plan bots/ --check'))
    .action(async (paths: string[], { check, adopt, overwrite, prune, publish }: ChangeFlags & { check?: boolean }) => {
      const sources = await readSpecs(paths);
      const setup = setUp(out);
      const bots = await withReader(setup, (reader) => {
        const plan = async (source: SpecFile): Promise<BotPlan> => {
          const found = await reader
            .plan(source.spec, { adopt, overwrite, prune, publish }, { shared: sources.length > 1 })
            .catch((error: unknown) => blocked(source.spec.key, error));
          return found.error ? { ...found, error: located(out.redacted(found.error), source) } : found;
        };
        const queue = new PQueue({ concurrency: setup.settings.tuning.maxRequests });
        return queue
          .addAll(
            sources.map((source) => () => plan(source)),
            { throwOnTimeout: true },
          )
          .finally(() => queue.clear());
      });
      out.result({ bots }, [...bots.map(planText), planSummary(bots)].join('\n'));
      out.status = statusOf(bots, check);
    });
}

function blocked(key: string, error: unknown): BotPlan {
  if (!(error instanceof BotwrightError && OF_ONE_BOT.includes(error.code))) throw error;
  return { key, chatbot_id: null, url: null, changes: [], drift: [], notes: [], error: problemOf(error) };
}

function statusOf(bots: BotPlan[], check = false): ExitStatus {
  const stops = bots.flatMap(({ error }) => (error && codeOf(error) !== 'confirmation-needed' ? error : []));
  if (stops.some((error) => exitOfProblem(error) === EXIT.badInput)) return EXIT.badInput;
  return stops.length > 0 || (check && bots.some(({ changes }) => changes.length > 0)) ? EXIT.failed : EXIT.done;
}
