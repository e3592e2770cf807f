import type { Problem } from './problem.js';

export const JOB_STATUSES = ['queued', 'running', 'succeeded', 'failed', 'cancelled', 'needs_attention'] as const;
export type JobStatus = (typeof JOB_STATUSES)[number];

export type Counts = Record<JobStatus, number>;

export const RESOURCES = [
  'chatbot',
  'pipeline',
  'node',
  'edge',
  'action',
  'event',
  'version',
  'schedule',
  'channel',
  'auth_provider',
  'source_material',
] as const;
export type Resource = (typeof RESOURCES)[number];

/** One difference between the spec and what exists. */
export interface Change {
  action: 'create' | 'update' | 'remove';
  resource: Resource;
  name: string;
  /** A unified diff. Plans have it; jobs leave it out, to keep histories small. */
  diff?: string;
}

/** What an undo could not remove or put back. */
export interface Leftover {
  resource: Resource;
  name: string;
  url: string;
  reason: string;
}

/** What `reconcile` sent, and what it left. */
export interface Reports {
  completions: number;
  expiries: number;
  reminders: number;
  /** Reports that were due, and could not be sent. */
  owed: number;
  /** Reports that HQ has refused, in this job or before. */
  refused: number;
  /** Interviews that need a person's look. */
  unknown: number;
  /** Reports that HQ lacks, and that are not sent because they fell due before `since`. Left out if there are none. */
  overdue?: number;
  /** Of those that are `owed`, the ones that HQ may have stored, which wait for a later run. Left out likewise. */
  uncertain?: number;
  /** Reports that HQ may have stored ten times, and that wait for a person. Left out likewise. */
  held?: number;
  /** Reports that this job marked as received, and did not send. Left out likewise. */
  received?: number;
}

export const FINDING_KINDS = [
  'drift',
  'verify',
  'owed',
  'refused',
  'unknown',
  'error',
  'missing_pay',
  'double_pay',
  'connect',
  'held',
] as const;

/** Something that a watch's run found, and that a person must mend. */
export interface Finding {
  kind: (typeof FINDING_KINDS)[number];
  detail: string;
}

export interface BotResult {
  key: string;
  status: JobStatus;
  chatbot_id: number | null;
  public_id: string | null;
  /** The number of the Published Version. */
  version: number | null;
  url: string | null;
  changes: Change[];
  leftovers: Leftover[];
  /** Warnings, and what was left alone. */
  notes: string[];
  /** For `reconcile`, and a watch's run. */
  reports?: Reports;
  /** For a watch's run. */
  findings?: Finding[];
  /** For the job of an authoring tool: what the tool returns. */
  result?: Record<string, string | number | boolean>;
  error?: Problem;
}

/** Where a job came from. Both are null for a job of release 0.2.0, and for one that was started in Temporal itself. */
export interface Origin {
  /** The console's or the webhook's user, or the account that ran the command. */
  started_by: string | null;
  /** The file or sheet that it was made from, if there was one. */
  source: string | null;
}

/** A job, the same from the command line, the webhook and the workflow's result. */
export interface Job extends Partial<Origin> {
  id: string;
  status: JobStatus;
  bots: BotResult[];
  /** It has been cancelled, and is still putting back what it has done. */
  stopping?: boolean;
  /** Its clean-up has been resumed. Its status still says how its own work went. */
  resumed?: boolean;
  /** For a batch: how many bots have each status. It covers them all, also where `bots` holds only some. */
  counts?: Counts;
  /** A failure that belongs to no single bot. */
  error?: Problem;
}

export interface StepProgress {
  /** The Temporal activity's id, by which retries are found. */
  id: string;
  label: string;
  kind: 'step' | 'undo';
  state: 'running' | 'done' | 'failed';
  /** While it is being retried: which attempt is next, and why. */
  retry?: { attempt: number; reason: string };
}

/** A job and how far it has come. */
export interface Progress {
  job: Job;
  steps: StepProgress[];
  /** For a batch whose bots are waiting out a failure: what it is. */
  paused?: string;
}

/** The note of a job that stopped with `keep_on_failure`, after it had begun to write. */
export const NOTHING_UNDONE = 'Nothing was undone, as asked. Apply again to finish, or destroy the bot.';

export function isFinished(status: JobStatus): boolean {
  return status !== 'queued' && status !== 'running';
}

/** Whether a job that did not succeed has been resumed, and now leaves nothing behind. */
export function isCleanedUp({ resumed, status }: Pick<Job, 'resumed' | 'status'>): boolean {
  return resumed === true && (status === 'failed' || status === 'cancelled');
}

/** A bot of which nothing is known but its status. */
export function blankBot(key: string, status: JobStatus): BotResult {
  const unknown = { chatbot_id: null, public_id: null, version: null, url: null };
  return { key, status, ...unknown, changes: [], leftovers: [], notes: [] };
}

/** Small enough for a memo. */
export function problemInBrief({ errors: _, detail, ...rest }: Problem): Problem {
  return { ...rest, detail: detail.slice(0, 500) };
}

export function countsOf(bots: { status: JobStatus }[]): Counts {
  const counts = { queued: 0, running: 0, succeeded: 0, failed: 0, cancelled: 0, needs_attention: 0 };
  for (const { status } of bots) counts[status] += 1;
  return counts;
}

export function totalOf(counts: Partial<Counts>): number {
  return Object.values(counts).reduce((sum, count) => sum + count, 0);
}

/** Such as "48 succeeded, 2 failed". */
export function describeCounts(counts: Counts): string {
  return Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([status, count]) => `${count} ${status === 'needs_attention' ? 'with leftovers' : status}`)
    .join(', ');
}

/** Stands in the place of a bot's key in the id of the lock on a team's auth providers. No key can have a colon. */
export const PROVIDERS_LOCK = ':auth-providers';
