import type { ReportFacts } from '../../src/interview/earnings.js';
import type { Outcome } from '../../src/interview/outcome.js';
import type { Payment, PaymentDetail } from '../../src/interview/payment.js';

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
