import { stringify } from 'csv-stringify/sync';
import type { Problem } from '../problem.js';

/** A job, or the plans of a dry run. */
export interface BatchResult {
  status: string;
  bots: { key: string; status: string; url: string | null; error?: Problem }[];
  error?: Problem;
}

/** A spreadsheet runs a cell that starts with one of these, even after spaces, unless an apostrophe comes first. */
function asText(cell: string): string {
  return /^([\t\r\n]|\s*[=+\-@＝＋－＠])/.test(cell) ? `'${cell}` : cell;
}

function describe(problem: Problem | undefined): string {
  const { detail = '', errors = [] } = problem ?? {};
  const more = errors.map((mistake) => mistake.detail).filter((each) => !detail.includes(each));
  return [detail, ...more].filter(Boolean).join(' ');
}

/** A CSV row for each cohort, with the status of its bot. */
export function reportCsv(specs: { key: string; cohorts: { id: string }[] }[], job: BatchResult): string {
  const results = new Map(job.bots.map((bot) => [bot.key, bot]));
  const rows = specs.flatMap(({ key, cohorts }) => {
    const result = results.get(key);
    // A bot with no result was never reached, whatever became of the others.
    const status = result?.status ?? (job.status === 'cancelled' ? 'cancelled' : 'queued');
    const error = describe(result?.error ?? (status === 'succeeded' ? undefined : job.error));
    return cohorts.map(({ id }) => [key, id, status, result?.url ?? '', error]);
  });
  return csvOf([['bot', 'cohort_id', 'status', 'link', 'error'], ...rows]);
}

/** CSV in which every cell stays text when a spreadsheet opens it. */
export function csvOf(rows: string[][]): string {
  // Where the separator is a semicolon or a tab, one left unquoted would start a new cell.
  const csv = stringify(
    rows.map((row) => row.map(asText)),
    { quoted_match: /[;\t\r]/ },
  );
  // Excel needs the mark to read UTF-8, and other tools are better off without it.
  return /\P{ASCII}/u.test(csv) ? `\ufeff${csv}` : csv;
}
