import { authProviders } from '../../../src/ocs/auth-providers.js';
import type { Team } from '../../../src/ocs/team.js';
import type { Spec } from '../../../src/spec/types.js';
import { explainNotInTeam } from '../names.js';
import type { Point } from '../point.js';
import { point } from '../point.js';
import { authUses } from './wanted.js';

/** A Code Node looks its provider up by name at each report, and neither OCS nor the participant hears if that fails. */
export async function gradeProviders(team: Team, spec: Spec, notBefore: number): Promise<Point[]> {
  const names = new Set(authUses(spec).map(({ name }) => name));
  const stored = names.size > 0 ? await explainNotInTeam(team, authProviders(team, notBefore)) : [];
  return [...names].map((name) => {
    const { length } = stored.filter((each) => each.name === name);
    return point(
      `auth provider ${name}`,
      length === 0 &&
        'The team has none of this name, so every call that needs it fails. It has been deleted or renamed.',
      length > 1 &&
        `The team has ${length} of this name, so every call from a Code Node fails. Delete or rename all but one.`,
    );
  });
}
