import type { Named } from '../../src/ocs/catalogue.js';
import type { Team } from '../../src/ocs/team.js';
import type { Mistake } from '../../src/problem.js';
import { BotwrightError } from '../../src/problem.js';

/** An error travels in a job's history, so it is kept small. */
const MAX_LISTED = 100;

/** A name in the spec, and where it stands. */
export interface Use {
  pointer: string;
  name: string;
}

export function pick<T extends Named>(
  kind: string,
  among: T[],
  { pointer, name }: Use,
  mistakes: Mistake[],
): T | undefined {
  const [found, second] = among.filter((each) => each.name === name);
  if (second) {
    mistakes.push({
      pointer,
      detail: `The team has more than one ${kind} named "${name}".`,
      remedy: 'Rename one in OCS.',
    });
  } else if (!found) {
    const names = among.slice(0, MAX_LISTED).map((each) => `"${each.name}"`);
    const more = among.length > MAX_LISTED ? `, and ${among.length - MAX_LISTED} more` : '';
    const remedy = among.length > 0 ? `It has: ${names.join(', ')}${more}.` : 'It has none: add one in OCS.';
    mistakes.push({ pointer, detail: `The team has no ${kind} named "${name}".`, remedy });
  }
  return found;
}

export function unknownReferences(mistakes: Mistake[]): BotwrightError {
  return new BotwrightError('unknown-reference', [...new Set(mistakes.map(({ detail }) => detail))].join(' '), {
    mistakes,
  });
}

/** A team's pages are missing for anyone who is not in it. */
export async function explainNotInTeam<T>(team: Team, read: Promise<T>): Promise<T> {
  try {
    return await read;
  } catch (error) {
    if (!(error instanceof BotwrightError && error.code === 'not-found')) throw error;
    throw new BotwrightError('permission', `OCS_USERNAME is not a member of the team "${team.slug}".`);
  }
}
