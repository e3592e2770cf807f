import { type BotResult, type Change, isFinished, type Job, type JobStatus, NOTHING_UNDONE } from '../job.js';
import type { SpecFile } from '../spec/files.js';
import { cameBeforeAnyWrite, EXIT, exitOfJob } from './exit.js';
import { located } from './locate.js';
import { indent, type Output, problemText } from './output.js';

const SIGNS: Record<Change['action'], string> = { create: '+', update: '~', remove: '-' };
const WORST_FIRST: JobStatus[] = ['needs_attention', 'running', 'queued', 'cancelled', 'failed', 'succeeded'];

export function changeText({ action, resource, name, diff }: Change): string {
  const nameSaysWhat = resource === 'edge' || resource === 'version';
  const line = `${SIGNS[action]} ${nameSaysWhat ? name : `${resource} ${name}`}`;
  // Every diff goes from OCS to the spec, which need not be said each time.
  return diff ? `${line}\n${indent(diff.replace(/^--- .*\n\+\+\+ .*\n/, ''), 4)}` : line;
}

/** Jobs that ran one after another, as one, under the id of the one that went worst. */
export function asOneJob(jobs: [Job, ...Job[]]): Job {
  const rank = ({ status }: Job): number => WORST_FIRST.indexOf(status);
  const worst = jobs.reduce((a, b) => (rank(b) < rank(a) ? b : a));
  return { ...worst, bots: jobs.flatMap(({ bots }) => bots) };
}

export function jobText(job: Job): string {
  const resume = `Once the cause is mended, finish the clean-up with: botwright jobs resume ${job.id}`;
  return [
    ...job.bots.map(botText),
    ...(job.error ? [problemText(job.error)] : []),
    ...(job.status === 'needs_attention' && !job.error ? [resume] : []),
  ].join('\n');
}

/** Prints a job that this command attended as its result, and sets the exit status. */
export function reportJob(out: Output, job: Job, sources: SpecFile[] = []): void {
  const byKey = new Map(sources.map((source) => [source.spec.key, source]));
  const bots = job.bots.map((bot) => (bot.error ? { ...bot, error: located(bot.error, byKey.get(bot.key)) } : bot));
  out.result({ ...job, bots }, jobText({ ...job, bots }));
  out.status = isFinished(job.status) ? exitOfJob(job) : EXIT.terminated;
}

function botText(bot: BotResult): string {
  const { key, status, url, error, changes, leftovers, notes } = bot;
  const lines = [
    ...(error && status !== 'cancelled' ? [problemText(error)] : []),
    ...changes.map(changeText),
    ...leftovers.map((each) => `Left over: ${each.resource} ${each.name}, at ${each.url}\n${indent(each.reason)}`),
    ...notes.map((note) => `Note: ${note}`),
    ...(url ? [url] : []),
  ];
  return [`${key}: ${headline(bot)}`, ...lines.map((line) => indent(line))].join('\n');
}

function headline({ status, changes, version, error, notes }: BotResult): string {
  if (status === 'succeeded') {
    if (version === null && changes.length > 0 && changes.every(({ action }) => action === 'remove')) return 'removed';
    const published = version === null ? '' : ` (Published Version ${version})`;
    return `${changes.length === 0 ? 'nothing to change' : 'succeeded'}${published}`;
  }
  if (!error || (status !== 'failed' && status !== 'cancelled')) return status.replace('_', ' ');
  if (cameBeforeAnyWrite(error)) return `${status}, and nothing was written`;
  return `${status}, and ${notes.includes(NOTHING_UNDONE) ? 'not undone' : 'undone'}`;
}
