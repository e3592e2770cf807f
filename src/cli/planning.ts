import PQueue from 'p-queue';
import type { BotPlan } from '../engine/reader.js';
import { BotwrightError, codeOf, type ProblemCode, problemOf } from '../problem.js';
import type { JobOptions } from '../spec/types.js';
import { EXIT, type ExitStatus, exitOfProblem } from './exit.js';
import { located, type Source } from './locate.js';
import { setUp, withReader } from './open.js';
import type { Output } from './output.js';
import { planSummary, planText } from './plan-report.js';

/** These say nothing of the other bots, whose plans are still worth showing. */
const OF_ONE_BOT: ProblemCode[] = [
  'invalid-input',
  'unknown-reference',
  'permission',
  'conflict',
  'drift',
  'too-large',
];

/** Prints each bot's plan as the command's result, and sets the exit status. With `check`, a change is a failure. */
export async function showPlans(
  out: Output,
  sources: Source[],
  options: Partial<JobOptions>,
  check = false,
): Promise<BotPlan[]> {
  const setup = setUp(out);
  const bots = await withReader(setup, (reader) => {
    const plan = async (source: Source): Promise<BotPlan> => {
      const found = await reader
        .plan(source.spec, options, { shared: sources.length > 1 })
        .catch((error: unknown) => blocked(source.spec.key, error));
      return found.error ? { ...found, error: located(out.redacted(found.error), source) } : found;
    };
    const queue = new PQueue({ concurrency: setup.settings.tuning.maxRequests });
    const tasks = sources.map((source) => () => plan(source));
    return queue.addAll(tasks, { throwOnTimeout: true }).finally(() => queue.clear());
  });
  out.result({ bots }, [...bots.map(planText), planSummary(bots)].join('\n'));
  out.status = statusOf(bots, check);
  return bots;
}

function blocked(key: string, error: unknown): BotPlan {
  if (!(error instanceof BotwrightError && OF_ONE_BOT.includes(error.code))) throw error;
  return { key, chatbot_id: null, url: null, changes: [], drift: [], notes: [], error: problemOf(error) };
}

function statusOf(bots: BotPlan[], check: boolean): ExitStatus {
  const stops = bots.flatMap(({ error }) => (error && codeOf(error) !== 'confirmation-needed' ? error : []));
  if (stops.some((error) => exitOfProblem(error) === EXIT.badInput)) return EXIT.badInput;
  return stops.length > 0 || (check && bots.some(({ changes }) => changes.length > 0)) ? EXIT.failed : EXIT.done;
}
