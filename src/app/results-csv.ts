import type { BotResults } from '../../activities/sessions/results.js';
import { csvOf } from '../sheet/report.js';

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
] as const;

/** A row for each interview. Null is an empty cell. */
export function resultsCsv(bots: Pick<BotResults, 'key' | 'interviews'>[]): string {
  const rows = bots.flatMap(({ key, interviews }) =>
    interviews.map((interview) => [key, ...COLUMNS.map((name) => String(interview[name] ?? ''))]),
  );
  return csvOf([['bot', ...COLUMNS], ...rows]);
}
