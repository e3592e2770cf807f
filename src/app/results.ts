import { buffer } from 'node:stream/consumers';
import { type Due, type DueList, dueList } from '../../activities/sessions/due.js';
import {
  type BotResults,
  type InterviewResult,
  type ListedResults,
  type ResultsQuery,
  listResults as readList,
  results as readResults,
} from '../../activities/sessions/results.js';
import { checkTiming, type Timing } from '../../activities/sessions/timing.js';
import { type Column, csvText, fileOf, type Table, type Value } from '../sheet/write/index.js';
import type { Spec } from '../spec/types.js';
import type { App } from './app.js';
import { inputOf } from './published.js';

export type { InterviewList } from '../../activities/sessions/interview-list.js';
export type { InterviewCounts, InterviewResult } from '../../activities/sessions/results.js';
export { COUNTED, OUTCOMES, type Outcome } from '../interview/outcome.js';
export type { BotResults, Due, DueList, ListedResults, ResultsQuery, Timing };

/** The bot's interviews, newest first. A read-only API key is enough, as it is for `due`. */
export async function results(app: App, spec: Spec, query: ResultsQuery = {}, since?: number): Promise<BotResults> {
  const input = { ...inputOf(app, spec), notBefore: since };
  return app.read((context) => readResults(context, input, query));
}

/** The same, packed, for a front end that shows them all. */
export async function listResults(
  app: App,
  spec: Spec,
  query: ResultsQuery = {},
  since?: number,
): Promise<ListedResults> {
  const input = { ...inputOf(app, spec), notBefore: since };
  return app.read((context) => readList(context, input, query));
}

/** What `reconcile` would send now. */
export async function due(app: App, spec: Spec, timing: Partial<Timing> = {}): Promise<DueList> {
  const [input, checked] = [inputOf(app, spec), checkTiming(timing)];
  return app.read((context) => dueList(context, input, checked));
}

const COLUMNS = [
  'participant_id',
  'cohort_id',
  'interview_id',
  'outcome',
  'payment_eligibility',
  'reported',
  'owed',
  'detail',
  'started_at',
  'session_url',
  'finished_at',
  'answered',
  'stopped_at',
] as const;

const PAY_COLUMNS: Record<string, (row: InterviewResult) => string | number | boolean | null | undefined> = {
  payment_status: ({ payment }) => payment?.status,
  payment_amount: ({ payment }) => payment?.amount,
  payment_currency: ({ payment }) => payment?.currency,
  payment_reason: ({ payment_detail }) => payment_detail?.reason,
  payment_remedy: ({ payment_detail }) => payment_detail?.remedy,
  participant_accrued: ({ payment_detail }) => payment_detail?.totals?.accrued,
  participant_paid_out: ({ payment_detail }) => payment_detail?.totals?.paid_out,
  uncertain: ({ uncertain }) => uncertain,
  held: ({ held }) => held,
  late: ({ late }) => late,
  completions: ({ completions }) => completions,
  accepted_reports: ({ accepted_reports }) => accepted_reports?.join(' '),
  review_decision: ({ review }) => review?.decision,
  review_reason: ({ review }) => review?.reason,
  review_by: ({ review }) => review?.by,
  review_at: ({ review }) => review?.at,
};

const LOOKS: Record<string, Omit<Column, 'name'>> = {
  participant_id: { width: 24 },
  detail: { width: 60 },
  started_at: { type: 'time' },
  finished_at: { type: 'time' },
  review_at: { type: 'time' },
};

type Listed = Pick<BotResults, 'key' | 'interviews'>;

/** A row for each interview. */
export function resultsTable(bots: (Listed | ListedResults)[]): Table & { rows: Iterable<Value[]> } {
  const payCells = Object.values(PAY_COLUMNS);
  function* rows(): Generator<Value[]> {
    for (const { key, interviews } of bots)
      for (const each of interviews)
        yield [key, ...COLUMNS.map((name) => each[name]), ...payCells.map((of) => of(each) ?? null)];
  }
  return {
    name: 'results',
    columns: ['bot', ...COLUMNS, ...Object.keys(PAY_COLUMNS)].map((name) => ({ name, ...LOOKS[name] })),
    rows: rows(),
    isAscii: bots.every(({ interviews }) => 'isAscii' in interviews && interviews.isAscii),
  };
}

/** Null is an empty cell. */
export function resultsCsv(bots: Listed[]): string {
  const table = resultsTable(bots);
  return csvText({ ...table, rows: [...table.rows] });
}

/** The same as a workbook, in which a spreadsheet changes no id. */
export function resultsXlsx(bots: Listed[]): Promise<Uint8Array> {
  return buffer(fileOf('xlsx', resultsTable(bots)));
}
