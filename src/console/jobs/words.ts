import type { FastifyReply } from 'fastify';
import type { Served } from '../../app/published.js';
import type { JobFacts } from '../../engine/job-facts.js';
import {
  type BotResult,
  type Counts,
  isCleanedUp,
  type Job,
  type JobStatus,
  NOTHING_UNDONE,
  type Reports,
  totalOf,
} from '../../job.js';
import type { Spec } from '../../spec/types.js';
import type { Segment } from '../ui/chart.js';
import type { Label } from '../ui/parts.js';
import { meaningOf } from '../ui/trouble.js';
import { count, listOf, number } from '../ui/words.js';

/** In the order in which a batch's bots are shown. */
export const STATUSES: Record<JobStatus, Label> = {
  needs_attention: ['Needs attention', 'warn'],
  failed: ['Failed', 'bad'],
  running: ['Running', 'info'],
  succeeded: ['Done', 'good'],
  queued: ['Waiting', 'plain'],
  cancelled: ['Cancelled', 'plain'],
};

const VERBS: Record<string, string> = {
  setUpBot: 'Set up',
  removeBot: 'Remove',
  rollBackBot: 'Roll back',
  finishUndo: 'Finish cleaning up',
  reconcileBot: 'Send the reports of',
};

export type Names = (key: string) => string;

export function jobPath(id: string): string {
  return `/jobs/${encodeURIComponent(id)}`;
}

export function toJob(reply: FastifyReply, id: string): FastifyReply {
  reply.request.logged = { ...reply.request.logged, job: id };
  return reply.redirect(jobPath(id), 303);
}

export function namesOf(bots: Spec[]): Names {
  const names = new Map(bots.map(({ key, name }) => [key, name]));
  return (key) => names.get(key) ?? key;
}

export function stateOf(job: Pick<Job, 'status' | 'stopping' | 'resumed'>): Label {
  if (job.stopping) return ['Stopping', 'info'];
  return isCleanedUp(job) ? ['Cleaned up', 'plain'] : STATUSES[job.status];
}

/** The cohorts that a job was given, as far as they are known. */
export function cohortsText(facts: JobFacts | undefined): string {
  const { cohorts = [], cohortCount = 0 } = facts?.subject ?? {};
  return firstOf(cohorts, cohortCount);
}

function firstOf(names: string[], total: number): string {
  return listOf(total > names.length ? [...names, `${number(total - names.length)} more`] : names);
}

export function titleOf({ counts, bots: [bot] }: Job, facts: JobFacts | undefined, nameOf: Names): string {
  const { keys = [], removes } = facts?.subject ?? {};
  if (counts) {
    const bots = keys.length > 0 ? firstOf(keys.map(nameOf), totalOf(counts)) : count(totalOf(counts), 'bot');
    return removes ? `Remove ${cohortsText(facts)} from ${bots}` : `Onboard ${bots}`;
  }
  return `${VERBS[facts?.workflow ?? ''] ?? 'Change'} ${bot?.key ? nameOf(bot.key) : 'a bot'}`;
}

export function segmentsOf(counts: Counts): Segment[] {
  const order: JobStatus[] = ['succeeded', 'failed', 'needs_attention', 'cancelled', 'running', 'queued'];
  return order.map((kind) => ({ kind, name: STATUSES[kind][0], value: counts[kind] })).filter(({ value }) => value > 0);
}

/** What became of one bot, in a sentence or two. `now` is what participants get of it, if that is known. */
export function outcomeText(bot: BotResult, now?: Served, why = bot.error && meaningOf(bot.error)): string {
  const { status, changes, notes, leftovers, reports } = bot;
  const cause = why ? `${why} ` : '';
  if (reports) return `${status === 'failed' ? cause : ''}${reportsText(reports)}`;
  const state = notes.includes(NOTHING_UNDONE) ? 'What had been done was kept.' : 'The bot is as it was before.';
  switch (status) {
    case 'succeeded':
      return `${changes.length === 0 ? 'There was nothing to change.' : doneText(bot, now)}${now?.live === false ? NOT_LIVE : ''}`;
    case 'failed':
      return `${cause}${state}`;
    case 'cancelled':
      return state;
    case 'needs_attention':
      return `${cause}${leftovers.length > 0 ? count(leftovers.length, 'thing') : 'Some things'} could not be put back.`;
    default:
      return '';
  }
}

const NOT_LIVE = ' The bot is not live: it needs a channel before HQ can start interviews. Ask your engineer.';

function doneText({ version, changes }: BotResult, now?: Served): string {
  if (version === null || !changes.some(({ resource }) => resource === 'version')) return 'The changes were made.';
  return now?.live && now.version === version
    ? `Participants get version ${version}.`
    : `It published version ${version}.`;
}

export function sentText({
  completions,
  expiries,
  reminders,
}: Pick<Reports, 'completions' | 'expiries' | 'reminders'>): string {
  const kinds = [
    completions > 0 && count(completions, 'completion'),
    expiries > 0 && count(expiries, 'expiry', 'expiries'),
    reminders > 0 && count(reminders, 'reminder'),
  ];
  return listOf(kinds.filter((kind) => kind !== false)) || 'nothing';
}

function reportsText(reports: Reports): string {
  const { owed, refused, unknown, uncertain = 0, held = 0, received = 0 } = reports;
  return [
    `Botwright sent ${sentText(reports)}.`,
    received > 0 && `It marked ${count(received, 'report')} as received.`,
    owed > uncertain && `It could not send ${count(owed - uncertain, 'report')}.`,
    uncertain > 0 && `HQ did not acknowledge ${count(uncertain, 'report')} that it may already have.`,
    held > 0 && `${count(held, 'report')} that HQ may already have must wait for your decision.`,
    refused > 0 && `HQ has refused ${count(refused, 'report')}.`,
    unknown > 0 && `Someone should look at ${count(unknown, 'interview')} whose outcome is unknown.`,
  ]
    .filter(Boolean)
    .join(' ');
}
