import { CancellationScope, isCancellation } from '@temporalio/workflow';
import type { FindDueInput, FoundDue } from '../../activities/sessions/steps.js';
import type { Done, DueMessage } from '../../activities/sessions/types.js';
import type { Pace } from '../../activities/types.js';
import type { Bounds, DueKind } from '../../src/interview/bot.js';
import type { Reports } from '../../src/job.js';
import type { Problem } from '../../src/problem.js';
import { call, detailsOf } from '../saga/call.js';
import { telemetry } from '../saga/telemetry.js';
import { ATTENDED_ATTEMPTS } from '../shared.js';

export interface PassInput extends FindDueInput {
  pace: Pace;
}

export interface Pass extends Pick<FoundDue, 'unreadForMs'> {
  reports: Reports;
  /** The Sessions that were tried, and may still be due. */
  unsettled: string[];
  /** Whether it stopped for its own size, and another pass can go straight on. */
  more: boolean;
  /** The last trouble of each sort. */
  troubles: Partial<Record<Trouble, Problem>>;
  retryAfterMs: number;
  /** How many reports were left to a run from another home. */
  claimed?: number;
}

/** `reminder`: one could not be sent, which costs nobody their pay. `uncertain`: another round would not try it. */
type Trouble = Exclude<Done['status'], 'sent' | 'left'> | 'reminder' | 'uncertain';

const COUNTED = { completion: 'completions', expiry: 'expiries', reminder: 'reminders' } as const;
/** After this many in a row, the rest are spared a server that is down. */
const MAX_DOWN = 3;
/** Well within the time that its job gives it. */
const LONGEST_MS = 30 * 60_000;

/** Reads a bot's Sessions once, and tries each thing that is due once. */
export async function reconcilePass({ pace, ...input }: PassInput): Promise<Pass> {
  const { bot, bounds } = input;
  const label = 'Find what is due';
  const { value: found } = await call('findDue', input, { pace, label, maximumAttempts: ATTENDED_ATTEMPTS });
  const { owed, refused, unknown, newestAt } = found;
  const reports: Reports = { completions: 0, expiries: 0, reminders: 0, owed, refused, unknown };
  for (const name of ['overdue', 'uncertain', 'held'] as const) if (found[name]) reports[name] = found[name];
  const pass: Pass = {
    reports,
    unsettled: [],
    more: found.more,
    troubles: {},
    retryAfterMs: 0,
    claimed: found.claimed,
  };

  // Each step's input is stored, and a person may have chosen thousands of Sessions.
  const boundsFor = ({ session }: DueMessage): Bounds =>
    bounds.sessions ? { ...bounds, sessions: [session] } : bounds;
  // A cancel waits for the report in hand to be marked, or the next run would send it again.
  const send = (duty: DueMessage): Promise<Done> =>
    CancellationScope.nonCancellable(() =>
      call(
        'sendDue',
        { bot, bounds: boundsFor(duty), duty, newestAt },
        { pace, label: `Send the ${duty.kind} of ${duty.session}` },
      ),
    ).then(
      ({ value }) => value,
      (error: unknown) => {
        if (isCancellation(error)) throw error;
        return { status: 'failed', problem: detailsOf(error).problem };
      },
    );

  pass.unreadForMs = found.unreadForMs;
  const down: Record<DueKind, number> = { completion: 0, expiry: 0, reminder: 0 };
  const ends = Date.now() + LONGEST_MS;
  const duties = [...found.duties];
  let isTurned = false;
  for (let duty = duties.shift(); duty; duty = duties.shift()) {
    const { kind } = duty;
    if (CancellationScope.current().consideredCancelled) break;
    if (Date.now() > ends) return { ...pass, more: true };
    // Each kind has a URL of its own.
    if (down[kind] >= MAX_DOWN || (pass.retryAfterMs > 0 && kind !== 'reminder')) {
      pass.unsettled.push(duty.session);
      continue;
    }
    const done = await send(duty);
    telemetry.dutyDone(kind, done.status);
    count(pass, duty, done);
    down[kind] = done.status === 'blocked' ? MAX_DOWN : done.status === 'down' ? down[kind] + 1 : 0;
    if (down[kind] >= MAX_DOWN && done.status === 'down' && kind !== 'reminder') pass.troubles.down = done.problem;
    // Two runs that went on in one order would contend for every report. From opposite ends they meet once more.
    if (done.status === 'left' && done.because === 'claimed' && !isTurned) {
      duties.reverse();
      isTurned = true;
    }
  }
  return pass;
}

function count(pass: Pass, { kind, session }: DueMessage, done: Done): void {
  const { reports } = pass;
  const isReport = kind !== 'reminder';
  if (done.status === 'sent') reports[COUNTED[kind]] += 1;
  else if (done.status === 'refused') reports.refused += 1;
  else pass.unsettled.push(session);
  if (isReport && ['sent', 'left', 'refused'].includes(done.status)) reports.owed -= 1;
  if (!('problem' in done)) {
    if (done.because === 'claimed') pass.claimed = (pass.claimed ?? 0) + 1;
    if (done.because === 'received') reports.received = (reports.received ?? 0) + 1;
    return;
  }
  if (done.uncertain) {
    const name = done.uncertain === 'held' ? 'held' : 'uncertain';
    reports[name] = (reports[name] ?? 0) + 1;
    if (done.uncertain === 'held') reports.owed -= 1;
  }
  pass.troubles[done.uncertain ? 'uncertain' : isReport ? done.status : 'reminder'] = done.problem;
  pass.retryAfterMs = Math.max(pass.retryAfterMs, done.retryAfterMs ?? 0);
}
