import { type PayWords, payWords } from '../../app/pay-words.js';
import { COUNTED, type InterviewCounts, type InterviewResult, type Outcome } from '../../app/results.js';
import type { Segment } from '../ui/chart.js';
import type { Label, Tone } from '../ui/parts.js';
import { clip } from '../ui/words.js';
import { type Visit, withQuery } from '../web/visit.js';

export type Totals = Record<Outcome | 'total' | 'owed', number>;

/** Room for HQ's words, and for a person's decision after them. */
export const DETAIL_LENGTH = 1000;

/** In the order in which a bar draws them. */
export const OUTCOME_NAMES: Record<Outcome, string> = {
  completed: 'Completed',
  in_progress: 'In progress',
  waiting: 'No reply yet',
  expired: 'Expired',
  declined: 'Declined',
  withdrew: 'Withdrew',
  replaced: 'Replaced',
  unknown: 'Unknown',
};

export function totalsOf(counts: InterviewCounts[]): Totals {
  return Object.fromEntries(COUNTED.map((name) => [name, counts.reduce((sum, each) => sum + each[name], 0)])) as Totals;
}

export function segmentsOf(totals: Totals): Segment[] {
  return Object.entries(OUTCOME_NAMES).map(([kind, name]) => ({ kind, name, value: totals[kind as Outcome] }));
}

const PAY_TONES: Record<PayWords, Tone> = {
  'Rejected by a person': 'plain',
  'Needs a look': 'bad',
  'Not yet': 'info',
  'Not earned': 'plain',
  'Earned, report held': 'bad',
  'Earned, unconfirmed': 'warn',
  'Earned, not reported': 'warn',
  Earned: 'good',
};

export function payOf(result: InterviewResult): Label {
  const words = payWords(result);
  return [words, PAY_TONES[words]];
}

/** An id is whatever HQ sent. */
export function idText(id: string | null): string {
  return id === null ? 'Unknown' : clip(id, 80);
}

/** A download's name says what it holds, which filters chose that, and when it was read. */
export function fileName(what: string, { query, reads }: Visit): string {
  const filters = ['cohort', 'interview', 'outcome', 'payment', 'participant'].flatMap(
    (name) => query.get(name)?.slice(0, 40) || [],
  );
  const time = new Date(reads.oldest ?? Date.now()).toISOString().slice(0, 16).replace('T', '-').replace(':', '');
  return [what, ...filters, time].join('-');
}

export function interviewPath(bot: string, session: string): string {
  return `/results/${bot}/interviews/${encodeURIComponent(session)}`;
}

/** Another page or a download, with this page's filters. */
export function withFilters(visit: Visit, path: string): string {
  return withQuery({ ...visit, path }, { page: undefined, chart: undefined, after: undefined });
}
