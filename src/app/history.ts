import { readHistory } from '../../activities/history/read.js';
import { checkCallback } from '../../activities/job/callback.js';
import { checkRollback } from '../../activities/rollback/check.js';
import { readRollback } from '../../activities/rollback/survey.js';
import { hideSecrets } from '../blueprint/import/secrets.js';
import type { Started } from '../engine/job-start.js';
import { redactor } from '../log.js';
import { problemOf } from '../problem.js';
import {
  type History,
  type HistoryQuery,
  MAX_VERSIONS,
  type PastVersion,
  type RollbackOptions,
  type WordingChange,
} from '../requests/history.js';
import { allowedHosts, requireOcs } from '../settings/index.js';
import { refusal } from '../spec/findings.js';
import type { Spec } from '../spec/types.js';
import type { App } from './app.js';
import type { Repeat } from './apply.js';
import type { BotPlan } from './plan.js';
import { inputOf } from './published.js';

export type { History, HistoryQuery, PastVersion, RollbackOptions, WordingChange };

export interface RollbackPlan extends BotPlan {
  /** The Published Version. Give it to the job as `from`, so that it does only what was shown. */
  from: number;
  to: number;
  changes: WordingChange[];
}

/** It needs only a read-only API key. */
export async function history(app: App, spec: Spec, query: HistoryQuery = {}): Promise<History> {
  const { limit = 1 } = query;
  if (!(Number.isInteger(limit) && limit >= 1 && limit <= MAX_VERSIONS))
    throw refusal({ parameter: 'limit', detail: `"limit" must be a whole number from 1 to ${MAX_VERSIONS}.` });
  const { team } = inputOf(app, spec);
  const read = await app.read(({ ocs }) =>
    readHistory(ocs.team(team), spec.key, query, app.settings.ocs !== undefined),
  );
  return { ...read, versions: read.versions.map((each) => ({ ...each, changes: withoutSecrets(app, each.changes) })) };
}

/** Throws if the version cannot be gone back to. What an option would get past is the plan's `error`. */
export async function planRollback(app: App, spec: Spec, options: RollbackOptions): Promise<RollbackPlan> {
  const input = { ...check(app, spec, options), job: 'plan' };
  const { survey, changes, drift, refusal } = await app.read((context) => readRollback(context, input));
  return {
    key: spec.key,
    chatbot_id: survey.bot?.id ?? null,
    url: survey.url ?? null,
    from: survey.version ?? 0,
    to: options.to,
    ...withoutSecrets(app, { changes, drift, notes: survey.notes, ...(refusal && { error: problemOf(refusal) }) }),
  };
}

export async function rollBack(app: App, spec: Spec, options: RollbackOptions, repeat: Repeat = {}): Promise<Started> {
  check(app, spec, options);
  return app.temporal(({ jobs }) => jobs.rollBack(spec, options, { ...repeat, attended: app.attended }), { few: true });
}

/** People paste keys into prompts, and more people read a history than may open the bot in OCS. */
function withoutSecrets<T>({ settings }: App, wording: T): T {
  return hideSecrets(wording, redactor(settings.secrets)).hidden;
}

function check({ settings, attended }: App, spec: Spec, options: RollbackOptions): ReturnType<typeof checkRollback> {
  const checked = checkRollback({ ...spec, options }, requireOcs(settings).team, allowedHosts(settings, attended));
  checkCallback(checked.options, settings.webhook.secret);
  return checked;
}
