import type { VNode } from 'preact';
import type { History, PastVersion } from '../../app/history.js';
import type { Spec } from '../../spec/types.js';
import { AsOf, Heading, Layout } from '../ui/layout.js';
import { Badge, Empty, ForManagers, type Label, OnboardASheet, Time } from '../ui/parts.js';
import { Pager } from '../ui/table.js';
import { Trouble } from '../ui/trouble.js';
import { clip, count } from '../ui/words.js';
import { pageOf } from '../web/paging.js';
import type { Reading } from '../web/readings.js';
import { useVisit } from '../web/visit.js';
import { Wording } from './wording.js';

const STATUSES: Partial<Record<PastVersion['status'], Label>> = {
  published: ['Participants get this', 'good'],
  archived: ['Archived', 'plain'],
};
/** The list stays light, and a version's own page has all of it. */
const IN_LIST = { changes: 5, characters: 600 };
export const IN_FULL = { changes: 10, characters: 20_000 };

export function historyPath(key: string, version?: number): string {
  return `/bots/${key}/history${version === undefined ? '' : `/${version}`}`;
}

export function HistoryPage({ spec, reading }: { spec: Spec; reading: Reading<History | null> }): VNode {
  const { path, query } = useVisit();
  const history = reading.value;
  return (
    <Layout title={`History of ${spec.name}`} section="Bots">
      <Heading
        title="History"
        lead="Each version of this bot, newest first. Changes to a cohort’s schedule make no version: they are under Jobs."
        back={{ href: `/bots/${spec.key}`, name: spec.name }}
      />
      <Trouble reading={reading} />
      {history === null && (
        <Empty title="This bot has not been set up">
          <OnboardASheet />, and its first version appears here.
        </Empty>
      )}
      {history?.versions.map((past) => (
        <VersionCard botKey={spec.key} past={past} />
      ))}
      {history && (history.next_before !== null || query.has('before')) && (
        <nav class="pager" aria-label="Pages of versions">
          {query.has('before') && (
            <a class="button" href={path}>
              Newest
            </a>
          )}
          {history.next_before !== null && (
            <a class="button" rel="next" href={`${path}?before=${history.next_before}`}>
              Older
            </a>
          )}
        </nav>
      )}
      <AsOf />
    </Layout>
  );
}

function VersionCard({ botKey, past }: { botKey: string; past: PastVersion }): VNode {
  const { version, status, changes, compared_with } = past;
  const shown = compared_with === null ? [] : (changes ?? []).slice(0, IN_LIST.changes);
  const isCut = shown.some(({ before, after }) => Math.max(before.length, after.length) > IN_LIST.characters);
  const label = STATUSES[status];
  return (
    <section class="card version">
      <div class="title">
        <h2>Version {version}</h2>
        {label && <Badge label={label} />}
        <GoBack botKey={botKey} past={past} />
      </div>
      <p class="muted">
        <Origin past={past} />
      </p>
      {shown.length > 0 && <Wording changes={shown} sides={['Before', 'After']} most={IN_LIST.characters} />}
      {changes?.length === 0 && compared_with !== null && <p>It is the same as version {compared_with}.</p>}
      {changes && (isCut || changes.length > shown.length) && (
        <p>
          <a href={historyPath(botKey, version)}>
            {compared_with === null ? 'Read its wording' : `Read ${count(changes.length, 'change')} in full`}
            <span class="unseen">: version {version}</span>
          </a>
        </p>
      )}
    </section>
  );
}

export function VersionPage(props: { spec: Spec; version: number; reading: Reading<History | null> }): VNode {
  const { spec, version, reading } = props;
  const past = reading.value?.versions.find((each) => each.version === version);
  const page = pageOf(useVisit(), past?.changes ?? [], IN_FULL.changes);
  const label = past && STATUSES[past.status];
  return (
    <Layout title={`Version ${version} of ${spec.name}`} section="Bots">
      <Heading
        title={`Version ${version}`}
        badge={label && <Badge label={label} />}
        lead={past && <Origin past={past} />}
        back={{ href: historyPath(spec.key), name: 'History' }}
      >
        {past && <GoBack botKey={spec.key} past={past} />}
      </Heading>
      <Trouble reading={reading} />
      {reading.value !== undefined && page.items.length === 0 && (
        <Empty title={past ? 'There is no wording to show' : 'There is no such version'}>
          <a href={historyPath(spec.key)}>See all versions</a>.
        </Empty>
      )}
      {page.items.length > 0 && (
        <section class="card version">
          <Wording changes={page.items} sides={['Before', 'After']} most={IN_FULL.characters} />
        </section>
      )}
      <Pager of="changes" page={page} />
      <AsOf />
    </Layout>
  );
}

function GoBack({ botKey, past: { version, status } }: { botKey: string; past: PastVersion }): VNode | null {
  if (status !== 'earlier') return null;
  return (
    <ForManagers>
      <a class="button" href={`${historyPath(botKey, version)}/rollback`}>
        Go back to version {version}
      </a>
    </ForManagers>
  );
}

function Origin({ past }: { past: PastVersion }): VNode {
  return (
    <>
      {past.created_at && (
        <>
          <Time at={past.created_at} />.{' '}
        </>
      )}
      {originText(past)} {past.description && <q dir="auto">{clip(past.description)}</q>}
    </>
  );
}

function originText({ status, by_hand, started_by, source, restores }: PastVersion): string {
  if (status === 'placeholder') return 'Open Chat Studio makes this empty version with every new bot.';
  if (by_hand) return 'Someone made it by hand in Open Chat Studio.';
  const what = restores === null ? 'Published' : `Rolled back to version ${restores}`;
  if (started_by === null) return `${what} by Botwright, with no record of who asked.`;
  return `${what} by ${started_by}${source && restores === null ? `, from ${source}` : ''}.`;
}
