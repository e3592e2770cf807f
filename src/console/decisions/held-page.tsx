import type { VNode } from 'preact';
import type { HeldList } from '../../app/decisions.js';
import type { InterviewResult } from '../../app/results.js';
import type { Spec } from '../../spec/types.js';
import { INTERVIEW_COLUMNS, INTERVIEWS_A_PAGE, ofBot } from '../results/columns.js';
import { idText } from '../results/words.js';
import { AsOf, Heading, Layout } from '../ui/layout.js';
import { Empty, Form, Notice } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { Trouble } from '../ui/trouble.js';
import { number } from '../ui/words.js';
import { pageOf } from '../web/paging.js';
import type { Reading } from '../web/readings.js';
import { useVisit } from '../web/visit.js';
import { NameField } from './review-form.js';

/** A ticked report's field is named by this and its Session's id. */
export const TICKED = 'report:';

export function HeldPage({ spec, reading }: { spec: Spec; reading: Reading<HeldList> }): VNode {
  // A list that is about to be replaced is not one to decide on.
  const list = reading.busy ? undefined : reading.value;
  return (
    <Layout title={`Held reports of ${spec.name}`} section="Results">
      <Heading
        title="Held reports"
        lead="Botwright will not send these by itself. Look for each in HQ, and then decide."
        back={{ href: `/results/${spec.key}`, name: spec.name }}
      />
      {useVisit().query.has('none') && (
        <Notice tone="warn" title="Nothing was done">
          No report was ticked, or those that were have been dealt with since.
        </Notice>
      )}
      <Trouble reading={list || reading.problem ? reading : { busy: true, steps: 0 }} />
      {list?.reports.length === 0 && <Empty title="No report is held">Nothing waits for your decision.</Empty>}
      {list && list.reports.length > 0 && <Choice list={list} />}
      <AsOf />
    </Layout>
  );
}

function Choice({ list: { key, reports, as_of } }: { list: HeldList }): VNode {
  const visit = useVisit();
  const { Interview, Why } = INTERVIEW_COLUMNS;
  const Participant = ({ participant_id, session_id }: InterviewResult): VNode => (
    <label class="tick">
      <input type="checkbox" name={TICKED + session_id} /> <bdi>{idText(participant_id)}</bdi>
    </label>
  );
  const page = ofBot(key, pageOf(visit, reports, INTERVIEWS_A_PAGE));
  if (visit.role === 'viewer')
    return (
      <Table of="held reports" page={page} columns={{ Participant: INTERVIEW_COLUMNS.Participant, Interview, Why }} />
    );
  return (
    <Form action={visit.path} fields={{ as_of }}>
      <Table of="held reports" page={page} columns={{ Participant, Interview, Why }} />
      <div class="card decide">
        {reports.length > 1 && (
          <label class="tick">
            <input type="checkbox" name="all" /> All {number(reports.length)} reports, whether ticked or not
          </label>
        )}
        <NameField />
        <p>
          If HQ has them, mark them as received. If it lacks them, send them again. A report that HQ gets twice may be
          paid twice.
        </p>
        <div class="choices">
          <button type="submit" disabled hidden />
          <button type="submit" name="action" value="mark_received">
            Mark as received
          </button>
          <button type="submit" name="action" value="send_again">
            Send again
          </button>
        </div>
      </div>
    </Form>
  );
}
