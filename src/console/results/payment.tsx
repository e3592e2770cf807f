import type { VNode } from 'preact';
import type { InterviewResult, ListedResults } from '../../app/results.js';
import { moneyText, needsLook, PAYMENT_STATUSES, type PaymentStatus, totalsText } from '../../interview/payment.js';
import { type Label, Notice } from '../ui/parts.js';
import { ForEngineer } from '../ui/trouble.js';
import { clip, count, number } from '../ui/words.js';
import { useVisit } from '../web/visit.js';

const LABELS: Record<PaymentStatus, Label> = {
  accrued: ['Accrued', 'good'],
  twice: ['Accrued twice', 'bad'],
  pending: ['In review', 'warn'],
  rejected: ['Rejected', 'bad'],
  over_limit: ['Over the limit', 'bad'],
  duplicate: ['Duplicate', 'bad'],
  trial: ['Trial', 'bad'],
  missing: ['Not in Connect', 'bad'],
  unknown: ['Unknown', 'plain'],
};

/** Undefined where Connect adds nothing to what the report says. */
export function paymentLabel(row: InterviewResult): Label | undefined {
  const status = row.payment?.status;
  if (!status || status === 'unknown' || (status === 'missing' && !needsLook(row))) return undefined;
  return LABELS[status];
}

export function PaymentWhy({ row: { payment, payment_detail: detail } }: { row: InterviewResult }): VNode | null {
  const { redact } = useVisit();
  if (!payment || !detail) return null;
  return (
    <p class="why">
      {clip(redact(detail.reason))} {detail.remedy && <strong>{detail.remedy}</strong>}
      <span class="sub">{totalsText(payment, detail)}</span>
    </p>
  );
}

export function Amount({ row: { payment } }: { row: InterviewResult }): VNode | null {
  return payment?.amount ? <span class="sub">{moneyText(payment.amount, payment.currency)}</span> : null;
}

/** What a bot's page says first of its payments. */
export function PaymentNotice({
  results: { key, interviews, payment_error },
}: {
  results: ListedResults;
}): VNode | null {
  if (payment_error) {
    return (
      <Notice tone="warn" title="Payments could not be read from CommCare Connect">
        The rest of this page is up to date. If this lasts, tell your engineer.
        <ForEngineer lines={[payment_error]} />
      </Notice>
    );
  }
  const amiss = interviews.where((each) => each.amiss !== null);
  if (amiss.length === 0) return null;
  const groups = PAYMENT_STATUSES.map((status) => ({
    status,
    size: amiss.where((each) => each.amiss === status).length,
  }));
  return (
    <Notice tone="warn" title={`Look at the pay for ${count(amiss.length, 'interview')}`}>
      <ul>
        {groups
          .filter(({ size }) => size > 0)
          .map(({ status, size }) => (
            <li>
              <a href={`/results/${key}?payment=${status}#interviews`}>
                {LABELS[status][0]}: {number(size)}
              </a>
            </li>
          ))}
      </ul>
    </Notice>
  );
}
