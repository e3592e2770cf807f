import type { VNode } from 'preact';
import type { InterviewResult } from '../../app/results.js';
import { Badge, ForManagers, Time } from '../ui/parts.js';
import { clip } from '../ui/words.js';
import type { Page } from '../web/paging.js';
import { useVisit } from '../web/visit.js';
import { Amount, PaymentWhy, paymentLabel } from './payment.js';
import { DETAIL_LENGTH, idText, interviewPath, OUTCOME_NAMES, payOf } from './words.js';

/** With its bot's key, and in a list of several bots its name. */
type Row = InterviewResult & { key: string; bot?: string };

export const INTERVIEWS_A_PAGE = 20;

export function ofBot<T extends InterviewResult>(key: string, page: Page<T>): Page<T & Row> {
  return { ...page, items: page.items.map((each) => ({ ...each, key })) };
}

export const INTERVIEW_COLUMNS = {
  Participant: ({ participant_id, bot }: Row): VNode => (
    <>
      <bdi>{idText(participant_id)}</bdi>
      {bot && <span class="sub">{bot}</span>}
    </>
  ),
  Interview: ({ interview_id, cohort_id }: Row): VNode => (
    <>
      {idText(interview_id)} <span class="sub">Cohort {idText(cohort_id)}</span>
    </>
  ),
  Outcome: ({ outcome, started_at, finished_at }: Row): VNode => (
    <>
      {OUTCOME_NAMES[outcome]}{' '}
      <span class="sub">
        Began <Time at={started_at} />
      </span>
      {finished_at && (
        <span class="sub">
          Ended <Time at={finished_at} />
        </span>
      )}
    </>
  ),
  Pay: (row: Row): VNode => (
    <>
      <Badge label={paymentLabel(row) ?? payOf(row)} />
      <Amount row={row} />
    </>
  ),
  Why: (row: Row): VNode => (
    <>
      <Why row={row} />
      <PaymentWhy row={row} />
    </>
  ),
};

function Why({ row }: { row: Row }): VNode {
  return (
    <p class="why">
      {clip(useVisit().redact(row.detail), DETAIL_LENGTH)}{' '}
      <ForManagers>
        <a href={interviewPath(row.key, row.session_id)}>Read the interview</a>
      </ForManagers>
    </p>
  );
}
