import type { Problem } from '../problem.js';
import type { Column, WholeTable } from './write/table.js';

/** A job, or the plans of a dry run. */
export interface BatchResult {
  status: string;
  bots: { key: string; status: string; url: string | null; error?: Pick<Problem, 'detail' | 'errors'> }[];
  error?: Problem;
}

const COLUMNS: Column[] = [
  { name: 'bot', width: 24 },
  { name: 'cohort_id' },
  { name: 'status' },
  { name: 'link', width: 40 },
  { name: 'error', width: 80 },
];

function describe(problem: Pick<Problem, 'detail' | 'errors'> | undefined): string {
  const { detail = '', errors = [] } = problem ?? {};
  const more = errors.map((mistake) => mistake.detail).filter((each) => !detail.includes(each));
  return [detail, ...more].filter(Boolean).join(' ');
}

/** A row for each cohort, with the status of its bot. */
export function reportTable(specs: { key: string; cohorts: { id: string }[] }[], job: BatchResult): WholeTable {
  const results = new Map(job.bots.map((bot) => [bot.key, bot]));
  const rows = specs.flatMap(({ key, cohorts }) => {
    const result = results.get(key);
    // A bot with no result was never reached, whatever became of the others.
    const status = result?.status ?? (job.status === 'cancelled' ? 'cancelled' : 'queued');
    const error = describe(result?.error ?? (status === 'succeeded' ? undefined : job.error));
    return cohorts.map(({ id }) => [key, id, status, result?.url ?? '', error]);
  });
  return { name: 'report', columns: COLUMNS, rows };
}
