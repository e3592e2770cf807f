import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

/**
 * The sample spec, as a person writes it, with these fields replaced. A model sends its reports, so it has Custom Actions.
 * It has no channel, whose name no second bot could share.
 */
export function kano(changes: Record<string, unknown> = {}) {
  const sample = readFileSync(new URL('../../examples/kano.yaml', import.meta.url), 'utf8');
  const { channels: _, ...spec } = parse(sample.replaceAll('via: code', 'via: action'));
  return { ...spec, ...changes };
}

/** The sample spec with one cohort, so that a job also writes to HQ. */
export function kanoWithCohort(changes: Record<string, unknown> = {}) {
  const cohorts = [{ id: '08TRS', schedule: [{ next_interview: 'te001', frequency_days: 9999 }] }];
  return kano({ hq_domain: 'kano', cohorts, ...changes });
}
