import type { Explained, Facts } from '../../src/connect/payment.js';
import type { ReportingBot } from '../../src/interview/bot.js';
import { type DropOff, DropOffCounter } from '../../src/interview/drop-off.js';
import {
  eligibilityOf,
  hasPayingCompletion,
  holdOf,
  isReported,
  type ReportFacts,
  reportFacts,
} from '../../src/interview/earnings.js';
import { explain } from '../../src/interview/explain.js';
import { COUNTED, finishedAt, isUnbegun, type Judgement, type Outcome } from '../../src/interview/outcome.js';
import { needsLook, type Payment, type PaymentDetail, type PaymentStatus } from '../../src/interview/payment.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import { sessionPath } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import { refusal } from '../../src/spec/findings.js';
import { Payments } from '../connect/payments.js';
import type { StepContext } from '../context.js';
import { type BotInput, findBotAndForms } from './bot.js';
import { type PackedList, Packer } from './packed.js';
import { type InterviewQuery, selectionOf } from './selection.js';
import { startOf } from './sorted.js';

export interface InterviewResult extends ReportFacts {
  /** An id that cannot be told is null. */
  participant_id: string | null;
  cohort_id: string | null;
  interview_id: string | null;
  outcome: Outcome;
  payment_eligibility: 'pending' | 'eligible' | 'not_eligible';
  /** Whether HQ took the report. Null if nobody can confirm it, as where a model made the call. */
  reported: boolean | null;
  /** The report that HQ still lacks. */
  owed: 'completion' | 'expiry' | null;
  /** One sentence that says why the participant is paid, or is not. */
  detail: string;
  started_at: string;
  session_url: string;
  /** The id of its first Session, which stays its first. */
  session_id: string;
  /** When the interview ended. Null if it has not, or if that cannot be told. */
  finished_at: string | null;
  /** How many questions have an answer. Null where a model conducts. */
  answered: number | null;
  /** The name of the question that was left open. Null if none was, and where a model conducts. */
  stopped_at: string | null;
  /** What Connect has recorded. Null unless it is completed and Connect is set up, and in a list of what is due. */
  payment: Payment | null;
  payment_detail: PaymentDetail | null;
}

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

/** What an interview is searched by. */
export interface InterviewKey
  extends Pick<InterviewResult, 'participant_id' | 'cohort_id' | 'interview_id' | 'outcome'> {
  /** The name by which OCS knows the participant. */
  identifier: string;
  /** Its payment's status, if that needs a person's look. */
  amiss?: PaymentStatus;
  /** The start of its `session_id`. */
  session: string;
}

export type InterviewList = PackedList<InterviewResult, InterviewKey>;

/** A bot's results in a form that holds a million interviews. */
export interface ListedResults extends Omit<BotResults, 'interviews' | 'next'> {
  interviews: InterviewList;
}

const SESSION_START = 6;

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
  const packer = new Packer<InterviewResult, InterviewKey>();
  const totals = await eachResult(context, input, query, ({ interview }, result) => {
    const row = result();
    const { participant_id, cohort_id, interview_id, outcome, payment, session_id } = row;
    const [amiss, session] = [needsLook(row) ? payment?.status : undefined, session_id.slice(0, SESSION_START)];
    const { identifier } = interview.last;
    packer.add(row, { participant_id, cohort_id, interview_id, outcome, identifier, amiss, session });
  });
  return { ...totals, interviews: packer.list() };
}

export function withSession(interviews: InterviewList, id: string): InterviewResult | undefined {
  const alike = interviews.where(({ session }) => session === id.slice(0, SESSION_START));
  return [...alike].find(({ session_id }) => session_id === id);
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
