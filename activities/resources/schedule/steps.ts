import * as hq from '../../../src/hq/schedule.js';
import type { Spec } from '../../../src/spec/types.js';
import { unpack } from '../../bot/snapshot.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Undone } from '../../types.js';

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
