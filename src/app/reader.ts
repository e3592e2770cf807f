import { setTimeout as sleep } from 'node:timers/promises';
import type { Drift } from '../../activities/bot/drift.js';
import type { Handoff } from '../../activities/bot/handoff.js';
import { handoff } from '../../activities/bot/handoff.js';
import { surveyRemoval } from '../../activities/bot/removal.js';
import { type Served, served } from '../../activities/bot/served.js';
import { blocker, readAndPlan } from '../../activities/bot/survey.js';
import { type Verdict, verify } from '../../activities/bot/verify.js';
import { type Clients, openClients } from '../../activities/clients.js';
import type { StepContext } from '../../activities/context.js';
import { checkJob } from '../../activities/job/check-job.js';
import { type Due, type DueList, dueList } from '../../activities/sessions/due.js';
import { type BotResults, type ResultsQuery, results } from '../../activities/sessions/results.js';
import { checkTiming, type Timing } from '../../activities/sessions/timing.js';
import type { SurveyInput } from '../../activities/types.js';
import { readSchedule } from '../hq/schedule.js';
import { cohortsIn } from '../hq/schedule-plan.js';
import type { Change } from '../job.js';
import { chatbotPath } from '../ocs/chatbots.js';
import { BotwrightError, type Problem, problemOf } from '../problem.js';
import type { Settings } from '../settings/index.js';
import { allowedHosts } from '../settings/index.js';
import type { Cohort, JobOptions, Spec } from '../spec/types.js';

export type { InterviewCounts, InterviewResult } from '../../activities/sessions/results.js';
export { OUTCOMES, type Outcome } from '../interview/outcome.js';
export type { BotResults, Due, DueList, Handoff, ResultsQuery, Served, Timing, Verdict };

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

const MAX_ATTEMPTS = 3;

/** The questions that need no job, as they write nothing. They run the code that jobs run. */
export class Reader {
  readonly #settings: Settings;
  readonly #clients: Clients;
  readonly #openedAt = Date.now();

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#clients = openClients(settings);
  }

  /** With `shared`, the team's listings are read once for all plans: once `since` then, or since the reader opened. */
  async plan(
    spec: Spec,
    options: Partial<JobOptions> = {},
    { shared = false, since = this.#openedAt } = {},
  ): Promise<BotPlan> {
    const input = {
      ...this.#input(spec, options, allowedHosts(this.#settings, true)),
      maxAgeMs: shared ? Date.now() - since + 1 : 0,
    };
    const seen = await this.#read((context) => readAndPlan(context, input));
    const id = seen.existing?.ref.id ?? null;
    const refusal = blocker(seen, input.options);
    return {
      key: spec.key,
      chatbot_id: id,
      url: id === null ? null : this.#clients.context.ocs.team(input.team).link(chatbotPath(id)),
      changes: seen.changes,
      drift: seen.drift.map(({ detail, diff }) => ({ detail, diff })),
      notes: [...input.warnings, ...seen.notes],
      ...(refusal && { error: problemOf(refusal) }),
    };
  }

  async planRemoval(spec: Spec, options: Partial<Pick<JobOptions, 'overwrite'>> = {}): Promise<BotPlan> {
    const input = this.#input(spec, options);
    const { ledger, url, changes, notes } = await this.#read((context) => surveyRemoval(context, input));
    return { key: spec.key, chatbot_id: ledger.bot?.id ?? null, url: url ?? null, changes, drift: [], notes };
  }

  /** With `chat`, it also sends one message down each route, which calls the model. */
  verify(spec: Spec, { chat = false } = {}): Promise<Verdict> {
    const input = this.#input(spec, {});
    return this.#read((context) => verify(context, input, chat));
  }

  /** The bot's interviews, newest first, each with its outcome and whether HQ took its report. */
  async results(spec: Spec, query: ResultsQuery = {}, notBefore?: number): Promise<BotResults> {
    const input = { ...this.#input(spec, {}), notBefore };
    return this.#read((context) => results(context, input, query));
  }

  /** What `reconcile` would send now. */
  async due(spec: Spec, timing: Partial<Timing> = {}): Promise<DueList> {
    const [input, checked] = [this.#input(spec, {}), checkTiming(timing)];
    return this.#read((context) => dueList(context, input, checked));
  }

  /** The call by which HQ starts an interview on the bot. */
  handoff(spec: Spec): Promise<Handoff> {
    const input = this.#input(spec, {});
    return this.#read((context) => handoff(context, input));
  }

  /** What participants get of a bot, or undefined if it has not been published. Its spec may still lack interviews. */
  async served(spec: Spec, notBefore: number = Date.now()): Promise<Served | undefined> {
    const team = spec.team ?? this.#settings.ocs?.team;
    if (!team) throw new BotwrightError('invalid-settings', 'Set OCS_TEAM_SLUG, or give the spec a team.');
    return this.#read((context) => served(context, { spec, team }, notBefore));
  }

  /** Every cohort's schedule that an HQ domain holds. */
  schedules(domain: string): Promise<Cohort[]> {
    return this.#read(async ({ hq }) => cohortsIn(await readSchedule(hq(), domain, 'all')));
  }

  close(): Promise<void> {
    return this.#clients.close();
  }

  #input(spec: Spec, options: Partial<JobOptions>, hosts?: string[]): SurveyInput & { warnings: string[] } {
    return { ...checkJob({ ...spec, options }, this.#settings.ocs?.team, hosts), job: 'plan' };
  }

  async #read<T>(read: (context: StepContext) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await read({ ...this.#clients.context, retry: attempt > 1 });
      } catch (error) {
        if (!(error instanceof BotwrightError && error.retryable) || attempt === MAX_ATTEMPTS) throw error;
        await sleep(Math.min(error.facts.retryAfterMs ?? this.#settings.tuning.retryMs * attempt, 30_000));
      }
    }
  }
}
