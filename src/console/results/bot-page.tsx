import type { VNode } from 'preact';
import type { InterviewCounts, ListedResults } from '../../app/results.js';
import type { Spec } from '../../spec/types.js';
import { Bar, Legend } from '../ui/chart.js';
import { Download } from '../ui/downloads.js';
import { AsOf, Heading, Layout } from '../ui/layout.js';
import { Empty, ForManagers, OnboardASheet, Search, Tabs } from '../ui/parts.js';
import { Pager, Table } from '../ui/table.js';
import { Trouble } from '../ui/trouble.js';
import { clip, count, number } from '../ui/words.js';
import { pageOf, runsOf } from '../web/paging.js';
import type { Reading } from '../web/readings.js';
import { useVisit, withQuery } from '../web/visit.js';
import { INTERVIEW_COLUMNS, INTERVIEWS_A_PAGE, ofBot } from './columns.js';
import { Filters } from './filters.js';
import { participantsOf } from './loaders.js';
import { OwedNotice } from './owed-notice.js';
import { PaymentNotice } from './payment.js';
import { SimilarIds } from './similar-ids.js';
import { idText, OUTCOME_NAMES, segmentsOf, type Totals, totalsOf, withFilters } from './words.js';

interface Props {
  spec: Spec;
  all: Reading<ListedResults | null>;
  /** With only the interviews that the page's filters leave. */
  some: Reading<ListedResults | null>;
}

const FILTERS = ['participant', 'outcome', 'cohort', 'interview', 'payment', 'untold'];
const BARS_A_PAGE = 24;

export function BotResultsPage({ spec, all, some }: Props): VNode {
  const visit = useVisit();
  const totals = totalsOf(all.value?.counts ?? []);
  const isFiltered = FILTERS.some((name) => visit.query.get(name));
  const file = (format: string): string => withFilters(visit, `/results/${spec.key}/interviews.${format}`);
  return (
    <Layout title={`Results of ${spec.name}`} section="Results">
      <Heading
        title={spec.name}
        lead={totals.total > 0 && `${number(totals.completed)} of ${count(totals.total, 'interview')} completed.`}
        back={{ href: '/results', name: 'Results' }}
      >
        <a class="button" href={`/bots/${spec.key}`}>
          See the bot
        </a>
        {totals.total > 0 && (
          <ForManagers>
            <a class="button" href={withFilters(visit, `/results/${spec.key}/answers`)}>
              See the answers
            </a>
          </ForManagers>
        )}
        {(some.value?.interviews.length ?? 0) > 0 && (
          <Download
            name={isFiltered ? `Download these ${number(some.value?.interviews.length ?? 0)}` : 'Download the list'}
            href={file}
          />
        )}
      </Heading>
      <Trouble reading={all} />
      {all.value === null && (
        <Empty title="This bot has not been set up">
          <OnboardASheet /> with its cohorts first.
        </Empty>
      )}
      {all.value && totals.total === 0 && (
        <Empty title="No interviews yet">
          They show here as soon as HQ starts them. <a href={`/bots/${spec.key}`}>Check that the bot is live</a>.
        </Empty>
      )}
      {all.value && totals.total > 0 && (
        <>
          <OwedNotice bot={spec.key} counts={all.value.counts} />
          <PaymentNotice results={all.value} />
          {!visit.query.get('participant') && <Chart counts={all.value.counts} totals={totals} />}
          <Interviews all={all.value} some={some} totals={totals} isFiltered={isFiltered} />
        </>
      )}
      <AsOf />
    </Layout>
  );
}

function Chart({ counts, totals }: { counts: InterviewCounts[]; totals: Totals }): VNode {
  const visit = useVisit();
  const page = pageOf(visit, counts, BARS_A_PAGE, 'chart');
  const only = (cohort_id: string | null, interview_id?: string | null): string => {
    const [cohort, interview] = [cohort_id, interview_id].map((id) => id?.slice(0, 300));
    const untold = [!cohort && 'cohort', interview_id === null && 'interview'].filter(Boolean).join() || undefined;
    return `${withQuery(visit, { cohort, interview, untold, outcome: undefined, page: undefined })}#interviews`;
  };
  return (
    <>
      <h2 id="chart">By cohort and interview</h2>
      <div class="card chart">
        <Legend segments={segmentsOf(totals).filter(({ value }) => value > 0)} counted />
        {runsOf(page.items, ({ cohort_id }) => cohort_id?.toUpperCase() ?? '').map((run) => (
          <section>
            <h3 dir="auto">
              <a href={only(run[0].cohort_id)}>{idText(run[0].cohort_id)}</a>
            </h3>
            <ul>
              {run.map((each) => (
                <li>
                  <a href={only(each.cohort_id, each.interview_id)}>{idText(each.interview_id)}</a>
                  <Bar segments={segmentsOf(each)} />
                  <span>
                    {number(each.completed)} of {number(each.total)} completed
                  </span>
                </li>
              ))}
            </ul>
          </section>
        ))}
      </div>
      <Pager of="bars" page={page} anchor="chart" />
    </>
  );
}

function Interviews({
  all,
  some,
  totals,
  isFiltered,
}: {
  all: ListedResults;
  some: Props['some'];
  totals: Totals;
  isFiltered: boolean;
}): VNode {
  const visit = useVisit();
  const { query, path } = visit;
  const page = ofBot(all.key, pageOf(visit, some.value?.interviews ?? [], INTERVIEWS_A_PAGE));
  const tab = (name: string, outcome?: string): [string, string, boolean] => [
    name,
    `${withQuery(visit, { outcome, page: undefined })}#interviews`,
    query.get('outcome') === (outcome ?? null),
  ];
  const present = Object.entries(OUTCOME_NAMES).filter(([kind]) => totals[kind as keyof Totals] > 0);
  const completed = (): number => some.value?.interviews.where(({ outcome }) => outcome === 'completed').length ?? 0;
  const typed = query.get('participant')?.trim();
  const named = ['participant', 'cohort', 'interview', 'payment'].filter((name) => query.get(name));
  return (
    <>
      <h2 id="interviews">Interviews</h2>
      <Filters counts={all.counts} keep={['outcome', 'participant', 'payment']} anchor="interviews" />
      <div class="tools">
        <Tabs label="Which interviews" tabs={[tab('All'), ...present.map(([kind, name]) => tab(name, kind))]} />
        <Search name="participant" label="Participant" hint="Id or Connect name" />
      </div>
      {named.length > 0 && (
        <p>
          Only {named.map((name) => `${name} “${clip(query.get(name) ?? '', 80)}”`).join(', ')}
          {some.value && `: ${number(completed())} of ${count(some.value.interviews.length, 'interview')} completed`}.{' '}
          <a href={path}>Show all</a>
        </p>
      )}
      <Trouble reading={some} />
      {page.items.length > 0 && (
        <Table of="interviews" page={page} columns={INTERVIEW_COLUMNS} anchor="interviews" class="interviews" />
      )}
      {some.value && page.items.length === 0 && isFiltered && (
        <Empty title={typed ? `None for “${clip(typed, 80)}”` : 'No interview matches'}>
          If the id is right, HQ has not started such an interview on this bot. You can{' '}
          <a href="/results">search all bots</a> too.
        </Empty>
      )}
      {some.value && page.items.length === 0 && typed && (
        <SimilarIds typed={typed} ids={participantsOf(all.interviews)} />
      )}
    </>
  );
}
