import { OF_CONNECT, type Served, type Verdict } from '../../app/published.js';
import type { BotResults } from '../../app/results.js';
import type { WatchRun } from '../../engine/watches.js';
import type { Finding } from '../../job.js';
import { codeOf } from '../../problem.js';
import { flawsOf } from '../../spec/rules/cohorts.js';
import type { Cohort, Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import { resultsLoader } from '../results/loaders.js';
import type { Label } from '../ui/parts.js';
import { meaningOf } from '../ui/trouble.js';
import { listOf } from '../ui/words.js';
import { isKnown, isOutage, type Need, type PageReads, type Reading } from '../web/readings.js';
import { cohortsOf, schedulesLoader, servedLoader, verdictLoader, watchLoader } from './loaders.js';

export interface Check {
  at: number;
  findings: Finding[];
}

export interface BotStatus {
  spec: Spec;
  served: Reading<Served | null>;
  /** Missing if the bot has no domain, or Botwright no HQ account. */
  schedules?: Reading<Cohort[]>;
  cohorts?: Cohort[];
  check?: Check;
  /** Its interviews, for a bot of which no watch tells what is owed. */
  results?: Reading<Pick<BotResults, 'counts'> | null>;
  /** What needs a person, in a manager's words. */
  attention: string[];
}

const FOUND: Record<Finding['kind'], string> = {
  drift: 'Someone has changed it by hand.',
  verify: 'It differs from your engineer’s description of it.',
  owed: 'Some of its reports have not reached HQ: see its results.',
  refused: 'HQ has refused some of its reports: see its results.',
  held: 'Some reports are held for your decision: see its results.',
  unknown: 'The outcome of some interviews is unknown: see its results.',
  missing_pay: 'Some completed interviews have earned nothing in CommCare Connect: see its results.',
  double_pay: 'Some interviews have accrued twice in CommCare Connect: see its results.',
  connect: 'Its opportunities in CommCare Connect need a look, or cannot be read. Ask your engineer.',
  error: 'Its last check could not be finished.',
};

/**
 * A bot's own page checks it. A list shows only the checks that have been made. Its interviews can take long to read,
 * so they are read only `withReports`.
 */
export async function statusOf(
  context: Context,
  reads: PageReads,
  spec: Spec,
  need: Need,
  withReports = need === 'subject',
): Promise<BotStatus> {
  const domain = context.app.settings.hq && spec.hq_domain;
  const verdicts = verdictLoader(context, spec);
  const [served, schedules, verdict, watch] = await Promise.all([
    reads.of(servedLoader(context, spec), need),
    domain ? reads.of(schedulesLoader(context, domain), need) : undefined,
    need === 'subject' ? reads.of(verdicts) : context.readings.known(verdicts),
    reads.of(watchLoader(context, spec), need),
  ]);
  const cohorts = served.value && schedules?.value ? cohortsOf(spec, served.value, schedules.value) : undefined;
  // A check says nothing of a version that was published after it.
  const own = verdict.value && verdict.value.version !== served.value?.version ? undefined : checkOf(verdict);
  const check = served.value ? lastCheck(own, watch.value?.last_run) : undefined;
  const interviews =
    served.value && !watch.value?.last_run ? { ...resultsLoader(context, spec), inPassing: true } : undefined;
  const results = interviews && (withReports ? await reads.of(interviews, need) : context.readings.known(interviews));
  const status = { spec, served, schedules, cohorts, check, results };
  return { ...status, attention: attentionOf(status) };
}

export function stateOf({ served }: BotStatus): Label {
  if (!isKnown(served)) return ['Reading…', 'plain'];
  if (served.problem) return ['Unknown', 'plain'];
  if (!served.value) return ['Not set up', 'plain'];
  return served.value.live ? ['Live', 'good'] : ['Not live', 'warn'];
}

export function channelsText({ channels }: Served): string {
  return listOf(channels.map(({ name, enabled }) => (enabled ? name : `${name} (off)`))) || 'None';
}

function checkOf({ value, problem, at }: Reading<Verdict>): Check | undefined {
  if (at === undefined || isOutage(problem) || (problem && codeOf(problem) === 'not-found')) return undefined;
  if (problem) return { at, findings: [{ kind: 'error', detail: problem.detail }] };
  const failed = value?.points.filter(({ ok }) => !ok) ?? [];
  return {
    at,
    findings: failed.map(({ name, detail }) => ({
      kind: name.startsWith(OF_CONNECT) ? 'connect' : 'verify',
      detail: `${name}: ${detail}`,
    })),
  };
}

/** A watch looks at more than the page does, so a later check of the page replaces only what both look at. */
function lastCheck(own: Check | undefined, run: WatchRun | null | undefined): Check | undefined {
  if (!run) return own;
  const at = Date.parse(run.at);
  if (!own || own.at < at) return { at, findings: run.findings };
  return { at: own.at, findings: [...own.findings, ...run.findings.filter(({ kind }) => kind !== 'verify')] };
}

function attentionOf({
  served: { value, problem },
  schedules,
  cohorts,
  check,
  results,
}: Omit<BotStatus, 'attention'>): string[] {
  if (problem) return isOutage(problem) ? [] : [meaningOf(problem)];
  if (value === null) return ['Onboard a sheet with its cohorts to set it up.'];
  if (!value) return [];
  const routes = new Set(value.interviews.map(({ id }) => id.toUpperCase()));
  const stranded = (cohorts ?? []).filter(({ schedule }) =>
    schedule.some(({ next_interview: id }) => id !== '' && !routes.has(id.toUpperCase())),
  );
  const ids = stranded.map(({ id }) => id);
  const broken = (cohorts ?? []).filter((cohort) => flawsOf(cohort).length > 0).map(({ id }) => id);
  const counts = results?.value?.counts ?? [];
  return [
    !value.live && 'It needs a channel before HQ can start interviews. Ask your engineer.',
    cohorts?.length === 0 && 'It has no cohorts yet. Onboard a sheet to add some.',
    ids.length > 0 && `The bot lacks an interview that HQ schedules for ${listOf(ids, 3)}.`,
    broken.length > 0 && `HQ cannot follow the schedule of ${listOf(broken, 3)}.`,
    schedules?.problem && !isOutage(schedules.problem) && 'Its cohorts cannot be read from HQ.',
    counts.some(({ owed, held }) => owed > held) && FOUND.owed,
    counts.some(({ held }) => held > 0) && FOUND.held,
    ...new Set(check?.findings.map(({ kind }) => FOUND[kind])),
  ].filter((each) => typeof each === 'string');
}
