import type { VNode } from 'preact';
import type { ListedResults } from '../../app/results.js';
import type { Spec } from '../../spec/types.js';
import { BotLink, Matching, NoBots, NoSuchBot } from '../bots/list-page.js';
import { searchedFor } from '../bots/search.js';
import { Bar, Legend } from '../ui/chart.js';
import { Download } from '../ui/downloads.js';
import { AsOf, Heading, Layout } from '../ui/layout.js';
import { Empty, Notice, Search, Tabs } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { detailsOf, ForEngineer, ListTrouble, meaningOf, Progress } from '../ui/trouble.js';
import { clip, count, listOf, number } from '../ui/words.js';
import { type Page, pageOf } from '../web/paging.js';
import { isKnown, isOutage, type Reading } from '../web/readings.js';
import { useVisit, withQuery } from '../web/visit.js';
import { INTERVIEW_COLUMNS, INTERVIEWS_A_PAGE } from './columns.js';
import { participantsOf } from './loaders.js';
import { SimilarIds } from './similar-ids.js';
import { segmentsOf, totalsOf } from './words.js';

export interface BotReading {
  spec: Spec;
  reading: Reading<ListedResults | null>;
}

interface Props {
  loaded: number;
  page: Page<BotReading>;
  /** The bots that were read for this page. */
  asked: BotReading[];
  onlyOwed?: boolean;
}

const BACK = { href: '/results', name: 'Results' };

export function ResultsPage({ loaded, page, asked, onlyOwed = false }: Props): VNode {
  const visit = useVisit();
  const showing = (show?: string): string => withQuery(visit, { show, page: undefined });
  const hasAny = asked.some(({ reading }) => reading.value?.interviews.length);
  return (
    <Layout title="Results" section="Results">
      <Heading title="Results" lead="Every interview, how it ended, and whether HQ knows.">
        {loaded > 0 && (
          <a class="button" href="/results?show=download">
            Download all
          </a>
        )}
      </Heading>
      {loaded === 0 ? (
        <NoBots />
      ) : (
        <>
          <FindParticipant />
          {onlyOwed ? <Coverage all={asked} /> : <ListTrouble readings={asked.map(({ reading }) => reading)} />}
          <div class="tools">
            <Tabs
              label="Which bots"
              tabs={[
                ['All bots', showing(), !onlyOwed],
                ['With reports not in HQ', showing('owed'), onlyOwed],
              ]}
            />
            <Search name="name" label="Find a bot" hint="Its name, or a cohort" keep={['show']} />
          </div>
          {page.items.length > 0 && <Table of="bots" page={page} columns={COLUMNS} class="totals" />}
          {page.items.length > 0 && hasAny && <Legend segments={segmentsOf(totalsOf([]))} />}
          {asked.length === 0 && <NoSuchBot />}
          {asked.length > 0 && page.items.length === 0 && isWhole(asked) && (
            <Empty
              title={searchedFor(visit) ? 'Every report of these bots has reached HQ' : 'Every report has reached HQ'}
            >
              HQ has been told of every interview that has ended, on every bot
              <Matching />.
            </Empty>
          )}
          <AsOf />
        </>
      )}
    </Layout>
  );
}

const COLUMNS: Record<string, (row: BotReading) => VNode | string | null | undefined> = {
  Bot: ({ spec }) => <BotLink spec={spec} under="/results" />,
  Outcomes: ({ reading: { value, problem } }) => {
    if (value?.interviews.length) return <Bar segments={segmentsOf(totalsOf(value.counts))} />;
    if (problem) return <span class="attention">{isOutage(problem) ? 'Could not be read.' : meaningOf(problem)}</span>;
    return <span class="muted">{value ? 'No interviews yet' : value === null ? 'Not set up' : 'Reading…'}</span>;
  },
  Interviews: ({ reading: { value } }) => value && number(value.interviews.length),
  Completed: ({ reading: { value } }) => value && number(totalsOf(value.counts).completed),
  'Not in HQ': ({ spec, reading: { value } }) => {
    const { owed } = totalsOf(value?.counts ?? []);
    return owed > 0 ? <a href={`/results/${spec.key}/owed`}>{count(owed, 'report')}</a> : value && 'None';
  },
};

export function ParticipantPage({ all, id }: { all: BotReading[]; id: string }): VNode {
  const found = all
    .flatMap(({ spec, reading }) =>
      [...(reading.value?.interviews.ofParticipant(id) ?? [])].map((each) => ({
        ...each,
        key: spec.key,
        bot: spec.name,
      })),
    )
    .sort((a, b) => (a.started_at < b.started_at ? 1 : -1));
  const page = pageOf(useVisit(), found, INTERVIEWS_A_PAGE);
  return (
    <Layout title="Find a participant" section="Results">
      <Heading title="Find a participant" lead="Their interviews with all of your bots, newest first." back={BACK} />
      <FindParticipant />
      <Coverage all={all} />
      {found.length > 0 && <Table of="interviews" page={page} columns={INTERVIEW_COLUMNS} class="interviews" />}
      {found.length === 0 && isWhole(all) && (
        <Empty title={`None for “${clip(id, 80)}”`}>
          Check the id in HQ. If it is right, HQ has not started an interview for them.
        </Empty>
      )}
      {found.length === 0 && isWhole(all) && (
        <SimilarIds
          typed={id}
          ids={participantsOf(...all.flatMap(({ reading }) => (reading.value ? [reading.value.interviews] : [])))}
        />
      )}
      <AsOf />
    </Layout>
  );
}

export function DownloadPage({ all }: { all: BotReading[] }): VNode {
  const total = all.reduce((sum, { reading }) => sum + (reading.value?.interviews.length ?? 0), 0);
  return (
    <Layout title="Download all results" section="Results">
      <Heading title="Download all results" lead="The file is offered once every bot has been read." back={BACK} />
      <Coverage all={all} />
      {isWhole(all) && (
        <div class="card confirm">
          <strong>The file has {count(total, 'interview')}, one on each row.</strong>
          <Download name="Download the list" href={(format) => `/results.${format}`} primary />
        </div>
      )}
      <AsOf />
    </Layout>
  );
}

function FindParticipant(): VNode {
  return (
    <div class="card find">
      <Search name="participant" label="Why was someone paid, or not?" hint="Their id or Connect name" />
    </div>
  );
}

function isWhole(all: BotReading[]): boolean {
  return all.every(({ reading }) => reading.value !== undefined);
}

/** Says which bots an answer that should cover them all still lacks. */
function Coverage({ all }: { all: BotReading[] }): VNode {
  const readings = all.map(({ reading }) => reading);
  const done = readings.filter(isKnown).length;
  const broken = all.filter(({ reading: { problem } }) => problem && !isOutage(problem));
  const names = broken.map(({ spec }) => spec.name);
  return (
    <>
      <ListTrouble readings={readings} />
      {done < all.length && <Progress doing="Reading your bots" done={done} total={all.length} />}
      {broken.length > 0 && (
        <Notice tone="warn" title={`${count(broken.length, 'bot')} could not be read`}>
          This page lacks {listOf(names, 5)}.
          <ForEngineer lines={broken.flatMap(({ reading: { problem } }) => (problem ? detailsOf(problem) : []))} />
        </Notice>
      )}
    </>
  );
}
