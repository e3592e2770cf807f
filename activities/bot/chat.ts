import { needsModel } from '../../src/blueprint/design.js';
import { ourRouter } from '../../src/blueprint/graph/routing.js';
import type { BotView } from '../../src/blueprint/view.js';
import { FIRST_MESSAGE, startOf } from '../../src/interview/test-chat.js';
import { TestChat, TRACES_PATH } from '../../src/ocs/chat.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import type { JsonObject, Router, Spec } from '../../src/spec/types.js';
import type { Point } from '../resources/point.js';
import { point } from '../resources/point.js';

export const SCRIPTED_MODEL = 'This is the sandbox, whose model is a script.';

export async function gradeChat(
  team: Team,
  spec: Spec,
  uuid: string,
  published: BotView,
  notes: string[],
): Promise<Point[]> {
  if (spec.router.data_source === 'temp_state') {
    notes.push('No messages were sent: a route in temp_state cannot be chosen from outside.');
    return [];
  }
  const points: Point[] = [];
  const layout = ourRouter(published.pipeline.graph, spec.key)?.layout;
  if (team.isSandbox && published.pipeline.graph.nodes.some(({ type }) => needsModel(type))) notes.push(SCRIPTED_MODEL);
  // One at a time, since they share the participant.
  for (const id of [...(layout?.routes ?? []), ...(layout?.mode === 'own' ? [undefined] : [])]) {
    const fault = await chatFault(team, uuid, spec.router, id).catch((error: unknown) => {
      if (!(error instanceof BotwrightError && error.facts.status === 500)) throw error;
      return `${error.message}. See ${team.link(TRACES_PATH)}`;
    });
    points.push(point(`chat ${id ?? 'with no interview'}`, fault));
  }
  return points;
}

/** What is wrong with the answer to one message down a route. A rehearsal names its version, and marks its Session. */
export async function chatFault(
  team: Team,
  uuid: string,
  router: Router,
  id: string | undefined,
  { version, state: mark }: { version?: number; state?: JsonObject } = {},
): Promise<string | false> {
  const { participantData, sessionState } = startOf(router, id);
  const chat = await TestChat.open(team, uuid, {
    participantData,
    sessionState: { ...sessionState, ...mark },
    version,
  });
  const { reply, failure } = await chat.say(FIRST_MESSAGE).finally(() => chat.end());
  const opened = chat.state.interview_status !== undefined;
  // OCS answers a failed run with an apology, so the reply alone proves nothing.
  if (failure) return failure;
  if (!reply?.trim()) return 'The reply was empty.';
  if (id === undefined) return opened && 'A participant with no interview was given one.';
  if (opened) return false;
  return `The interview did not open. The reply was: ${reply.slice(0, 200)} See ${team.link(TRACES_PATH)}`;
}
