import type { Team } from '../../../src/ocs/team.js';
import { isBusy } from '../../../src/ocs/versions.js';
import { BotwrightError } from '../../../src/problem.js';
import type { StepContext } from '../../context.js';

const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [150, 3000];

/** Asks until there is an answer, ever less often. Gives undefined once OCS has had as long as a publish may take. */
export async function poll<T>(
  context: StepContext,
  ask: (round: number) => Promise<T | undefined>,
): Promise<T | undefined> {
  const deadline = Date.now() + context.publishTimeoutMs;
  for (let round = 0; ; round++) {
    const answer = await ask(round);
    if (answer !== undefined || Date.now() > deadline) return answer;
    await context.pause(Math.min(FIRST_PAUSE_MS * 2 ** round, LONGEST_PAUSE_MS));
  }
}

/** Whether OCS has finished any version that it was making of a live chatbot. */
export async function awaitIdle(context: StepContext, team: Team, botId: number): Promise<boolean> {
  return (await poll(context, async () => ((await isBusy(team, botId)) ? undefined : true))) ?? false;
}

export async function untilIdle(context: StepContext, team: Team, botId: number): Promise<void> {
  if (!(await awaitIdle(context, team, botId))) throw stuck(context);
}

export function stuck({ publishTimeoutMs }: StepContext): BotwrightError {
  const message = `OCS was still making a version after ${publishTimeoutMs / 1000} s. Its background tasks may have stopped.`;
  return new BotwrightError('publish-failed', message);
}
