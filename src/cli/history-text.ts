import type { History, PastVersion } from '../app/history.js';
import { minuteOf } from '../spec/text/phrases.js';
import { changeText } from './jobs/job-report.js';
import { indent } from './output.js';

const STATUSES = { published: ' (Published Version)', earlier: '', archived: ' (archived)', placeholder: '' };

export function historyText({ key, url, versions, next_before, notes }: History): string {
  const lines = [
    ...versions.map(versionText),
    ...(versions.length === 0 ? ['There are no such versions.'] : []),
    ...notes.map((note) => `Note: ${note}`),
    ...(next_before === null ? [] : [`For older versions, add --before ${next_before}.`]),
    url,
  ];
  return [`${key}:`, ...lines.map((line) => indent(line))].join('\n');
}

function versionText(past: PastVersion): string {
  const { version, status, created_at, description, changes, compared_with } = past;
  const when = created_at ? `, ${minuteOf(created_at)} UTC` : '';
  // In full, the first version would bury the changes. `--json` has its wording.
  const shown = (changes ?? []).map((change) => (compared_with === null ? { ...change, diff: undefined } : change));
  const lines = [
    ...(description ? [`"${description}"`] : []),
    ...shown.map(changeText),
    ...(changes?.length === 0 && compared_with !== null ? [`The same as version ${compared_with}.`] : []),
  ];
  return [
    `Version ${version}${STATUSES[status]}${when}: ${originText(past)}`,
    ...lines.map((line) => indent(line)),
  ].join('\n');
}

function originText({ status, by_hand, started_by, source, restores }: PastVersion): string {
  if (status === 'placeholder') return "OCS's placeholder";
  if (by_hand) return 'made by hand in OCS';
  const what = restores === null ? 'published' : `rolled back to version ${restores}`;
  if (started_by === null) return `${what} by Botwright, with no record of who asked`;
  return `${what} by ${started_by}${source && restores === null ? ` from ${source}` : ''}`;
}
