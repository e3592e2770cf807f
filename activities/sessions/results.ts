import type { Explained, Facts } from '../../src/connect/payment.js';
import type { ReportingBot } from '../../src/interview/bot.js';
import { type DropOff, DropOffCounter } from '../../src/interview/drop-off.js';
import { eligibilityOf, hasPayingCompletion, holdOf, isReported, reportFacts } from '../../src/interview/earnings.js';
import { explain } from '../../src/interview/explain.js';
import { COUNTED, finishedAt, isUnbegun, type Judgement } from '../../src/interview/outcome.js';
import type { PaymentStatus } from '../../src/interview/payment.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import { sessionPath } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import { refusal } from '../../src/spec/findings.js';
import { Payments } from '../connect/payments.js';
import type { StepContext } from '../context.js';
import { type BotInput, findBotAndForms } from './bot.js';
import { type InterviewList, InterviewPacker } from './interview-list.js';
import type { InterviewResult } from './result.js';
import { type InterviewQuery, selectionOf } from './selection.js';
import { startOf } from './sorted.js';

export type { InterviewResult };

/** How many of one cohort's interviews of one id have each outcome, and how many reports HQ lacks. */
export type InterviewCounts = Pick<InterviewResult, 'cohort_id' | 'interview_id'> &
  Record<(typeof COUNTED)[number], number> & {
    /** Of the owed, those on which pay depends. */
    owed_pay: number;
    /** Of the owed, those that wait for a person. */
    held: number;
  };

export interface BotResults {
  key: string;
  url: string;
  /** Of all that the query matches, whichever page this is. */
  counts: InterviewCounts[];
  /** Likewise, for each interview id that code conducts, question by question. */
  drop_off: DropOff[];
  /** Newest first. */
  interviews: InterviewResult[];
  /** The `cursor` of the next page, if there is one. */
  next?: string;
  /** Why the spec's `connect` could not be read. */
  payment_error?: string;
}

export interface ResultsQuery extends InterviewQuery {
  payment?: PaymentStatus;
  /** The most interviews to give. Each page judges every interview anew, so take large ones. */
  limit?: number;
  cursor?: string;
}

/** A bot's results in a form that holds a million interviews. */
export interface ListedResults extends Omit<BotResults, 'interviews' | 'next'> {
  interviews: InterviewList;
}

/** Reads, and writes nothing. */
export async function results(context: StepContext, input: BotInput, query: ResultsQuery): Promise<BotResults> {
  const { limit = Number.POSITIVE_INFINITY, cursor } = query;
  if (!(limit >= 1)) throw refusal({ parameter: 'limit', detail: '"limit" must be at least 1.' });
  const interviews: InterviewResult[] = [];
  let hasBegun = cursor === undefined;
  let next: string | undefined;
  const totals = await eachResult(context, input, query, (judgement, result) => {
    hasBegun ||= cursorOf(judgement) === cursor;
    if (hasBegun && interviews.length < limit) interviews.push(result());
    else if (hasBegun) next ??= cursorOf(judgement);
  });
  if (!hasBegun) {
    const detail = 'The cursor names no interview that the query matches now.';
    throw refusal({ parameter: 'cursor', detail, remedy: 'Start again from the first page.' });
  }
  return { ...totals, interviews, ...(next && { next }) };
}

/** The same, with no pages. */
export async function listResults(context: StepContext, input: BotInput, query: ResultsQuery): Promise<ListedResults> {
  const packer = new InterviewPacker();
  const totals = await eachResult(context, input, query, ({ interview }, result) =>
    packer.add(result(), interview.last.identifier),
  );
  return { ...totals, interviews: packer.list() };
}

/** Hands over each interview that the query matches, newest first, and keeps none. */
async function eachResult(
  context: StepContext,
  input: BotInput,
  query: ResultsQuery,
  take: (judgement: Judgement, result: () => InterviewResult) => void,
): Promise<Omit<ListedResults, 'interviews'>> {
  const selection = selectionOf(query);
  const { bot, readers } = await findBotAndForms(context, input);
  const team = context.ocs.team(bot.team);
  const payments = new Payments(context, bot, input.notBefore);
  const paid = (each: Judgement): Explained | undefined => payments.of(each, payFactsOf(each, bot));
  const groups = new Map<string, InterviewCounts>();
  const dropOff = new DropOffCounter(
    bot,
    readers.map(({ form }) => form),
  );
  await payments.scanAndRead(
    selection.options,
    (each) => selection.holds(each, bot),
    (each) => {
      if (query.payment && paid(each)?.payment.status !== query.payment) return;
      count(groups, each);
      dropOff.add(each);
      take(each, () => Object.assign(resultOf(each, bot, team), paid(each)));
    },
  );
  return {
    key: bot.key,
    url: team.link(chatbotPath(bot.id)),
    counts: [...groups].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, counts]) => counts),
    drop_off: dropOff.rows(),
    ...(payments.problem && { payment_error: payments.problem }),
  };
}

export function resultOf(judgement: Judgement, bot: ReportingBot, team: Team): InterviewResult {
  const { interview, outcome, session, owed, standing } = judgement;
  const finished = finishedAt(judgement, bot);
  return {
    participant_id: interview.ids.participant_id || null,
    cohort_id: interview.ids.cohort_id || null,
    interview_id: interview.ids.interview_id || null,
    outcome,
    payment_eligibility: eligibilityOf(judgement),
    reported: isReported(judgement, bot),
    owed: owed ?? null,
    detail: explain(judgement, bot),
    started_at: new Date(startOf(judgement)).toISOString(),
    session_url: team.link(sessionPath(bot.uuid, session.id)),
    session_id: cursorOf(judgement),
    finished_at: finished === undefined ? null : new Date(finished).toISOString(),
    answered: standing?.answered ?? (isUnbegun(judgement, bot) ? 0 : null),
    stopped_at: standing?.question ?? null,
    payment: null,
    payment_detail: null,
    ...reportFacts(judgement, bot),
  };
}

export function payFactsOf(judgement: Judgement, bot: ReportingBot): Facts {
  const { changedAt: at, uncertain } = judgement.session;
  const reported = uncertain && judgement.owed ? null : isReported(judgement, bot);
  return { earns: eligibilityOf(judgement) === 'eligible', reported, at };
}

/** An interview's first Session stays its first. */
function cursorOf({ interview }: Judgement): string {
  return (interview.sessions[0] ?? interview.last).id;
}

function count(groups: Map<string, InterviewCounts>, judgement: Judgement): void {
  const { interview, outcome, owed } = judgement;
  const { cohort_id, interview_id } = interview.ids;
  const key = `${cohort_id}\n${interview_id}`.toUpperCase();
  const counts = groups.get(key) ?? {
    cohort_id: cohort_id || null,
    interview_id: interview_id || null,
    ...(Object.fromEntries(COUNTED.map((name) => [name, 0])) as Record<(typeof COUNTED)[number], number>),
    owed_pay: 0,
    held: 0,
  };
  groups.set(key, counts);
  counts.total += 1;
  counts[outcome] += 1;
  if (owed) counts.owed += 1;
  if (owed === 'completion' && hasPayingCompletion(judgement)) counts.owed_pay += 1;
  if (holdOf(judgement)) counts.held += 1;
}
