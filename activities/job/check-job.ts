import { BotwrightError, type Mistake } from '../../src/problem.js';
import { checkJobInput } from '../../src/spec/check.js';
import { checkHosts } from '../../src/spec/hosts.js';
import type { JobOptions, Spec } from '../../src/spec/types.js';

export interface CheckedJob {
  spec: Spec;
  options: JobOptions;
  team: string;
  warnings: string[];
}

/**
 * The checks that every job passes, whichever front end it came through. They need no server.
 * A job may have been handed in under an earlier release, so only a front end checks its spec as a new one.
 */
export function checkJob(
  input: unknown,
  defaultTeam: string | undefined,
  allowedHosts: string[] | undefined,
  { stored = true, filledBySheet = false } = {},
): CheckedJob {
  const { spec, options, warnings } = checkJobInput(input, { stored, filledBySheet });
  const team = spec.team ?? defaultTeam;
  const mistakes: Mistake[] = allowedHosts ? checkHosts(spec, options, allowedHosts) : [];
  if (!team)
    mistakes.push({
      pointer: '/team',
      detail: 'No team is named.',
      remedy: 'Set OCS_TEAM_SLUG, or give the spec a team.',
    });
  if (team && mistakes.length === 0) return { spec, options, team, warnings: warnings.map(({ detail }) => detail) };
  throw new BotwrightError('invalid-input', [...new Set(mistakes.map(({ detail }) => detail))].join(' '), { mistakes });
}
