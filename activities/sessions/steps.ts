import type { Bounds, DueKind, ReportingBot } from '../../src/interview/bot.js';
import { isClaimed, isOutOfTries, MAX_UNCERTAIN_TRIES } from '../../src/interview/delivery.js';
import { dueAt, dueKindOf, type Judgement } from '../../src/interview/outcome.js';
import { reminderOf } from '../../src/interview/reminder.js';
import { isOutOfRequests } from '../../src/ocs/allowance.js';
import { asking } from '../../src/ocs/asker.js';
import { endSession, noteChange, readSession, sendMessage } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError, type Problem, problem, problemOf } from '../../src/problem.js';
import type { StepContext } from '../context.js';
import { DueFirst, URGENCY } from './due-first.js';
import { type Fresh, readFresh, sessionsOf } from './fresh.js';
import { isOfOneSession } from './patience.js';
import { markTaken, sendReport } from './report.js';
import { type Scan, type ScanOptions, scan } from './scan.js';
import type { SenderSettings } from './sender.js';
import type { Done, DueMessage, DueMessageInput } from './types.js';

export interface FindDueInput {
  bot: ReportingBot;
  bounds: Bounds;
  /** The Sessions that this job has tried, and means to try again only after the rest. */
  skip: string[];
}

export interface FoundDue {
  duties: DueMessage[];
  /** Whether more is due than one pass takes. */
  more: boolean;
  newestAt: number;
  /** The reports that are due, those that were skipped or did not fit included. */
  owed: number;
  /** The reports that HQ has refused, and that are not tried again. */
  refused: number;
  unknown: number;
  /** The reports that are owed, and fell due before `since`. */
  overdue?: number;
  /** Of those that are `owed`, the ones that HQ may have stored, and whose next try has not come. */
  uncertain?: number;
  held?: number;
  /** The reports that a run from another home is sending. */
  claimed?: number;
  /** Set if the team's API allowance ran out before all was read: how long until there is more. */
  unreadForMs?: number;
}

/** This bounds a pass's history. */
const MAX_DUTIES = 500;

export async function findDue(context: StepContext, { bot, bounds, skip }: FindDueInput): Promise<FoundDue> {
  // The interviews that are due, owed or unknown.
  const judgements: Judgement[] = [];
  const chosen = bounds.sessions && new Set(bounds.sessions);
  const only = chosen && ((sessions: { id: string }[]): boolean => sessions.some(({ id }) => chosen.has(id)));
  const skipped = new Set(skip);
  const isForThisPass = ({ session }: Judgement): boolean =>
    !skipped.has(session.id) && chosen?.has(session.id) !== false && !isClaimed(session, Date.now(), context.claimant);
  const order = new DueFirst((each) => (isForThisPass(each) ? dueKindOf(each, bot, bounds) : undefined), skip.length);
  let claimed = 0;
  // An interview of any age may have ended since, and an older report that is owed must still be told of.
  const newestAt = await scanWithinAllowance(context, bot, { only, order }, async (found) => {
    for await (const each of found.judgements()) {
      if (only && !only([each.session])) continue;
      if (each.owed && isClaimed(each.session, Date.now(), context.claimant)) claimed++;
      else if (each.owed || (each.outcome === 'unknown' && !each.review) || dueKindOf(each, bot, bounds))
        judgements.push(each);
    }
    return found.newestAt;
  });
  const all = judgements.toReversed().map((judgement) => ({ judgement, kind: dueKindOf(judgement, bot, bounds) }));
  const due = all.flatMap(({ judgement, kind }) => (kind ? { judgement, kind } : []));
  const isRecent = (judgement: Judgement): boolean => dueAt(judgement, bot) >= bounds.since;
  const overdue = judgements.filter(
    (each) => !chosen && each.owed && !isRecent(each) && dueKindOf(each, bot, { ...bounds, since: 0 }),
  ).length;
  const left = all.flatMap(({ judgement, kind }) => (!kind && judgement.owed ? judgement : []));
  const unrefused = left.filter(({ session }) => !session.attempt?.refused);
  const held = unrefused.filter(({ session }) => isOutOfTries(session)).length;
  const uncertain = unrefused.filter(
    (each) => !isOutOfTries(each.session) && dueKindOf(each, bot, { ...bounds, repeats: 'at-once' }),
  ).length;
  // What was tried last goes last, so that a few reports which always fail cannot keep the rest waiting.
  const triedAt = ({ session }: Judgement): number => Date.parse(session.attempt?.at ?? '') || 0;
  const next = due
    .filter(({ judgement }) => !skipped.has(judgement.session.id))
    .sort((a, b) => triedAt(a.judgement) - triedAt(b.judgement) || URGENCY[a.kind] - URGENCY[b.kind])
    .sort((a, b) => Number(a.kind === 'reminder') - Number(b.kind === 'reminder'));
  return {
    duties: next.slice(0, MAX_DUTIES).map(({ kind, judgement }) => ({ kind, ...sessionsOf(judgement) })),
    more: next.length > MAX_DUTIES || (order.left.all > 0 && order.retryAfterMs === undefined),
    newestAt,
    owed: due.filter(({ kind }) => kind !== 'reminder').length + uncertain + order.left.completions,
    refused: left.length - unrefused.length,
    unknown: judgements.filter((each) => each.outcome === 'unknown' && isRecent(each)).length,
    ...(overdue > 0 && { overdue }),
    ...(uncertain > 0 && { uncertain }),
    ...(held > 0 && { held }),
    ...(claimed > 0 && { claimed }),
    unreadForMs: order.retryAfterMs,
  };
}

/** Gives what `use` does, or 0 if the allowance ran out before the list of Sessions was read. The copy keeps that much. */
async function scanWithinAllowance(
  context: StepContext,
  bot: ReportingBot,
  options: ScanOptions & { order: DueFirst },
  use: (scan: Scan) => Promise<number>,
): Promise<number> {
  try {
    return await asking({ urgency: 'job' }, () => scan(context, bot, options, use));
  } catch (error) {
    if (!isOutOfRequests(error)) throw error;
    options.order.retryAfterMs = error.facts.retryAfterMs ?? 0;
    return 0;
  }
}

/**
 * Looks at one interview again, and sends what is still due. A failure is a result, so that the pass goes on to the
 * next. It throws, to be tried again, only once HQ has taken a report that is not yet marked.
 */
export async function sendDue(context: StepContext, settings: SenderSettings, input: DueMessageInput): Promise<Done> {
  const { bot, bounds, duty, newestAt } = input;
  const { kind } = duty;
  const team = context.ocs.team(bot.team);
  try {
    if (context.memory.taken && kind !== 'reminder') {
      await markTaken(team, bot, duty.session, kind);
      return { status: 'sent' };
    }
    const fresh = await readFresh(team, bot, duty, newestAt);
    if (!fresh) return { status: 'left' };
    const { judgement } = fresh;
    if (isClaimed(judgement.session, Date.now(), context.claimant)) return { status: 'left', because: 'claimed' };
    // A process that died may have noted its try and never made it.
    const limits: Bounds = context.retry && judgement.session.claim ? { ...bounds, repeats: 'at-once' } : bounds;
    if (dueKindOf(judgement, bot, limits) !== kind) return notDue(judgement, kind);
    if (kind === 'reminder') return { status: await remind(team, bot, fresh) };
    const result = await sendReport(context, settings, input, kind, fresh);
    if ('status' in result) return result;
    if (result.refused) return { status: 'refused', problem: problemOf(result.error) };
    if (!result.uncertain) return failed(result.error, settings);
    const isLast = (judgement.session.uncertain?.tries ?? 0) + 1 >= MAX_UNCERTAIN_TRIES;
    return { ...failed(result.error, settings), uncertain: isLast ? 'held' : 'owed' };
  } catch (error) {
    if (context.memory.taken || !(error instanceof BotwrightError)) throw error;
    if (kind !== 'reminder' || !isOutOfRequests(error)) return failed(error, settings);
    return {
      ...failed(error, settings),
      problem: problem(
        'rate-limited',
        'The API requests that Botwright may use ran out before every reminder was sent.',
      ),
    };
  }
}

/** It may have been tried since the scan, by another run or by an attempt whose result was lost. */
function notDue({ owed, session }: Judgement, kind: DueKind): Done {
  if (owed !== kind || !session.uncertain?.tries || session.attempt?.refused) return { status: 'left' };
  const tried = problem('unavailable', 'A report has been tried since this run began');
  return { status: 'failed', problem: tried, uncertain: isOutOfTries(session) ? 'held' : 'owed' };
}

function failed(error: BotwrightError, { redact }: SenderSettings): Extract<Done, { problem: Problem }> {
  const met = { ...problemOf(error), detail: redact(error.message) };
  if (isOfOneSession(error) || error.code === 'refused') return { status: 'failed', problem: met };
  return error.retryable
    ? { status: 'down', problem: met, retryAfterMs: error.facts.retryAfterMs }
    : { status: 'blocked', problem: met };
}

/** The mark goes in the same request as the message, so that a lost reply cannot lead to a second one. */
async function remind(team: Team, bot: ReportingBot, { judgement, session, data }: Fresh): Promise<'sent' | 'left'> {
  const { message, mark } = reminderOf(judgement, session.state, data, bot);
  await noteChange(team, session.id);
  const id = await sendMessage(team, bot.uuid, session, message, mark);
  if (id === session.id) return 'sent';
  // The Session ended in that instant. If OCS made a new one for the reminder alone, it must not stay open.
  const other = await readSession(team, id);
  const isEmpty = other?.unanswered && Object.keys(other.state).every((key) => key in mark);
  if (isEmpty && other.messages.every(({ content }) => content.trim() === message)) await endSession(team, id);
  return 'left';
}
