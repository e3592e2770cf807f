import {
  type BotResult,
  type Change,
  type Counts,
  countsOf,
  describeCounts,
  isCleanedUp,
  isFinished,
  type Job,
  type JobStatus,
  NOTHING_UNDONE,
  totalOf,
} from '../../job.js';
import { count } from '../../spec/text/phrases.js';
import { cameBeforeAnyWrite, EXIT, exitOfJob } from '../exit.js';
import { type LocatedSpec, located, locatedInBatch } from '../locate.js';
import { indent, type Output, problemText } from '../output.js';
import { reportsText } from '../results-text.js';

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

/** A batch, with what a later job did to some of its bots. */
export function withLater(batch: Job, later: Job): Job {
  const bots = batch.bots.map((bot) => later.bots.find(({ key }) => key === bot.key) ?? bot);
  const counts = countsOf(bots);
  const error = later.error ?? batch.error;
  const worst = WORST_FIRST.find((status) => counts[status] > 0) ?? later.status;
  const id = batch.status === 'needs_attention' ? batch.id : later.id;
  return { id, status: error && worst === 'cancelled' ? 'failed' : worst, bots, counts, ...(error && { error }) };
}

export function jobText(job: Job): string {
  const resume = `Once the cause is mended, finish the clean-up with: botwright jobs resume ${job.id}`;
  const now = [
    ...(job.stopping ? ['The job is stopping, and putting back what is half done.'] : []),
    ...(isCleanedUp(job) ? ['The clean-up is finished: nothing is left over.'] : []),
  ];
  if (job.counts)
    return [...batchLines(job, job.counts), ...now, ...(job.status === 'needs_attention' ? [resume] : [])].join('\n');
  return [
    ...job.bots.map((bot) => botText(bot)),
    ...(job.error ? [problemText(job.error)] : []),
    ...now,
    ...(job.status === 'needs_attention' && !job.error ? [resume] : []),
  ].join('\n');
}

/** Prints a job that this command attended as its result, and sets the exit status. */
export function reportJob(out: Output, job: Job, specFiles: LocatedSpec[] = []): void {
  const byKey = new Map(specFiles.map((specFile) => [specFile.spec.key, specFile]));
  const bots = job.bots.map((bot) => (bot.error ? { ...bot, error: located(bot.error, byKey.get(bot.key)) } : bot));
  const shown = { ...job, bots, ...(job.error && { error: locatedInBatch(job.error, specFiles) }) };
  out.result(shown, jobText(shown));
  out.status = isFinished(job.status) ? exitOfJob(job) : EXIT.terminated;
}

/** What needs a person comes last, where it is still on the screen. Bots that never began are only counted. */
function batchLines({ status, bots, error }: Job, counts: Counts): string[] {
  const begun = bots.filter((bot) => bot.error || (bot.status !== 'queued' && bot.status !== 'cancelled'));
  const rank = (bot: BotResult): number => WORST_FIRST.indexOf(bot.status);
  const total = totalOf(counts);
  const isPartial = (status === 'failed' || status === 'cancelled') && total > 0;
  return [
    ...begun.sort((a, b) => rank(b) - rank(a)).map((bot) => botText(bot, true)),
    ...(error ? [`The batch stopped. ${problemText(error)}`] : []),
    ...(total > 0 ? [`${count(total, 'bot')}: ${describeCounts(counts)}.`] : []),
    ...(isPartial ? ['Running it again does only what is missing.'] : []),
  ];
}

function botText(bot: BotResult, brief = false): string {
  const { key, status, url, error, changes, leftovers, notes } = bot;
  const lines = [
    ...(error && status !== 'cancelled' ? [problemText(error)] : []),
    ...(brief ? [] : changes.map(changeText)),
    ...leftovers.map((each) => `Left over: ${each.resource} ${each.name}, at ${each.url}\n${indent(each.reason)}`),
    ...notes.map((note) => `Note: ${note}`),
    ...(url ? [url] : []),
  ];
  return [`${key}: ${headline(bot)}`, ...lines.map((line) => indent(line))].join('\n');
}

function headline({ status, changes, version, error, notes, reports }: BotResult): string {
  if (reports) return `${status === 'succeeded' ? '' : `${status}; `}${reportsText(reports)}`;
  if (status === 'succeeded') {
    if (version === null && changes.length > 0 && changes.every(({ action }) => action === 'remove')) return 'removed';
    const published = version === null ? '' : ` (Published Version ${version})`;
    return `${changes.length === 0 ? 'nothing to change' : 'succeeded'}${published}`;
  }
  if (!error || (status !== 'failed' && status !== 'cancelled')) return status.replace('_', ' ');
  if (cameBeforeAnyWrite(error)) return `${status}, and nothing was written`;
  return `${status}, and ${notes.includes(NOTHING_UNDONE) ? 'not undone' : 'undone'}`;
}
