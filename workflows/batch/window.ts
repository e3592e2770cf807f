import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';
import {
  ApplicationFailure,
  condition,
  getExternalWorkflowHandle,
  ParentClosePolicy,
  startChild,
  workflowInfo,
} from '@temporalio/workflow';
import type { BatchAdmission, StoredSpec } from '../../activities/batch/types.js';
import { type BotResult, blankBot, type Job, problemInBrief } from '../../src/job.js';
import { problem } from '../../src/problem.js';
import { inPages, PAGE_BYTES } from '../../src/requests/pages.js';
import { jsonBytes } from '../../src/spec/limits.js';
import { setUpBot } from '../bot/set-up-bot.js';
import { call } from '../saga/call.js';
import { escapeMarkdown } from '../saga/details.js';
import { ORIGIN_MEMO, originIn } from '../shared.js';
import { suspicionAfter, widthUnder } from './breaker.js';
import type { BatchRun, BatchState } from './run.js';
import { botJobId, resultPageId } from './shared.js';

/** Behind a single job (2) and a lock (3). */
const PRIORITY = 4;
/** A fifth of the length at which Temporal warns. A worker that takes over replays it in a moment. */
const MAX_EVENTS = 2000;
/**
 * The window first fills in waves. Bots that all begin at once move in step: OCS is idle while they are admitted, and
 * HQ until the first of them is published.
 */
const WAVE = { bots: 8, pauseMs: 1000 };
const MAX_TROUBLED = 10;
const MAX_LOOKED_AT = 100;
/** In the worker's retry intervals: how soon bots are looked at, and how long that gets while nothing happens. */
const LOOK = { unheard: 0.25, quiet: 4, longest: 30 };
const SHORTEST_LOOK_MS = 250;

/** Holds its input for a batch to read: see activities/batch/pages.ts. */
export async function batchPage(_page: unknown): Promise<void> {}

/**
 * The bots that are being set up at one time. They are abandoned, not ended, when a run closes: so the window keeps
 * sliding across a continue-as-new, and a batch that is terminated leaves each bot to finish or undo itself.
 */
export class Window {
  readonly #run: BatchRun;
  readonly #state: BatchState;
  readonly #attended: boolean;
  /** Running bots whose end this run will not hear of, or has heard of without a result. */
  readonly #unheard: Set<string>;
  #waiting: StoredSpec[] = [];
  #unsaved: BotResult[] = [];
  #unsavedBytes = 0;
  #hasNews = false;
  #askedToCancel: boolean;
  #lookedAt = Date.now();
  #idleLooks = 0;

  constructor(run: BatchRun, attended: boolean) {
    this.#run = run;
    this.#state = run.state;
    this.#attended = attended;
    this.#unheard = new Set(run.state.running);
    // A cancel from before `jobs resume` must not reach the clean-ups that it has just begun.
    this.#askedToCancel = !run.state.admission && run.state.cursor.cancelled === true;
  }

  /** Runs bots until all have ended, or this run's history is long enough. Gives whether any are left. */
  async slide(): Promise<boolean> {
    const { cursor, running } = this.#state;
    let isLong = false;
    while (!isLong) {
      this.#hasNews = false;
      await this.#fill().catch((error: unknown) => this.#run.stoppedBy(error));
      if (cursor.cancelled && !this.#askedToCancel) await this.#cancelAll();
      if (this.#unsavedBytes > PAGE_BYTES) await this.#save();
      this.#run.announce();
      if (running.length === 0 && !this.#hasMore()) break;
      if (running.length > 0) await this.#awaitNews();
      // Temporal would not know a next run as cancelled, and would show it as failed.
      isLong = cursor.cancelled ? workflowInfo().continueAsNewSuggested : isLongEnough();
    }
    await this.#save();
    return running.length > 0 || this.#hasMore();
  }

  #hasMore(): boolean {
    const { cursor, admission } = this.#state;
    return admission !== undefined && cursor.begun < cursor.total && !cursor.cancelled && !cursor.error;
  }

  /** Each round starts bots of one page only, which keeps a workflow task far below Temporal's limit on a message. */
  async #fill(): Promise<void> {
    const { cursor, running, admission } = this.#state;
    while (admission && this.#hasMore()) {
      const { suspicion } = this.#state;
      const width = widthUnder(suspicion, admission.options.concurrency);
      // One that is still running may yet succeed, and clear the doubt.
      if (width === 0 && suspicion.last && (suspicion.certain || running.length === 0)) this.#run.stop(suspicion.last);
      if (running.length >= width) return;
      if (this.#waiting.length === 0) {
        const input = { index: admission.index, from: cursor.begun };
        this.#waiting = (await call('readSpecs', input, { pace: admission.pace, label: 'Read the next specs' })).value;
        continue;
      }
      const isOpening = cursor.begun + WAVE.bots < width;
      const wave = this.#waiting.splice(0, isOpening ? WAVE.bots : width - running.length);
      const starts = wave.map((spec) => this.#begin(spec, admission));
      this.#run.announce();
      await Promise.all(starts);
      if (isLongEnough()) return;
      if (isOpening && this.#hasMore()) await condition(() => !this.#hasMore(), WAVE.pauseMs);
    }
  }

  async #begin(spec: StoredSpec, admission: BatchAdmission): Promise<void> {
    const { key } = spec;
    const { cursor, running } = this.#state;
    const { concurrency: _, callback_url: _once, ...options } = admission.options;
    cursor.begun += 1;
    running.push(key);
    try {
      const child = await startChild(setUpBot, {
        workflowId: this.#idOf(key),
        args: [
          { ...spec, options: { ...options, ...spec.options } },
          { attended: this.#attended, batchStartedAt: cursor.startedAt },
        ],
        memo: { [ORIGIN_MEMO]: originIn(workflowInfo().memo) },
        parentClosePolicy: ParentClosePolicy.ABANDON,
        priority: { priorityKey: PRIORITY },
        staticSummary: `Set up ${escapeMarkdown([...String(spec.name)].slice(0, 45).join(''))}`,
      });
      void child.result().then(
        (job) => this.#heard(key, job),
        ({ cause }: Error) =>
          this.#heard(key, cause instanceof ApplicationFailure ? (cause.details?.[0] as Job) : undefined),
      );
    } catch (error) {
      if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
      const detail = `An earlier batch with this id is still setting this bot up, as ${this.#idOf(key)}.`;
      this.#ended({ ...blankBot(key, 'failed'), error: problem('conflict', detail) });
    }
  }

  /** A job that was cancelled or terminated carries no result, so it is looked at. */
  #heard(key: string, job: Job | undefined): void {
    const [bot] = job?.bots ?? [];
    if (bot) this.#ended(bot);
    else if (this.#state.running.includes(key)) this.#unheard.add(key);
    this.#idleLooks = 0;
    this.#hasNews = true;
  }

  #ended(bot: BotResult): void {
    const state = this.#state;
    const at = state.running.indexOf(bot.key);
    if (at < 0) return;
    state.running.splice(at, 1);
    this.#unheard.delete(bot.key);
    state.cursor.ended[bot.status] = (state.cursor.ended[bot.status] ?? 0) + 1;
    const brief = { ...bot, changes: [], notes: [], leftovers: [], error: bot.error && problemInBrief(bot.error) };
    if (bot.status !== 'succeeded') state.troubled = [...state.troubled, brief].slice(-MAX_TROUBLED);
    state.suspicion = suspicionAfter(state.suspicion, brief, state.admission?.uniform ?? false);
    this.#unsaved.push(bot);
    this.#unsavedBytes += jsonBytes(bot);
    this.#run.paused = undefined;
    this.#idleLooks = 0;
    if (this.#unheard.size === 0) this.#lookedAt = Date.now();
  }

  async #awaitNews(): Promise<void> {
    const { cursor, running } = this.#state;
    const { pace } = this.#run.saga;
    const first = Math.max(SHORTEST_LOOK_MS, pace.retryMs * (this.#unheard.size > 0 ? LOOK.unheard : LOOK.quiet));
    const pause = Math.min(first * 1.5 ** this.#idleLooks, Math.max(first, pace.retryMs * LOOK.longest));
    const left = Math.ceil(this.#lookedAt + pause - Date.now());
    const isDue = (): boolean => this.#hasNews || (cursor.cancelled === true && !this.#askedToCancel);
    if (left > 0 && (isDue() || (await condition(isDue, left)))) return;

    const keys = this.#unheard.size > 0 ? [...this.#unheard] : running;
    const bots = keys.slice(0, MAX_LOOKED_AT).map((key) => ({ key, id: this.#idOf(key) }));
    // A look that fails, for want of a worker say, is only taken again.
    const look = await call('lookAtBots', bots, { pace, label: 'Look at the running bots' }).catch(() => undefined);
    const { ended = [], trouble } = look?.value ?? {};
    this.#lookedAt = Date.now();
    this.#idleLooks += 1;
    this.#run.paused = trouble;
    for (const bot of ended) this.#ended(bot);
  }

  async #cancelAll(): Promise<void> {
    this.#askedToCancel = true;
    // One that has just ended cannot be asked.
    await Promise.allSettled(this.#state.running.map((key) => getExternalWorkflowHandle(this.#idOf(key)).cancel()));
  }

  /** Also saves the results that come meanwhile, so that none is left when it returns. */
  async #save(): Promise<void> {
    const { cursor } = this.#state;
    while (this.#unsaved.length > 0) {
      const pages = inPages(this.#unsaved);
      [this.#unsaved, this.#unsavedBytes] = [[], 0];
      for (const page of pages) {
        await startChild(batchPage, {
          workflowId: resultPageId(cursor, cursor.resultPages),
          args: [page],
          parentClosePolicy: ParentClosePolicy.ABANDON,
          staticSummary: "Holds a batch's results",
        });
        cursor.resultPages += 1;
      }
    }
  }

  #idOf(key: string): string {
    return botJobId(workflowInfo().workflowId, key);
  }
}

function isLongEnough(): boolean {
  const { historyLength, continueAsNewSuggested } = workflowInfo();
  return continueAsNewSuggested || historyLength > MAX_EVENTS;
}
