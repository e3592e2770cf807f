import type { Drift } from '../../activities/bot/drift.js';
import { surveyRemoval } from '../../activities/bot/removal.js';
import { blocker, readAndPlan } from '../../activities/bot/survey.js';
import { checkJob } from '../../activities/job/check-job.js';
import type { Change } from '../job.js';
import { chatbotPath } from '../ocs/chatbots.js';
import { BotwrightError, type Problem, type ProblemCode, problemOf } from '../problem.js';
import { allowedHosts, requireOcs } from '../settings/index.js';
import type { JobOptions, Spec } from '../spec/types.js';
import type { App } from './app.js';
import { withOwnInterviews } from './apply.js';
import { askOfEach, inputOf } from './published.js';

/** What a job would do. */
export interface BotPlan {
  key: string;
  chatbot_id: number | null;
  url: string | null;
  changes: Change[];
  drift: Pick<Drift, 'detail' | 'diff'>[];
  notes: string[];
  /** Why the job would stop before its first write. */
  error?: Problem;
}

/** These say nothing of the other bots, whose plans are still worth showing. */
const OF_ONE_BOT: ProblemCode[] = [
  'invalid-input',
  'unknown-reference',
  'permission',
  'conflict',
  'drift',
  'too-large',
];

/** With `since`, listings of the team that began after that time will do, so that many plans share them. */
export async function plan(app: App, spec: Spec, options: Partial<JobOptions> = {}, since?: number): Promise<BotPlan> {
  const [{ team }, hosts] = [requireOcs(app.settings), allowedHosts(app.settings, app.attended)];
  const checked = await withOwnInterviews(app, { ...spec, options }, (whole) => checkJob(whole, team, hosts));
  const input = { ...checked, job: 'plan', maxAgeMs: since === undefined ? 0 : Date.now() - since + 1 };
  return app.read(async (context) => {
    const seen = await readAndPlan(context, input);
    const id = seen.existing?.ref.id ?? null;
    const refusal = blocker(seen, input.options);
    return {
      key: spec.key,
      chatbot_id: id,
      url: id === null ? null : context.ocs.team(input.team).link(chatbotPath(id)),
      changes: seen.changes,
      drift: seen.drift.map(({ detail, diff }) => ({ detail, diff })),
      notes: [...input.warnings, ...seen.notes],
      ...(refusal && { error: problemOf(refusal) }),
    };
  });
}

/** A failure that is one bot's alone becomes the error of its plan. `onPlanned` may throw, to stop the rest. */
export function planAll(
  app: App,
  specs: Spec[],
  options: Partial<JobOptions>,
  { since = Date.now(), onPlanned }: { since?: number; onPlanned?(): void } = {},
): Promise<BotPlan[]> {
  return askOfEach(app, specs, (spec) =>
    plan(app, spec, options, since)
      .catch((error: unknown): BotPlan => {
        if (!(error instanceof BotwrightError && OF_ONE_BOT.includes(error.code))) throw error;
        return {
          key: spec.key,
          chatbot_id: null,
          url: null,
          changes: [],
          drift: [],
          notes: [],
          error: problemOf(error),
        };
      })
      .finally(onPlanned),
  );
}

export async function planRemoval(app: App, spec: Spec, options: Partial<JobOptions> = {}): Promise<BotPlan> {
  const input = inputOf(app, spec, options);
  const { ledger, url, changes, notes } = await app.read((context) => surveyRemoval(context, input));
  return { key: spec.key, chatbot_id: ledger.bot?.id ?? null, url: url ?? null, changes, drift: [], notes };
}
