// What `chat`, `verify` and a rehearsal share: how a test chat begins, and how it stands.
import type { JsonObject, Router } from '../spec/types.js';
import { withRoute } from './data.js';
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
const TEST_ID = 'test';

/** Without an interview it leads to the fallback, and without a language a bot that has several asks for one. */
export function startOf({ route_key, data_source }: Router, interview?: string, language?: string): Start {
  if (interview === undefined) return { participantData: {}, sessionState: {} };
  const data = { interview_id: interview, cohort_id: TEST_ID, participant_id: TEST_ID, ...(language && { language }) };
  return data_source === 'session_state'
    ? { participantData: data, sessionState: withRoute({}, route_key, interview) }
    : { participantData: withRoute(data, route_key, interview), sessionState: {} };
}

/** A test chat sends no report, so its status never waits for HQ. */
export function outcomeOf({ interview_status }: State): ChatOutcome {
  return interview_status ?? 'in_progress';
}
