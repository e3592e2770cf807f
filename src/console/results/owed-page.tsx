import type { VNode } from 'preact';
import type { Due, DueList } from '../../app/results.js';
import type { Spec } from '../../spec/types.js';
import { sentText } from '../jobs/words.js';
import { AsOf, Heading, Layout } from '../ui/layout.js';
import { Badge, Empty, Form, type Label, Notice, Tabs } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { ForEngineer, Trouble } from '../ui/trouble.js';
import { count } from '../ui/words.js';
import { pageOf } from '../web/paging.js';
import type { Reading } from '../web/readings.js';
import { useVisit, withQuery } from '../web/visit.js';
import { INTERVIEW_COLUMNS, INTERVIEWS_A_PAGE, ofBot } from './columns.js';

const SENDS: Record<Due['send'], Label> = {
  completion: ['Completion, to HQ', 'good'],
  expiry: ['Expiry, to HQ', 'warn'],
  reminder: ['Reminder, to the participant', 'info'],
};

interface Props {
  spec: Spec;
  reading: Reading<DueList>;
  /** A job or a watch is at work on these reports, or has been since they were read. */
  isSending: boolean;
}

export function OwedPage({ spec, reading, isSending }: Props): VNode {
  const { path, query } = useVisit();
  const isAll = query.get('show') === 'all';
  // A list that is about to be replaced is not one to confirm.
  const list = reading.busy ? undefined : reading.value;
  return (
    <Layout title={`Reports of ${spec.name} that have not reached HQ`} section="Results" live={isSending || undefined}>
      <Heading
        title="Reports that have not reached HQ"
        lead="Interviews that have ended without HQ being told. Nothing is sent until you confirm."
        back={{ href: `/results/${spec.key}`, name: spec.name }}
      />
      <Tabs
        label="Which reports"
        tabs={[
          ['Last 30 days', path, !isAll],
          ['Older and refused too', `${path}?show=all`, isAll],
        ]}
      />
      <Trouble reading={list || reading.problem ? reading : { busy: true, steps: 0 }} />
      {isSending && (
        <Notice tone="info" title="Reports are being sent now">
          The list shows here when that has ended.
        </Notice>
      )}
      {list && !isSending && <Lists bot={spec.key} list={list} />}
      <AsOf />
    </Layout>
  );
}

function Lists({ bot, list: { due, held, as_of, warnings } }: { bot: string; list: DueList }): VNode {
  const visit = useVisit();
  const { Participant, Interview, Why } = INTERVIEW_COLUMNS;
  const columns = { Participant, Interview, 'Will send': ({ send }: Due) => <Badge label={SENDS[send]} />, Why };
  const counted = (kind: Due['send']): number => due.filter(({ send }) => send === kind).length;
  const what = sentText({
    completions: counted('completion'),
    expiries: counted('expiry'),
    reminders: counted('reminder'),
  });
  return (
    <>
      {warnings && (
        <Notice tone="warn" title="Botwright may not be able to send these">
          It lacks a key for HQ. Tell your engineer.
          <ForEngineer lines={warnings} />
        </Notice>
      )}
      {due.length === 0 ? (
        <Empty
          title={
            held.length > 0
              ? `${count(held.length, 'report has', 'reports have')} not reached HQ, but cannot be sent from this list`
              : 'There is nothing to send'
          }
        >
          {held.length > 0 ? 'They are shown below.' : 'No report in this list is due.'}{' '}
          {held.length > 0 && !visit.query.has('show') && (
            <a href={`${visit.path}?show=all`}>See whether older ones can be sent</a>
          )}
        </Empty>
      ) : (
        <>
          <Table of="messages" page={ofBot(bot, pageOf(visit, due, INTERVIEWS_A_PAGE))} columns={columns} />
          <Form action={withQuery(visit, { page: undefined, held: undefined })} fields={{ as_of }} class="card confirm">
            <div>
              <strong>This will send {what}.</strong>
              <p class="muted">What has been sent cannot be taken back. Only what is in this list is sent.</p>
            </div>
            <button type="submit" class="primary">
              Send them
            </button>
          </Form>
        </>
      )}
      {held.length > 0 && (
        <>
          <h2 id="held">Left for now</h2>
          <p class="muted">
            These are older than this list covers, or the bot is still given a few minutes to send them itself, or they
            are <a href={`/results/${bot}/held`}>held for your decision</a>.
          </p>
          <Table
            of="reports that are left"
            page={ofBot(bot, pageOf(visit, held, INTERVIEWS_A_PAGE, 'held'))}
            columns={{ Participant, Interview, Why }}
            anchor="held"
          />
        </>
      )}
    </>
  );
}
