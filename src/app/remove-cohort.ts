import { BotwrightError, type Mistake } from '../problem.js';
import { quote } from '../spec/findings.js';
import type { Spec } from '../spec/types.js';
import type { App } from './app.js';
import { checkApply } from './checks.js';
import { keptOf } from './kept.js';
import { schedules } from './published.js';

/** The console stores it, so a later release may add only optional fields. */
export interface Removal {
  bot: string;
  cohort: string;
}

export interface CheckedRemoval {
  specs: Spec[];
  kept: Mistake[];
  /** What a person must accept first. */
  consequences: string[];
}

/** The bot's spec with an empty schedule for this cohort. As with a sheet, all else stays as the bot has it. */
export async function checkRemoval(app: App, spec: Spec, cohort: string): Promise<CheckedRemoval> {
  if (spec.cohorts.some(({ id, schedule }) => id === cohort && schedule.length > 0)) {
    const detail = `The bot's spec has the cohort ${quote(cohort)}, and would put it back. Ask your engineer to remove it.`;
    throw new BotwrightError('invalid-input', detail);
  }
  const named = { spec, place: {}, otherCohorts: [] };
  const [own, inHq] = await Promise.all([
    keptOf(app, named, { since: Date.now() - 1, wording: true, overwrite: false }),
    spec.hq_domain ? schedules(app, spec.hq_domain, [cohort]) : [],
  ]);
  if (!own || inHq.length === 0) throw new BotwrightError('not-found', `This bot has no cohort ${quote(cohort)}.`);
  const [lost] = own.mistakes;
  if (lost) throw new BotwrightError('invalid-input', `${lost.detail} ${lost.remedy}`);
  const checked = await checkApply(app, { ...own.spec, cohorts: [{ id: cohort, schedule: [] }] });
  return { specs: [checked.spec], kept: own.warnings, consequences: own.consequence ? [own.consequence] : [] };
}
