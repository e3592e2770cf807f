import { planEach } from '../app/plans.js';
import type { BotPlan } from '../app/reader.js';
import { codeOf } from '../problem.js';
import type { JobOptions } from '../spec/types.js';
import { EXIT, type ExitStatus, exitOfProblem } from './exit.js';
import { type LocatedSpec, located } from './locate.js';
import { setUp, withReader } from './open.js';
import type { Output } from './output.js';
import { planSummary, planText } from './plan-report.js';

/** Prints each bot's plan as the command's result, and sets the exit status. With `check`, a change is a failure. */
export async function showPlans(
  out: Output,
  sources: LocatedSpec[],
  options: Partial<JobOptions>,
  check = false,
): Promise<BotPlan[]> {
  const setup = setUp(out);
  const specs = sources.map(({ spec }) => spec);
  const plans = await withReader(setup, (reader) =>
    planEach(specs, setup.settings, (spec) => reader.plan(spec, options, { shared: specs.length > 1 })),
  );
  const bots = plans.map((plan, index) =>
    plan.error ? { ...plan, error: located(out.redacted(plan.error), sources[index]) } : plan,
  );
  out.result({ bots }, [...bots.map(planText), planSummary(bots)].join('\n'));
  out.status = statusOf(bots, check);
  return bots;
}

function statusOf(bots: BotPlan[], check: boolean): ExitStatus {
  const stops = bots.flatMap(({ error }) => (error && codeOf(error) !== 'confirmation-needed' ? error : []));
  if (stops.some((error) => exitOfProblem(error) === EXIT.badInput)) return EXIT.badInput;
  return stops.length > 0 || (check && bots.some(({ changes }) => changes.length > 0)) ? EXIT.failed : EXIT.done;
}
