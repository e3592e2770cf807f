// From an interview's visits to its payment, in words for a programme manager. Nothing here reads a server.
import { moneyText, type Payment, type PaymentDetail, type PaymentStatus } from '../interview/payment.js';
import { quote } from '../spec/findings.js';
import { dayOf, listOf } from '../spec/text/phrases.js';
import { type Account, workOf } from './accounts.js';
import { isCounted, type Visit, type Work } from './rows.js';
import type { Tied } from './tie.js';

export interface Explained {
  payment: Payment;
  payment_detail: PaymentDetail;
}

/** What OCS says of the interview. */
export interface Facts {
  earns: boolean;
  /** Whether HQ accepted the completion. Null if it may have. */
  reported: boolean | null;
  /** When it did, or else when the interview last changed. */
  at: number;
}

interface Verdict {
  status: PaymentStatus;
  reason: string;
  remedy?: string;
  amount?: number;
}

/** A visit, with the account that holds it and the work that it counts towards. */
interface Placed {
  visit: Visit;
  account: Account;
  work?: Work;
}

/** Of several visits that earned nothing, the one that could still earn speaks for the interview. */
const NEAREST_PAY: PaymentStatus[] = ['unknown', 'pending', 'over_limit', 'rejected', 'duplicate', 'trial'];
const BY_HAND = 'If the interview should be paid, settle it with whoever manages the opportunity.';

export function unknownPayment(reason: string, remedy: string | null): Explained {
  return {
    payment: { status: 'unknown', amount: null, currency: null },
    payment_detail: { reason, remedy, totals: null },
  };
}

/** `accounts` are the participant's in the cohort's opportunities, with the current one first. */
export function paymentOf(facts: Facts, tied: Tied, accounts: [Account, ...Account[]], field?: string): Explained {
  const { currency } = accounts[0].opportunity;
  const placed = accounts.flatMap((account) =>
    account.visits
      .filter((each) => tied.visits.includes(each))
      .map((visit) => ({ visit, account, work: workOf(account, visit) })),
  );
  const { status, reason, remedy = null, amount = 0 } = verdictOf(facts, tied, placed, accounts, field);
  const own = accounts.filter(({ invitee, opportunity }) => invitee && opportunity.currency === currency);
  const totals = {
    accrued: sum(own.map(({ invitee }) => invitee?.payment_accrued ?? 0)),
    paid_out: Math.round(sum(own.map(({ paidOut }) => paidOut)) * 100) / 100,
  };
  return {
    payment: { status, amount: status === 'unknown' ? null : amount, currency },
    payment_detail: { reason, remedy, totals: own.length > 0 ? totals : null },
  };
}

function verdictOf(
  facts: Facts,
  tied: Tied,
  placed: Placed[],
  accounts: [Account, ...Account[]],
  field?: string,
): Verdict {
  if (tied.doubtful.length > 0) return untied(tied.doubtful, field);
  if (placed.length === 0) return { status: 'missing', ...whyMissing(facts, accounts) };
  if (placed.some(({ account }) => account.opportunity.currency !== accounts[0].opportunity.currency))
    return unclear('Its visit is in an earlier opportunity, which has another currency.');
  const paying = placed.filter(pays);
  if (paying.length > 0) return accrued(facts, paying, placed);
  const rank = ({ status }: Verdict): number => NEAREST_PAY.indexOf(status);
  const nearest = placed.map(unpaid).reduce((best, each) => (rank(each) < rank(best) ? each : best));
  if (facts.earns || nearest.status === 'unknown') return nearest;
  const remedy = 'This interview earns no pay, so the visit should not be approved.';
  return { ...nearest, remedy: nearest.status === 'pending' ? remedy : undefined };
}

function untied(doubtful: Visit[], field: string | undefined): Verdict {
  const visits = doubtful.length === 1 ? 'a visit' : `${doubtful.length} visits`;
  const reason = `Connect has ${visits} of theirs that cannot be tied to one interview`;
  const compare = "Compare the participant's totals with their completed interviews.";
  if (field === undefined) {
    const remedy = `${compare} To tie each visit, have the form carry the interview's id, and set "connect.interview_field" in the spec.`;
    return { status: 'unknown', reason: `${reason}.`, remedy };
  }
  return doubtful.some(({ interview }) => interview === '')
    ? {
        status: 'unknown',
        reason: `${reason}, as the form has nothing at ${quote(field)}.`,
        remedy: `${compare} Check "connect.interview_field" in the spec against the form.`,
      }
    : { status: 'unknown', reason: `${reason}, as more than one has this interview's id.`, remedy: compare };
}

function unclear(reason: string): Verdict {
  return { status: 'unknown', reason, remedy: 'Look at the visit in Connect.' };
}

/** Connect also dates the payment of work that is worth nothing, so only an approval with money counts. */
function pays({ visit, work }: Placed): boolean {
  const isApproved = visit.status === 'approved' && (visit.review_status ?? 'agree') === 'agree';
  return isApproved && work?.status === 'approved' && work.saved_payment_accrued > 0 && work.saved_approved_count > 0;
}

function accrued({ earns }: Facts, paying: Placed[], all: Placed[]): Verdict {
  // A payment unit may need several forms, each of its own deliver unit. Only one that came twice is a repeat.
  const timesOf = (some: Placed[]): number =>
    Math.max(
      ...some.map(({ visit }) => some.filter((each) => each.visit.deliver_unit_id === visit.deliver_unit_id).length),
    );
  const shares = [...new Set(paying.map(({ work }) => work as Work))].map((work) => {
    const times = Math.min(timesOf(paying.filter((each) => each.work === work)), work.saved_approved_count);
    return { times, amount: (times * work.saved_payment_accrued) / work.saved_approved_count };
  });
  const amount = sum(shares.map((each) => each.amount));
  const times = Math.min(timesOf(paying), sum(shares.map((each) => each.times)));
  const currency = paying[0]?.account.opportunity.currency ?? null;
  const money = moneyText(amount, currency);
  const days = listOf([...new Set(paying.map(({ visit }) => dayOf(visit.visit_date)))].sort());
  const unearned = earns ? undefined : 'This interview earns no pay, so take it off their payout.';
  if (times > 1) {
    const extra = moneyText(amount - amount / times, currency);
    return {
      status: 'twice',
      amount,
      reason: `Connect approved ${times} visits for this one interview, on ${days}, so ${money} has accrued.`,
      remedy:
        unearned ??
        `Connect locks an approved visit, so take ${extra} off their payout. To prevent this, switch on the duplicate check.`,
    };
  }
  const reason = `Connect approved the visit of ${days}, and ${money} has accrued.`;
  const isRepeat = ({ visit }: Placed): boolean =>
    visit.status === 'pending' && paying.some((each) => each.visit.deliver_unit_id === visit.deliver_unit_id);
  const remedy =
    'A repeat of the visit awaits review in Connect. Leave it, or mark it as a duplicate: approving it would pay twice, and rejecting it would undo the first payment.';
  return { status: 'accrued', amount, reason, remedy: unearned ?? (all.some(isRepeat) ? remedy : undefined) };
}

function unpaid({ visit, account, work }: Placed): Verdict {
  const the = `the visit of ${dayOf(visit.visit_date)}`;
  const flags = visit.flag_reason?.flags.map(([, text]) => text) ?? [];
  const said = (...texts: (string | undefined)[]): string => {
    const words = texts.filter(Boolean).map((text) => text?.replace(/\.$/, ''));
    return words.length > 0 ? ` (${words.join('; ')})` : '';
  };
  const review = 'Have it reviewed in Connect.';
  switch (visit.status) {
    case 'over_limit':
      return { status: 'over_limit', ...whyOverLimit(visit, account) };
    case 'trial':
      return {
        status: 'trial',
        reason: `Connect got ${the} before the opportunity or its payment unit began, so it counts as a trial and earns nothing.`,
        remedy: BY_HAND,
      };
    case 'duplicate':
      return {
        status: 'duplicate',
        reason: `Connect treated ${the} as a repeat of an earlier one with the same entity id, so it earns nothing.`,
        remedy: "Have it approved in Connect, and have HQ's form give each interview an entity id of its own.",
      };
    case 'rejected':
      return { status: 'rejected', reason: `Connect rejected ${the}${said(visit.reason, ...flags)}.`, remedy: BY_HAND };
    case 'pending':
      return { status: 'pending', reason: `Connect holds ${the} for review${said(...flags)}.`, remedy: review };
    case 'approved':
      if (!work) return unclear(`Connect approved ${the}, but does not show what it earned.`);
      if (work.status === 'rejected') {
        const reason = `Connect approved ${the}, but rejected the work that it belongs to${said(work.reason)}. One rejected visit with the same entity id does that.`;
        return { status: 'rejected', reason, remedy: BY_HAND };
      }
      return {
        status: 'pending',
        reason: `Connect approved ${the}, but nothing has accrued for it yet.`,
        remedy: "In Connect, see whether it awaits the programme manager's review, or another form.",
      };
    default:
      return unclear(`Connect gives ${the} the status ${quote(visit.status)}, which Botwright does not know.`);
  }
}

/** Connect does not say which limit it was, so its own count is made again. */
function whyOverLimit(visit: Visit, { visits, invitee, opportunity }: Account): Omit<Verdict, 'status'> {
  const counted = visits
    .slice(0, visits.indexOf(visit))
    .filter((each) => isCounted(each) && each.deliver_unit_id === visit.deliver_unit_id);
  const day = dayOf(visit.visit_date);
  const thatDay = counted.filter(({ visit_date }) => dayOf(visit_date) === day).length;
  const [daily, total] = [
    opportunity.daily_max_visits_per_user,
    sum(invitee?.claim_limits.map((each) => each.max_visits) ?? []),
  ];
  const over = `The visit of ${day} earns nothing, as it is over`;
  const approve = 'To pay it, have it approved in Connect.';
  if (daily > 0 && thatDay >= daily) {
    const reason = `${over} the daily limit of ${daily}: Connect had already counted ${thatDay} that day.`;
    return { reason, remedy: `${approve} To prevent this, raise the daily limit.` };
  }
  if (total > 0 && counted.length >= total) {
    const reason = `${over} the participant's limit of ${total} in all. Repeats and rejected visits use that up too.`;
    return { reason, remedy: `${approve} Raise their limit before their next interview.` };
  }
  return {
    reason: `${over} a limit. Connect does not say which: the daily one, the total, or the participant's end date.`,
    remedy: approve,
  };
}

function whyMissing({ earns, reported, at }: Facts, accounts: [Account, ...Account[]]): Omit<Verdict, 'status'> {
  const [{ opportunity, invitee }] = accounts;
  const [none, name] = ['Connect has no visit for this interview', quote(opportunity.name)];
  const resend = "Then have the form sent again from HQ's forwarding records.";
  if (!earns) return { reason: `${none}, which earns no pay.` };
  if (reported === false)
    return { reason: `${none}, as HQ has not accepted its report.`, remedy: 'The report must reach HQ first.' };
  if (!opportunity.is_active) {
    const hadEnded = opportunity.end_date !== null && opportunity.end_date < dayOf(at);
    const state = hadEnded ? `ended on ${opportunity.end_date}, and drops later forms` : 'is no longer active';
    return {
      reason: `${none}. The opportunity ${name} ${state}.`,
      remedy: `Have it extended or made active. ${resend}`,
    };
  }
  if (!invitee)
    return {
      reason: `${none}. The participant has not been invited to ${name}.`,
      remedy: `Invite them, and have them claim it in the app. ${resend}`,
    };
  if (!invitee.date_claimed)
    return {
      reason: `${none}. The participant has not claimed ${name}, so Connect refuses their forms.`,
      remedy: `Have them claim it in the app. ${resend}`,
    };
  return {
    reason: `${none}: its form has not arrived.`,
    remedy: `Forwarding may take some minutes. After that, look in HQ for ${reported ? '' : 'the report, '}the payment form and its forwarding record.`,
  };
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}
