import type { VNode } from 'preact';
import type { Spec } from '../../spec/types.js';
import { AsOf, Heading, Layout } from '../ui/layout.js';
import { Badge, Empty, ForManagers, Search, Tabs, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { ListTrouble, Progress, Trouble } from '../ui/trouble.js';
import { clip, listOf } from '../ui/words.js';
import type { Page } from '../web/paging.js';
import { isOutage } from '../web/readings.js';
import { useVisit, withQuery } from '../web/visit.js';
import { searchedFor } from './search.js';
import { type BotStatus, type Check, channelsText, stateOf } from './status.js';

interface Props {
  loaded: number;
  page: Page<BotStatus>;
  /** The bots that were read for this page. */
  asked: BotStatus[];
  /** When only those that need attention are shown: how many of `asked` have answered. */
  searched?: number;
}

export function BotsPage({ loaded, page, asked, searched }: Props): VNode {
  const visit = useVisit();
  const showing = (show?: string): string => withQuery(visit, { show, page: undefined });
  const isSearching = searched !== undefined && searched < asked.length;
  const isPartial =
    isSearching ||
    asked.some(({ served, schedules, results }) => served.problem ?? schedules?.problem ?? results?.problem);
  return (
    <Layout title="Bots" section="Bots">
      <Heading title="Bots" lead="The chatbots that interview your participants.">
        {loaded > 0 && (
          <ForManagers>
            <a class="button primary" href="/onboard">
              Onboard a sheet
            </a>
          </ForManagers>
        )}
      </Heading>
      {loaded === 0 ? (
        <NoBots />
      ) : (
        <>
          <ListTrouble readings={asked.map(({ served }) => served)} />
          <Trouble server="CommCare HQ" reading={asked.find((each) => isOutage(each.schedules?.problem))?.schedules} />
          <div class="tools">
            <Tabs
              label="Which bots"
              tabs={[
                ['All bots', showing(), searched === undefined],
                ['Need attention', showing('attention'), searched !== undefined],
              ]}
            />
            <Search name="name" label="Find a bot" hint="Its name, or a cohort" keep={['show']} />
          </div>
          {isSearching && <Progress doing="Looking at your bots" done={searched} total={asked.length} />}
          {page.items.length > 0 && <Table of="bots" page={page} columns={COLUMNS} class="bots" />}
          {asked.length === 0 && <NoSuchBot />}
          {asked.length > 0 && page.items.length === 0 && !isPartial && (
            <Empty title={searchedFor(visit) ? 'No match needs attention' : 'Nothing needs attention'}>
              Every bot
              <Matching /> is live. <a href="/results">See the results</a>.
            </Empty>
          )}
          <AsOf />
        </>
      )}
    </Layout>
  );
}

const COLUMNS: Record<string, (status: BotStatus) => VNode | string | undefined | null> = {
  Bot: ({ spec }) => <BotLink spec={spec} under="/bots" />,
  State: (status) => <Badge label={stateOf(status)} />,
  Channel: ({ served: { value } }) => value && channelsText(value),
  Version: ({ served: { value } }) => value && String(value.version),
  Cohorts: ({ cohorts }) =>
    cohorts &&
    (listOf(
      cohorts.map(({ id }) => id),
      3,
    ) ||
      'None'),
  'Last check': ({ served, check }) => served.value && <LastCheck check={check} />,
  'Needs attention': ({ attention }) =>
    attention.length > 0 ? <span class="attention">{attention.join(' ')}</span> : undefined,
};

export function BotLink({ spec: { key, name }, under }: { spec: Spec; under: string }): VNode {
  return (
    <>
      <a href={`${under}/${key}`} dir="auto">
        {name}
      </a>
      <span class="sub">{key}</span>
    </>
  );
}

export function LastCheck({ check }: { check?: Check }): VNode {
  if (!check) return <span class="muted">Not checked</span>;
  return (
    <>
      {check.findings.length === 0 ? 'Passed' : 'Found problems'}{' '}
      <span class="sub">
        <Time at={check.at} ago />
      </span>
    </>
  );
}

export function NoBots(): VNode {
  return (
    <Empty title="There are no bots yet">
      Ask your engineer to describe your first bot, and to start Botwright with <code>--bots</code>. You can then
      onboard its cohorts here.
    </Empty>
  );
}

/** Follows the word "bot", so that what is said of a search's matches is not taken to be true of all. */
export function Matching(): VNode | null {
  const wanted = searchedFor(useVisit());
  return wanted ? <> that matches “{clip(wanted, 80)}”</> : null;
}

export function NoSuchBot(): VNode {
  const { path, reads } = useVisit();
  return (
    <Empty title={reads.pending ? 'Still looking among the cohorts' : 'No bot has that name or cohort'}>
      Try a part of the name, or <a href={path}>see all bots</a>.
    </Empty>
  );
}
