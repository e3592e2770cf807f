import { setMaxListeners } from 'node:events';
import { ApplicationFailure, CancelledFailure, Context } from '@temporalio/activity';
import { z } from 'zod';
import { BotwrightError, problemOf } from '../../src/problem.js';
import type { StepContext } from '../context.js';
import type { Attempted, FailureDetails } from '../types.js';
import { fillIn, type Repeat } from './repeats.js';

export type Attempt = Pick<StepContext, 'retry' | 'pause' | 'memory'>;

export interface RuntimeSettings {
  settleMs: number;
  redact(text: string): string;
}

/** Each heartbeat is a write to Temporal's database, and a batch has dozens of steps waiting for OCS at any moment. */
const HEARTBEAT_MS = { single: 1000, batch: 3000 };
/** Temporal's own, which a job from its UI has. */
const DEFAULT_PRIORITY = 3;
/** An outage passes, but a request that makes OCS crash does so every time. */
const MAX_CRASHES = 5;

/** Makes an activity of a function: it heartbeats, says whether it was retried, and fails in the workflow's terms. */
export function asActivity<I, O>(
  settings: RuntimeSettings,
  run: (attempt: Attempt, input: I) => Promise<O>,
): (input: I, repeats?: Repeat[]) => Promise<Attempted<O>> {
  return async (input, repeats) => {
    const context = Context.current();
    // Each request that waits its turn listens, and a step may have a hundred. Node would warn of a leak past ten.
    setMaxListeners(0, context.cancellationSignal);
    const retry = context.info.attempt > 1;
    const memory = z.record(z.string(), z.number()).catch({}).parse(context.info.heartbeatDetails);
    const inBatch = (context.info.priority?.priorityKey ?? 0) > DEFAULT_PRIORITY;
    // A cancellation reaches an activity only in the answer to a heartbeat.
    const heart = setInterval(() => context.heartbeat(memory), HEARTBEAT_MS[inBatch ? 'batch' : 'single']);
    try {
      if (repeats) await fillIn(input, repeats);
      const value = await unlessAbandoned(context, run({ retry, memory, pause: (ms) => context.sleep(ms) }, input));
      // A leftover quotes the server, as an error does.
      const quotes = value && typeof value === 'object' && 'leftovers' in value;
      return { value: quotes ? { ...value, leftovers: redacted(value.leftovers, settings) } : value, retried: retry };
    } catch (error) {
      if (error instanceof CancelledFailure) throw error;
      const failure = failureOf(await judgeCrash(error, memory), retry, settings);
      context.heartbeat(memory);
      throw failure;
    } finally {
      clearInterval(heart);
    }
  };
}

/**
 * Temporal gives up on an attempt that is past its time, and the attempt is told to stop. One that hangs all the same
 * would hold a slot of the worker's for ever, so it is left behind. One that is cancelled in time is waited for.
 */
function unlessAbandoned<T>({ info, cancelled }: Context, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const overdue = new Promise((resolve) => {
    timer = setTimeout(resolve, info.startToCloseTimeoutMs || info.scheduleToCloseTimeoutMs);
  });
  return Promise.race([work, overdue.then(() => cancelled)]).finally(() => clearTimeout(timer));
}

/** The running activity's, for the HTTP clients. */
export function cancellationSignal(): AbortSignal | undefined {
  return running()?.cancellationSignal;
}

/**
 * A single job's requests go before a batch's, and then those of the job that has come furthest. Served in turn, a
 * batch's bots would move in step, and leave OCS idle while they all wrote to HQ.
 */
export function requestRank(): number {
  const { priority, activityId = '' } = running()?.info ?? {};
  // A step's id begins with its number.
  return (priority?.priorityKey || DEFAULT_PRIORITY) + 1 / (1 + (Number.parseInt(activityId, 10) || 0));
}

function running(): Context | undefined {
  try {
    return Context.current();
  } catch {
    return undefined;
  }
}

/** A 500 is a refusal once the same request has met it several times, each time while the server answered others. */
async function judgeCrash(error: unknown, memory: Record<string, number>): Promise<unknown> {
  if (!(error instanceof BotwrightError && error.facts.crash)) return error;
  const { request, othersAnswer } = error.facts.crash;
  const crashes = (await othersAnswer()) ? (memory[request] ?? 0) + 1 : 0;
  memory[request] = crashes;
  if (crashes < MAX_CRASHES) return error;
  const message =
    `${error.message}, ${crashes} times, while other pages answered. So the server cannot cope with this request, ` +
    'and its error log will say why.';
  return new BotwrightError('refused', message, error.facts);
}

function failureOf(error: unknown, retry: boolean, { settleMs, redact }: RuntimeSettings): ApplicationFailure {
  const known = error instanceof BotwrightError ? error : undefined;
  const { outcomeUnknown = false, retryAfterMs = 0 } = known?.facts ?? {};
  if (!known)
    Context.current().log.error('A step met an error in Botwright', {
      stack: redact(String((error as Error)?.stack ?? error)),
    });

  const details: FailureDetails = {
    problem: redacted(problemOf(error), { redact }),
    unsure: retry || outcomeUnknown || !known,
  };
  // Looking again before a write with an unknown outcome has had time to land would make a twin of it.
  const wait = Math.max(retryAfterMs, outcomeUnknown ? settleMs : 0);
  const failure = ApplicationFailure.create({
    type: known?.code ?? 'internal',
    message: details.problem.detail,
    details: [details],
    nonRetryable: !known?.retryable,
    nextRetryDelay: wait > 0 ? wait : undefined,
  });
  failure.stack = '';
  return failure;
}

function redacted<T>(value: T, { redact }: Pick<RuntimeSettings, 'redact'>): T {
  return JSON.parse(JSON.stringify(value), (_, inner) => (typeof inner === 'string' ? redact(inner) : inner));
}
