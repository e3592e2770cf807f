import { sameRoute } from '../../../src/blueprint/graph/routing.js';
import * as hq from '../../../src/hq/schedule.js';
import { nextInterviewOf } from '../../../src/hq/schedule-plan.js';
import type { Change } from '../../../src/job.js';
import { BotwrightError } from '../../../src/problem.js';
import type { JobOptions, Spec } from '../../../src/spec/types.js';
import { unpack } from '../../bot/snapshot.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Undone } from '../../types.js';

export interface SchedulePlan {
  /** The rows of the spec's cohorts, as they are now. */
  rows?: hq.StoredRow[];
  changes: Change[];
  notes: string[];
  confirmations: string[];
}

export async function planSchedule(
  context: StepContext,
  spec: Spec,
  options: JobOptions,
  pruned: string[],
): Promise<SchedulePlan> {
  const { hq_domain: domain, cohorts } = spec;
  const plan: SchedulePlan = { changes: [], notes: [], confirmations: [] };
  if (pruned.length > 0) {
    const unchecked = `Botwright cannot check whether HQ still schedules ${pruned.join(', ')}`;
    if (!domain) plan.notes.push(`${unchecked}: the spec has no hq_domain.`);
    else if (!context.hasHq) plan.confirmations.push(`${unchecked}: the HQ_* settings are missing.`);
    else checkUnscheduled(await hq.readSchedule(context.hq(), domain, 'all'), pruned);
  }
  if (!domain || cohorts.length === 0) return plan;
  if (!options.publish) {
    plan.notes.push('The schedule is not written until the bot is published.');
    return plan;
  }
  const rows = await hq.readSchedule(
    context.hq(),
    domain,
    cohorts.map(({ id }) => id),
  );
  return { ...plan, rows, changes: hq.diffSchedule(rows, cohorts) };
}

export interface ScheduleWork {
  domain: string;
  cohorts: Spec['cohorts'];
  /** The survey's, if nothing can have been written since. */
  snapshot?: string;
}

export async function writeSchedule(context: StepContext, { domain, cohorts, snapshot }: ScheduleWork): Promise<void> {
  const known = snapshot && !context.retry ? unpack(snapshot).schedule : undefined;
  await hq.writeSchedule(context.hq(), domain, cohorts, { isGlobal: context.hqTableIsGlobal, known });
}

export async function restoreSchedule(context: StepContext, ledger: Ledger): Promise<Undone> {
  if (!ledger.hq) return { leftovers: [] };
  const rows = unpack(ledger.snapshot).schedule ?? [];
  return { leftovers: await hq.restoreSchedule(context.hq(), ledger.hq.domain, ledger.hq.cohorts, rows) };
}

function checkUnscheduled(rows: hq.StoredRow[], pruned: string[]): void {
  const mistakes = pruned.flatMap((id) => {
    const cohorts = new Set(rows.filter((row) => sameRoute(nextInterviewOf(row), id)).map(hq.cohortOf));
    if (cohorts.size === 0) return [];
    return {
      detail: `HQ still schedules ${id}, for ${[...cohorts].join(', ')}.`,
      remedy: 'Take it out of those schedules first, by applying without --prune.',
    };
  });
  if (mistakes.length > 0)
    throw new BotwrightError('conflict', mistakes.map(({ detail }) => detail).join(' '), { mistakes });
}
