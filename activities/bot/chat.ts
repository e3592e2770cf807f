import { ourRouter } from '../../src/blueprint/graph/routing.js';
import type { BotView } from '../../src/blueprint/view.js';
import type { Opening } from '../../src/ocs/chat.js';
import { chatOnce, TRACES_PATH } from '../../src/ocs/chat.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import type { Json, JsonObject, Router, Spec } from '../../src/spec/types.js';
import type { Point } from '../resources/point.js';
import { point } from '../resources/point.js';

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
  if (team.isSandbox) notes.push('This is the sandbox, whose model is a script.');
  const points: Point[] = [];
  const layout = ourRouter(published.pipeline.graph, spec.key)?.layout;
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
  const { participantData, sessionState } = openingFor(router, id);
  const { reply, state, failure } = await chatOnce(
    team,
    uuid,
    { participantData, sessionState: { ...sessionState, ...mark }, version },
    'Hello',
  );
  const opened = state.interview_status !== undefined;
  // OCS answers a failed run with an apology, so the reply alone proves nothing. A tool may fail in a run that does not.
  if (failure && (reply === undefined || !opened))
    return `OCS says: ${failure.words.slice(0, 1000)} See ${failure.url}`;
  if (!reply?.trim()) return 'The reply was empty.';
  if (id === undefined) return opened && 'A participant with no interview was given one.';
  if (opened) return false;
  return `The interview did not open. The reply was: ${reply.slice(0, 200)} See ${team.link(TRACES_PATH)}`;
}

function openingFor({ route_key, data_source }: Router, id: string | undefined): Opening {
  const [outermost = '', ...inner] = route_key.split('.');
  const data =
    id === undefined ? {} : { [outermost]: inner.reduceRight<Json>((value, name) => ({ [name]: value }), id) };
  return data_source === 'session_state'
    ? { participantData: {}, sessionState: data }
    : { participantData: data, sessionState: {} };
}
