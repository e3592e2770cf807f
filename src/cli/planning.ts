import type { App } from '../app/app.js';
import { type BotPlan, planAll } from '../app/plan.js';
import { hideSecrets } from '../blueprint/import/secrets.js';
import type { JobOptions } from '../spec/types.js';
import { EXIT, type ExitStatus, exitOfProblem } from './exit.js';
import { type LocatedSpec, located } from './locate.js';
import type { Output } from './output.js';
import { planMarkdown } from './plan-markdown.js';
import { planSummary, planText, stops } from './plan-report.js';

/** Prints each bot's plan as the command's result, and sets the exit status. With `check`, a change is a failure. */
export async function showPlans(
  app: App,
  out: Output,
  specFiles: LocatedSpec[],
  options: Partial<JobOptions>,
  { check = false, markdown = false } = {},
): Promise<BotPlan[]> {
  const plans = await planAll(
    app,
    specFiles.map(({ spec }) => spec),
    options,
  );
  const bots = plans.map((plan, index) =>
    plan.error ? { ...plan, error: located(out.redacted(plan.error), specFiles[index]) } : plan,
  );
  // A comment is read by more people than a terminal, and is not masked as a CI job's log is.
  const text = markdown
    ? planMarkdown(hideSecrets(bots, out.redact).hidden)
    : [...bots.map((bot) => planText(bot)), planSummary(bots)].join('\n');
  out.result({ bots }, text);
  out.status = statusOf(bots, check);
  return bots;
}

function statusOf(bots: BotPlan[], check: boolean): ExitStatus {
  const stopped = bots.filter(stops);
  if (stopped.some(({ error }) => error && exitOfProblem(error) === EXIT.badInput)) return EXIT.badInput;
  return stopped.length > 0 || (check && bots.some(({ changes }) => changes.length > 0)) ? EXIT.failed : EXIT.done;
}
