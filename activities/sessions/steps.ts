import type { Bounds, DutyKind, ReportingBot } from '../../src/interview/bot.js';
import { dueAt, dutyOf, type Judgement } from '../../src/interview/outcome.js';
import { reminderOf } from '../../src/interview/reminder.js';
import { endSession, noteChange, readSession, sendMessage } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError, problemOf } from '../../src/problem.js';
import type { StepContext } from '../context.js';
import { type Fresh, readFresh } from './fresh.js';
import { isOfOneSession } from './patience.js';
import { markTaken, sendReport } from './report.js';
import { scan } from './scan.js';
import type { SenderSettings } from './sender.js';
import type { Done, Duty, DutyInput } from './types.js';

export interface FindDueInput {
  bot: ReportingBot;
  bounds: Bounds;
  /** The Sessions that this job has tried, and means to try again only after the rest. */
  skip: string[];
}

export interface FoundDue {
  duties: Duty[];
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
}

/** With `MAX_OTHERS`, this bounds a pass's history. */
const MAX_DUTIES = 500;
const MAX_OTHERS = 10;
/** Pay waits on a completion, and a reminder soon goes stale. */
const URGENCY: Record<DutyKind, number> = { completion: 0, reminder: 1, expiry: 2 };

export async function findDue(context: StepContext, { bot, bounds, skip }: FindDueInput): Promise<FoundDue> {
  // The interviews that are due, owed or unknown.
  const judgements: Judgement[] = [];
  // An interview of any age may have ended since, and an older report that is owed must still be told of.
  const newestAt = await scan(context, bot, {}, async (found) => {
    for await (const each of found.judgements())
      if (each.owed || each.outcome === 'unknown' || dutyOf(each, bot, bounds)) judgements.push(each);
    return found.newestAt;
  });
  const all = judgements.toReversed().map((judgement) => ({ judgement, kind: dutyOf(judgement, bot, bounds) }));
  const due = all.flatMap(({ judgement, kind }) => (kind ? { judgement, kind } : []));
  const isRecent = (judgement: Judgement): boolean => dueAt(judgement, bot) >= bounds.since;
  const overdue = judgements.filter(
    (each) => each.owed && !isRecent(each) && dutyOf(each, bot, { ...bounds, since: 0 }),
  ).length;
  const skipped = new Set(skip);
  // What was tried last goes last, so that a few reports which always fail cannot keep the rest waiting.
  const triedAt = ({ session }: Judgement): number => Date.parse(session.attempt?.at ?? '') || 0;
  const next = due
    .filter(({ judgement }) => !skipped.has(judgement.session.id))
    .sort((a, b) => triedAt(a.judgement) - triedAt(b.judgement) || URGENCY[a.kind] - URGENCY[b.kind]);
  return {
    duties: next.slice(0, MAX_DUTIES).map(({ kind, judgement: { session, interview } }) => {
      const others = interview.sessions.filter((each) => each !== session).slice(-MAX_OTHERS);
      return {
        kind,
        session: session.id,
        others: others.map(({ id }) => id),
        ...(interview.followed && { followed: true }),
      };
    }),
    more: next.length > MAX_DUTIES,
    newestAt,
    owed: due.filter(({ kind }) => kind !== 'reminder').length,
    refused: all.filter(({ judgement, kind }) => !kind && judgement.owed && judgement.session.attempt?.refused).length,
    unknown: judgements.filter((each) => each.outcome === 'unknown' && isRecent(each)).length,
    ...(overdue > 0 && { overdue }),
  };
}

/**
 * Looks at one interview again, and sends what is still due. A failure is a result, so that the pass goes on to the
 * next. It throws, to be tried again, only once HQ has taken a report that is not yet marked.
 */
export async function sendDue(context: StepContext, settings: SenderSettings, input: DutyInput): Promise<Done> {
  const { bot, bounds, duty, newestAt } = input;
  const { kind } = duty;
  const team = context.ocs.team(bot.team);
  try {
    if (context.memory.taken && kind !== 'reminder') {
      await markTaken(team, bot, duty.session, kind);
      return { status: 'sent' };
    }
    const fresh = await readFresh(team, bot, duty, newestAt);
    if (!fresh || dutyOf(fresh.judgement, bot, bounds) !== kind) return { status: 'left' };
    const result =
      kind === 'reminder' ? await remind(team, bot, fresh) : await sendReport(context, settings, input, kind, fresh);
    if (typeof result === 'string') return { status: result };
    return result.refused ? { status: 'refused', problem: problemOf(result.error) } : failed(result.error, settings);
  } catch (error) {
    if (context.memory.taken || !(error instanceof BotwrightError)) throw error;
    return failed(error, settings);
  }
}

function failed(error: BotwrightError, { redact }: SenderSettings): Done {
  const problem = { ...problemOf(error), detail: redact(error.message) };
  if (isOfOneSession(error) || error.code === 'refused') return { status: 'failed', problem };
  return error.retryable
    ? { status: 'down', problem, retryAfterMs: error.facts.retryAfterMs }
    : { status: 'blocked', problem };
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
