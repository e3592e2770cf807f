import { requireOcsApi, type Settings } from '../settings/index.js';
import type { Cohort, JobOptions, Spec } from '../spec/types.js';
import {
  type AnswersFileOptions,
  type AnswersQuery,
  answersFile,
  type InterviewAnswers,
  streamAnswers,
} from './answers/index.js';
import { App } from './app.js';
import { type HeldChoice, type HeldList, held } from './decisions.js';
import {
  type History,
  type HistoryQuery,
  history,
  planRollback,
  type RollbackOptions,
  type RollbackPlan,
} from './history.js';
import { type ImportedBot, importBot } from './import-bot.js';
import { type BotPlan, plan, planRemoval } from './plan.js';
import { type Handoff, handoff, type Served, schedules, served, type Verdict, verify } from './published.js';
import { type BotResults, type DueList, due, type ResultsQuery, results, type Timing } from './results.js';

/** The library's way to ask the questions that need no job, as they write nothing. */
export class Reader {
  readonly #app: App;
  readonly #openedAt = Date.now();

  constructor(settings: Settings) {
    requireOcsApi(settings);
    this.#app = new App(settings, { attended: true, onWait: () => undefined });
  }

  /** With `shared`, the team's listings are read once for all plans: once `since` then, or since the reader opened. */
  plan(spec: Spec, options?: Partial<JobOptions>, { shared = false, since = this.#openedAt } = {}): Promise<BotPlan> {
    return plan(this.#app, spec, options, shared ? since : undefined);
  }

  planRemoval(spec: Spec, options?: Partial<Pick<JobOptions, 'overwrite'>>): Promise<BotPlan> {
    return planRemoval(this.#app, spec, options);
  }

  /** The spec of a Chatbot, given by the number in its URL. `key` is for a hand-built one. */
  importBot(id: number, options?: { key?: string }): Promise<ImportedBot> {
    return importBot(this.#app, id, options);
  }

  /** The bot's versions, newest first, each with who made it and what it changed. */
  history(spec: Spec, query?: HistoryQuery): Promise<History> {
    return history(this.#app, spec, query);
  }

  /** What `engine.jobs.rollBack` would do. */
  planRollback(spec: Spec, options: RollbackOptions): Promise<RollbackPlan> {
    return planRollback(this.#app, spec, options);
  }

  /** With `chat`, it also sends one message down each route, which calls the model. */
  verify(spec: Spec, options?: { chat?: boolean }): Promise<Verdict> {
    return verify(this.#app, spec, options);
  }

  /** The bot's interviews, newest first, each with its outcome and whether HQ took its report. */
  results(spec: Spec, query?: ResultsQuery, notBefore?: number): Promise<BotResults> {
    return results(this.#app, spec, query, notBefore);
  }

  /** Each interview with its answers, newest first. With `transcripts`, also with its messages. */
  answers(spec: Spec, query: AnswersQuery & { transcripts?: boolean } = {}): AsyncIterable<InterviewAnswers> {
    return streamAnswers(this.#app, [spec], query, async function* (bots) {
      for (const bot of bots) yield* bot.interviews({ transcripts: query.transcripts });
    });
  }

  /** The file that `botwright answers` writes, piece by piece. */
  answersFile(specs: Spec[], options: AnswersQuery & AnswersFileOptions): AsyncIterable<string | Uint8Array> {
    return streamAnswers(this.#app, specs, options, async function* (bots) {
      yield* await answersFile(bots, options);
    });
  }

  /** What `reconcile` would send now. */
  due(spec: Spec, timing?: Partial<Timing>): Promise<DueList> {
    return due(this.#app, spec, timing);
  }

  /** The reports that wait for a person. */
  held(spec: Spec, choice?: HeldChoice): Promise<HeldList> {
    return held(this.#app, spec, choice);
  }

  /** The call by which HQ starts an interview on the bot. */
  handoff(spec: Spec): Promise<Handoff> {
    return handoff(this.#app, spec);
  }

  /** What participants get of a bot, or undefined if it has not been published. */
  served(spec: Spec, notBefore?: number): Promise<Served | undefined> {
    return served(this.#app, spec, notBefore);
  }

  /** Every cohort's schedule that an HQ domain holds. */
  schedules(domain: string): Promise<Cohort[]> {
    return schedules(this.#app, domain);
  }

  close(): Promise<void> {
    return this.#app.close();
  }
}
