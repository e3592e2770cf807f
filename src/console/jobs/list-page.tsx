import type { VNode } from 'preact';
import type { ListedJob } from '../../engine/jobs.js';
import type { JobStatus } from '../../job.js';
import { Heading, Layout } from '../ui/layout.js';
import { Badge, Empty, OnboardASheet, Tabs, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { number } from '../ui/words.js';
import type { Page } from '../web/paging.js';
import { jobPath, STATUSES, segmentsOf } from './words.js';

interface Row {
  job: ListedJob;
  title: string;
}

export function JobsPage({ page, status }: { page: Page<Row>; status?: JobStatus }): VNode {
  const tab = (each: JobStatus): [string, string, boolean] => [
    STATUSES[each][0],
    `/jobs?status=${each}`,
    each === status,
  ];
  return (
    // A list that is filtered, or far down, is costly to read again and again.
    <Layout title="Jobs" section="Jobs" live={page.number === 1 && !status} status="The list keeps itself up to date.">
      <Heading title="Jobs" lead="What Botwright has been asked to do, newest first." />
      <div class="tools">
        <Tabs
          label="Which jobs"
          tabs={[['All', '/jobs', !status], tab('running'), tab('failed'), tab('needs_attention')]}
        />
      </div>
      {page.items.length > 0 && <Table of="jobs" page={page} columns={COLUMNS} />}
      {page.items.length === 0 && status && (
        <Empty title="There are no such jobs">
          <a href="/jobs">See all jobs</a>.
        </Empty>
      )}
      {page.items.length === 0 && !status && (
        <Empty title="There are no jobs yet">
          <OnboardASheet />, and you can watch the work here.
        </Empty>
      )}
    </Layout>
  );
}

const COLUMNS: Record<string, (row: Row) => VNode | string | undefined> = {
  Job: ({ job, title }) => <a href={jobPath(job.id)}>{title}</a>,
  State: ({ job }) => <Badge label={STATUSES[job.status]} />,
  Bots: ({ job: { counts } }) =>
    counts &&
    segmentsOf(counts)
      .map(({ name, value }) => `${number(value)} ${name.toLowerCase()}`)
      .join(', '),
  Started: ({ job }) => <Time at={job.started_at} />,
};
