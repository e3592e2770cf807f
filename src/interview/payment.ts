export const PAYMENT_STATUSES = [
  'accrued',
  'twice',
  'pending',
  'rejected',
  'over_limit',
  'duplicate',
  'trial',
  'missing',
  'unknown',
] as const;
export type PaymentStatus = (typeof PAYMENT_STATUSES)[number];

/** What CommCare Connect has recorded for one interview. */
export interface Payment {
  status: PaymentStatus;
  /** What has accrued for it, which is not to say paid out. Null if that cannot be told. */
  amount: number | null;
  currency: string | null;
}

export interface PaymentDetail {
  reason: string;
  /** What a person should do. Null if nothing. */
  remedy: string | null;
  /** The participant's, in the cohort's opportunity. Null if Connect does not show them. */
  totals: { accrued: number; paid_out: number } | null;
}

/** Such as "1,500 NGN". */
export function moneyText(amount: number, currency: string | null): string {
  return [amount.toLocaleString('en', { maximumFractionDigits: 2 }), currency ?? []].flat().join(' ');
}

/** Connect ties a payout to no visit, so only a participant's totals say whether the money was sent. */
export function totalsText({ currency }: Payment, { totals }: PaymentDetail): string | undefined {
  if (!totals) return undefined;
  const paid = totals.paid_out > 0 ? moneyText(totals.paid_out, currency) : 'nothing';
  return `In all they have accrued ${moneyText(totals.accrued, currency)}, and ${paid} is recorded as paid out.`;
}

/** Whether a person should act on it. Until HQ has a report, it is the report that needs them. */
export function needsLook(row: {
  payment: Payment | null;
  payment_detail: PaymentDetail | null;
  owed: unknown;
}): boolean {
  return Boolean(row.payment_detail?.remedy) && !(row.owed && row.payment?.status === 'missing');
}
