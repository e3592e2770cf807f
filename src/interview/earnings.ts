// What an interview has earned, and what HQ knows of it.
import type { ReportingBot } from './bot.js';
import { isOutOfTries } from './delivery.js';
import type { Judgement, Outcome } from './outcome.js';
import type { ReportKind } from './report.js';
import type { Review } from './state.js';

export interface ReportFacts {
  /** HQ may have a report that it did not acknowledge. */
  uncertain: boolean;
  /** Why Botwright will not send the owed report by itself. */
  held: string | null;
  /** HQ started another interview before it got this one's completion. */
  late: boolean;
  /** How many times the interview was completed. More than one needs a look. */
  completions: number;
  /** Every report of it that HQ took, oldest first. */
  accepted_reports: ReportKind[];
  /** A person's decision on pay. */
  review: Review | null;
}

/** The outcomes that the expiry report tells of. */
const UNFINISHED: Outcome[] = ['expired', 'declined', 'withdrew'];

export function reportFacts(judgement: Judgement, bot: ReportingBot): ReportFacts {
  return {
    uncertain: judgement.session.uncertain !== undefined,
    held: holdOf(judgement) ?? null,
    late: isLate(judgement),
    completions: completionsOf(judgement),
    accepted_reports: acceptedReports(judgement, bot),
    review: judgement.review ?? null,
  };
}

/** Whether its completion is one that HQ pays for, whether or not it has been sent. */
export function hasPayingCompletion({ outcome, session }: Judgement): boolean {
  return session.approval !== undefined || (outcome === 'completed' && session.valid);
}

export function eligibilityOf(judgement: Judgement): 'pending' | 'eligible' | 'not_eligible' {
  const { outcome, review } = judgement;
  if (review) return review.decision === 'approved' ? 'eligible' : 'not_eligible';
  if (hasPayingCompletion(judgement)) return 'eligible';
  return [...UNFINISHED, 'completed', 'replaced'].includes(outcome) ? 'not_eligible' : 'pending';
}

/** Null if nobody can confirm it. */
export function isReported(judgement: Judgement, bot: ReportingBot): boolean | null {
  const { outcome, session, owed, stopped, doubt, unrecorded } = judgement;
  if (session.approval) return session.approval.accepted;
  if (doubt === 'unconfirmed' || (unrecorded && bot.completion)) return null;
  const report = outcome === 'completed' ? bot.completion : UNFINISHED.includes(outcome) ? bot.expiry : undefined;
  if (!report || owed || stopped || session.byNobody || session.unsent !== undefined) return false;
  return session.byModel ? null : true;
}

export function holdOf({ owed, session, predates, review }: Judgement): string | undefined {
  if (!owed) return undefined;
  if (session.attempt?.refused) return 'HQ refused it.';
  if (isOutOfTries(session)) return `HQ may have stored it ${session.uncertain?.tries} times, and acknowledged none.`;
  return predates && review?.decision !== 'approved' ? 'Its Session began before the adoption.' : undefined;
}

export function isLate({ owed, stopped, session, interview }: Judgement): boolean {
  return owed === 'completion' ? interview.followed : session.late === true && !stopped;
}

export function completionsOf({ outcome, interview }: Judgement): number {
  const completed = interview.sessions.filter(({ end, approval }) => end === 'completed' || approval?.accepted);
  return Math.max(completed.length, Number(outcome === 'completed'));
}

/** Those that a model sent are left out, as nobody can confirm them. */
export function acceptedReports({ interview }: Judgement, bot: ReportingBot): ReportKind[] {
  return interview.sessions.flatMap(({ end, unsent, byModel, byNobody, approval }) => {
    const own = end === 'completed' ? 'completion' : 'expiry';
    const isAccepted = end !== undefined && bot[own] && unsent === undefined && !byModel && !byNobody;
    return [...(isAccepted ? [own] : []), ...(approval?.accepted ? ['completion'] : [])] as ReportKind[];
  });
}
