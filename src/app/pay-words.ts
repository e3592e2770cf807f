import type { InterviewResult } from './results.js';

export type PayWords =
  | 'Rejected by a person'
  | 'Needs a look'
  | 'Not yet'
  | 'Not earned'
  | `Earned${'' | ', report held' | ', unconfirmed' | ', not reported'}`;

/** Botwright knows what HQ was told, and not what HQ has paid. So pay is "earned", and never "paid". */
export function payWords(result: InterviewResult): PayWords {
  const { payment_eligibility: pay, reported, outcome, review, completions, uncertain, held } = result;
  if (review?.decision === 'rejected') return 'Rejected by a person';
  if (outcome === 'unknown' || (completions > 1 && !review)) return 'Needs a look';
  if (pay === 'pending') return 'Not yet';
  if (pay === 'not_eligible') return 'Not earned';
  if (held) return 'Earned, report held';
  if (reported === null || uncertain) return 'Earned, unconfirmed';
  return reported ? 'Earned' : 'Earned, not reported';
}
