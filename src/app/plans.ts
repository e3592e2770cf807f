import PQueue from 'p-queue';
import { BotwrightError, type ProblemCode, problemOf } from '../problem.js';
import type { Settings } from '../settings/index.js';
import type { Spec } from '../spec/types.js';
import type { BotPlan } from './reader.js';

/** These say nothing of the other bots, whose plans are still worth showing. */
const OF_ONE_BOT: ProblemCode[] = [
  'invalid-input',
  'unknown-reference',
  'permission',
  'conflict',
  'drift',
  'too-large',
];

/** Plans many bots, a few at a time. A failure that is one bot's alone becomes the error of its plan. */
export function planEach(
  specs: Spec[],
  { tuning }: Settings,
  plan: (spec: Spec) => Promise<BotPlan>,
): Promise<BotPlan[]> {
  const queue = new PQueue({ concurrency: tuning.maxRequests });
  const tasks = specs.map((spec) => () => plan(spec).catch((error: unknown) => blocked(spec.key, error)));
  return queue.addAll(tasks, { throwOnTimeout: true }).finally(() => queue.clear());
}

function blocked(key: string, error: unknown): BotPlan {
  if (!(error instanceof BotwrightError && OF_ONE_BOT.includes(error.code))) throw error;
  return { key, chatbot_id: null, url: null, changes: [], drift: [], notes: [], error: problemOf(error) };
}
