import type { VNode } from 'preact';
import type { JobFacts } from '../../engine/job-facts.js';
import type { ListedJob } from '../../engine/jobs.js';
import type { JobStatus } from '../../job.js';
import { Heading, Layout } from '../ui/layout.js';
import { Badge, Empty, OnboardASheet, Tabs, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { number } from '../ui/words.js';
import type { Page } from '../web/paging.js';
import { cohortsText, jobPath, STATUSES, segmentsOf, stateOf } from './words.js';

interface Row {
  job: ListedJob;
  facts?: JobFacts;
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
  Job: ({ job, title }) => (
    <>
      <a href={jobPath(job.id)} dir="auto">
        {title}
      </a>
      {job.source && <span class="sub">From {job.source}</span>}
    </>
  ),
  Cohorts: ({ facts }) => cohortsText(facts),
  State: ({ job, facts }) => {
    const parts = job.counts
      ? segmentsOf(job.counts).map(({ name, value }) => `${number(value)} ${name.toLowerCase()}`)
      : [];
    return (
      <>
        <Badge label={stateOf({ ...job, stopping: facts?.stopping })} />
        {job.counts && (
          <span class="sub">Bots: {[...parts, ...(facts?.leftOut ? ['some left out'] : [])].join(', ')}</span>
        )}
      </>
    );
  },
  Started: ({ job }) => (
    <>
      <Time at={job.started_at} />
      {job.started_by && <span class="sub">By {job.started_by}</span>}
    </>
  ),
};
