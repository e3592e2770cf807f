// OCS has no lock and no conditional write. So whoever would change what is owed looks, writes, waits, and looks again:
// of two that wrote at once, only the later finds its write still there.
import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { WholeSession } from '../../src/interview/session.js';
import { readOutline } from '../../src/interview/standing.js';
import { type Attempt, type Claim, withState } from '../../src/interview/state.js';
import { noteChange, readSession, saveState } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import type { JsonObject } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';

/** The wait must outlast a rival's look and write, for which ours are the best measure. */
const WAIT = { factor: 3, leastMs: 100, mostMs: 30_000 };

export type Swapped = { waitMs: number } | { changedTo: JsonObject };

/** Saves `state`, unless the Session has changed since it was read. Gives how long to wait before the second look. */
export async function swapState(team: Team, known: WholeSession, state: JsonObject): Promise<Swapped> {
  // First, so that nothing comes between the look and the write.
  await noteChange(team, known.id);
  const began = Date.now();
  const now = await readSession(team, known.id);
  const isSame = now?.messages.length === known.messages.length && isDeepStrictEqual(now.state, known.state);
  if (!isSame) return { changedTo: now?.state ?? {} };
  await saveState(team, known.id, state);
  return { waitMs: Math.min(Math.max((Date.now() - began) * WAIT.factor, WAIT.leastMs), WAIT.mostMs) };
}

export function newClaim({ claimant }: StepContext): Claim {
  return { id: randomUUID(), by: claimant, at: new Date().toISOString() };
}

/** For a report that was not sent after all. `attempt` is the note from before. If this fails, the claim lapses. */
export async function release(team: Team, id: string, claim: Claim, attempt: Attempt | undefined): Promise<void> {
  const session = await readSession(team, id);
  if (session && readOutline(session.state).report_claim?.id === claim.id)
    await saveState(team, id, withState(session.state, { report_claim: undefined, report_attempt: attempt }));
}
