import type { Judgement } from '../../src/interview/outcome.js';
import type { StepContext } from '../context.js';
import type { DutyInput } from './types.js';

/**
 * Who vouches that an owed report has arrived, though HQ never acknowledged it. It is asked before each try, and a
 * report that someone vouches for is marked as received in place of being sent.
 */
export async function whoVouches(
  _context: StepContext,
  { bounds }: DutyInput,
  _judgement: Judgement,
): Promise<string | undefined> {
  return bounds.receivedBy;
}
