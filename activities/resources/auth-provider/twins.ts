import { authProviders } from '../../../src/ocs/auth-providers.js';
import type { Named } from '../../../src/ocs/catalogue.js';
import type { Team } from '../../../src/ocs/team.js';
import type { Spec } from '../../../src/spec/types.js';
import type { StepContext } from '../../context.js';
import { wantedProviders } from './wanted.js';

const [MOST_PAUSES, PAUSE_MS] = [30, 1000];

/**
 * The team's providers, given those that were just `listed`. Another job's late write doubles a provider until that job
 * has removed the twin, which is no reason for this job to fail.
 */
export async function onceTwinsHaveGone(
  context: StepContext,
  team: Team,
  spec: Spec,
  listed: Named[],
): Promise<Named[]> {
  const hasTwin = (stored: Named[]): boolean =>
    wantedProviders(spec).some(({ name }) => stored.filter((each) => each.name === name).length > 1);
  let stored = listed;
  for (let pauses = 0; pauses < MOST_PAUSES && hasTwin(stored); pauses++) {
    const mayGo = await context.hasOtherJobs?.(team.slug, spec.key, Date.now());
    if (mayGo) await context.pause(PAUSE_MS);
    stored = await authProviders(team);
    if (!mayGo) break;
  }
  return stored;
}
