import { quote, repeats } from '../findings.js';
import type { Context } from './context.js';

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

export function checkConnect({ draft: { connect }, findings }: Context): void {
  const cohorts = Object.keys(connect?.opportunities ?? {});
  const refuseUuid = (value: unknown, ...path: string[]): void => {
    if (typeof value !== 'string' || !UUID.test(value)) return;
    const remedy = 'Give its name, or the number that "botwright doctor" lists.';
    findings.refuse(['connect', ...path], "This is a UUID, which Connect's exports do not show.", remedy);
  };
  refuseUuid(connect?.program, 'program');
  for (const cohort of cohorts) refuseUuid(connect?.opportunities?.[cohort], 'opportunities', cohort);
  for (const { index } of repeats(cohorts.map((id) => id.toUpperCase()))) {
    const cohort = cohorts[index] ?? '';
    findings.refuse(
      ['connect', 'opportunities', cohort],
      `The cohort ${quote(cohort)} is listed twice.`,
      'Remove one.',
    );
  }
}
