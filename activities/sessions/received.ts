import type { Judgement } from '../../src/interview/outcome.js';
import { Payments } from '../connect/payments.js';
import type { StepContext } from '../context.js';
import type { DueMessageInput } from './types.js';

/** One reading of Connect serves a run's reports for this long. */
const REUSE_MS = 60_000;

/**
 * Who vouches that an owed report has arrived, though HQ never acknowledged it. It is asked before each try, and a
 * report that someone vouches for is marked as received in place of being sent.
 */
export async function whoVouches(
  context: StepContext,
  { bot, bounds }: DueMessageInput,
  judgement: Judgement,
): Promise<string | undefined> {
  const { owed, session } = judgement;
  if (bounds.receivedBy !== undefined || owed !== 'completion' || !session.uncertain) return bounds.receivedBy;
  // HQ forwards a form only for a report that it has stored. If Connect cannot be read, the report goes as without it.
  const notBefore = Math.max(bounds.asOf, session.uncertain.lastAt, Date.now() - REUSE_MS);
  return (await new Payments(context, bot, notBefore).hasVisit(judgement)) ? 'CommCare Connect' : undefined;
}
