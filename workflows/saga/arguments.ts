import { ApplicationFailure } from '@temporalio/workflow';
import type { FailureDetails } from '../../activities/types.js';
import { problem } from '../../src/problem.js';
import type { JobContext } from '../shared.js';

const CONTEXT_TYPES: Record<keyof JobContext, string> = { attended: 'boolean', batchStartedAt: 'number' };

/**
 * Refuses what would make workflow code throw before an activity could check it. Temporal takes such a throw for a
 * fault of ours, and would keep the job running for ever.
 */
export function checkArguments(input: unknown, context: unknown): void {
  if (!isContext(context)) refuse('A job takes one argument. Put its options in it, under "options".');
  try {
    JSON.stringify(input);
  } catch {
    refuse('The input is nested too deeply.');
  }
}

function isContext(context: unknown): boolean {
  if (typeof context !== 'object' || context === null || Array.isArray(context)) return false;
  return Object.entries(context).every(([name, value]) => typeof value === CONTEXT_TYPES[name as keyof JobContext]);
}

function refuse(detail: string): never {
  const details: FailureDetails = { problem: problem('invalid-input', detail), unsure: false };
  throw ApplicationFailure.nonRetryable(detail, 'invalid-input', details);
}
