// What `chat`, `verify` and a rehearsal share: how a test chat begins, and how it stands.
import { isObject } from '../spec/plain-json.js';
import type { JsonObject, Router } from '../spec/types.js';
import { type Ids, withRoute } from './data.js';
import type { State } from './state.js';

/** What HQ would have stored before a participant's first message. */
export interface Start {
  participantData: JsonObject;
  sessionState: JsonObject;
}

export type ChatOutcome = NonNullable<State['interview_status']>;

/** A participant's first message only begins the interview. */
export const FIRST_MESSAGE = 'Hello';
/** Stands for the ids that HQ would give. */
export const TEST_ID = 'test';

/** Without an interview it leads to the fallback, and without a language a bot that has several asks for one. */
export function startOf({ route_key, data_source }: Router, interview?: string, language?: string): Start {
  if (interview === undefined) return { participantData: {}, sessionState: {} };
  const data = { interview_id: interview, cohort_id: TEST_ID, participant_id: TEST_ID, ...(language && { language }) };
  return data_source === 'session_state'
    ? { participantData: data, sessionState: withRoute({}, route_key, interview) }
    : { participantData: withRoute(data, route_key, interview), sessionState: {} };
}

/** As HQ starts an interview, with its ids in the Session too. */
export function realStartOf(router: Router, ids: Ids, language?: string): Start {
  const { participantData, sessionState } = startOf(router, ids.interview_id, language);
  return { participantData: { ...participantData, ...ids }, sessionState: { ...sessionState, ...ids } };
}

/** Every chat with a key replaces its owner's data. What `chat --as` has completed stays, so that it is not paid twice. */
export function keptOf({ completed_interviews: completed }: JsonObject): JsonObject {
  const { [TEST_ID]: _, ...others } = isObject(completed) ? completed : {};
  return Object.keys(others).length > 0 ? { completed_interviews: others } : {};
}

/** The status alone would wait for HQ to accept the report. */
export function outcomeOf({ interview_status, end_reason, unsent_completion }: State): ChatOutcome {
  return end_reason ?? (unsent_completion ? 'completed' : (interview_status ?? 'in_progress'));
}
